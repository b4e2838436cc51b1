import type { Target } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import type { Span } from "../../model/issues/file-text.js";
import type { Key, Path } from "../../model/path.js";
import { Spelled, toJson } from "../../model/serialize.js";
import { entriesOf, isTable, own } from "../../model/value.js";
import type { Bracketed, Editor } from "./splice.js";
import {
  addAtEnd,
  addEntry,
  addLine,
  bracketed,
  descend,
  indentAt,
  lineStart,
  nested,
  removeEntry,
  removeLines,
  spanAt,
  splice,
} from "./splice.js";

const keyText = (key: Key) => (/^[\w-]+$/.test(String(key)) ? String(key) : toJson(String(key)));
const dotted = (keys: Path) => keys.map(keyText).join(".");
const SEGMENT = /[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*'/g;

function valueText(value: unknown, old = ""): string {
  if (value === null) throw new Refusal("TOML has no null; use unset");
  if (typeof value === "string") return old.startsWith("'") && !/['\p{Cc}]/u.test(value) ? `'${value}'` : toJson(value);
  if (Array.isArray(value)) return `[${value.map((item) => valueText(item)).join(", ")}]`;
  if (value instanceof Spelled) return value.text;
  // TOML tells a float from an integer, and so do its other readers.
  if (Number.isSafeInteger(value) && /^[+-]?[\d_]+(?:\.\d|e[+-]?\d)/i.test(old)) return `${value}.0`;
  if (!isTable(value)) return String(value);
  const pairs = Object.entries(value).map(([key, child]) => `${keyText(key)} = ${valueText(child)}`);
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

/** A table that headers or dotted keys make has no text of its own. */
const isSpread = ({ children, start, end }: Span) => children !== undefined && start === end;

/** The `key = value` pairs in a table, each with how many keys lead to it from there. */
function pairsIn(table: Span, depth = 1): { span: Span; depth: number }[] {
  return [...(table.children?.values() ?? [])].flatMap((span) =>
    isSpread(span) ? pairsIn(span, depth + 1) : { span, depth },
  );
}

const segmentsOf = (text: string, { keyStart = 0, start }: Span) =>
  text.slice(keyStart, start).match(SEGMENT)?.length ?? 0;

/** An inline table's entries are its pairs, whose keys may be dotted. */
const inlineEntries = (table: Span): Bracketed => ({
  open: table.start,
  entries: pairsIn(table)
    .map(({ span }) => ({ start: span.keyStart ?? span.start, end: span.end }))
    .sort((a, b) => a.start - b.start),
});

/** The elements of a list. In a list of tables, each runs from its header to its last pair. */
export function tomlEntries(text: string, keys: Path, target: Target): Bracketed["entries"] | undefined {
  const list = spanAt(text, keys, target);
  if (!list || !isSpread(list)) return list && bracketed(list).entries;
  return [...(list.children?.values() ?? [])].map((table) => {
    const headerEnd = text.indexOf("]]", table.start) + 2;
    return { start: table.start, end: Math.max(headerEnd, ...pairsIn(table).map(({ span }) => span.end)) };
  });
}

export const editToml: Editor = (text, keys, value, target) => {
  const root = target.locate(text) ?? { start: 0, end: 0 };
  const { span, rest } = descend(root, keys);
  const known = keys.slice(0, keys.length - rest.length);
  const above = known.map((_, depth) => descend(root, known.slice(0, depth)).span);
  const inlineAt = [...above, ...(rest.length > 0 ? [span] : [])].findLastIndex(
    (one) => one.children && !isSpread(one),
  );
  const inline = [...above, span][inlineAt];
  if (rest.length === 0 && (value === undefined || isSpread(span))) {
    const removed = remove(text, span, inline, keys, target);
    return value === undefined ? removed : editToml(removed, keys, value, target);
  }
  if (value === undefined) return text;
  if (rest.length === 0 || !span.children)
    return splice(text, span.start, span.end, valueText(nested(rest, value), text.slice(span.start, span.end)));
  if (inline && text[inline.start] === "[")
    return addEntry(text, inlineEntries(inline), valueText(nested(rest.slice(1), value)));
  const listAt = rest.findIndex((key) => typeof key === "number");
  const [names, whole] = listAt === -1 ? [rest, value] : [rest.slice(0, listAt), nested(rest.slice(listAt), value)];
  if (inline)
    return addEntry(
      text,
      inlineEntries(inline),
      `${dotted([...known.slice(inlineAt), ...names])} = ${valueText(whole)}`,
    );
  return addPair(text, span, known, names, whole);
};

function addPair(text: string, table: Span, path: Path, names: Path, value: unknown): string {
  const header = dotted(path.filter((key) => typeof key === "string"));
  if (names.length === 0) {
    const pairs = entriesOf(own(value, 0)).map(([key, child]) => `\n${keyText(key)} = ${valueText(child)}`);
    return addAtEnd(text, `\n[[${header}]]${pairs.join("")}`);
  }
  // A neighbour whose own key reaches this table shows which header it is under, and what prefix is needed there.
  const neighbours = pairsIn(table).filter(({ span, depth }) => segmentsOf(text, span) >= depth);
  const last = neighbours.sort((a, b) => a.span.end - b.span.end).at(-1);
  const line = (prefix: Path) => `${dotted([...prefix, ...names])} = ${valueText(value)}`;
  if (last) {
    const prefix = path.slice(path.length - (segmentsOf(text, last.span) - last.depth));
    return addLine(text, last.span.end, indentAt(text, last.span.keyStart ?? 0) + line(prefix));
  }
  if (path.length === 0) {
    const first = Math.min(...[...(table.children?.values() ?? [])].map(({ start }) => lineStart(text, start)));
    if (!Number.isFinite(first)) return addAtEnd(text, line([]));
    // The comments just above the first header belong to it.
    const at = first - (/(?:^[ \t]*#(?!:schema).*\n)*$(?![\s\S])/m.exec(text.slice(0, first))?.[0].length ?? 0);
    return splice(text, at, at, `${line([])}\n`);
  }
  const ownHeader = headersOf(text, path).find((at) => at >= table.start);
  return ownHeader === undefined ? addAtEnd(text, `\n[${header}]\n${line([])}`) : addLine(text, ownHeader, line([]));
}

/** The offsets of the headers that name exactly this table. */
function headersOf(text: string, path: Path): number[] {
  const wanted = path.filter((key) => typeof key === "string");
  return [...text.matchAll(/^[ \t]*\[\[?([^[\]\n]+)\]/gm)].flatMap(({ 0: line, 1: name = "", index }) => {
    const keys = (name.match(SEGMENT) ?? []).map((key) => key.replace(/^["']|["']$/g, ""));
    return keys.length === wanted.length && keys.every((key, at) => key === wanted[at])
      ? index + line.indexOf("[")
      : [];
  });
}

function remove(text: string, span: Span, inline: Span | undefined, keys: Path, target: Target): string {
  const pairs = isSpread(span) ? pairsIn(span).map((pair) => pair.span) : [span];
  const starts = pairs.map((pair) => pair.keyStart ?? pair.start);
  if (inline) {
    const entries = inlineEntries(inline);
    const removed = removeEntry(
      text,
      entries,
      entries.entries.findIndex(({ start }) => starts.includes(start)),
    );
    return pairs.length > 1 ? editToml(removed, keys, undefined, target) : removed;
  }
  const headers = (table: Span, path: Path): number[] =>
    isSpread(table)
      ? [
          ...(table.children?.has(0)
            ? []
            : headersOf(text, path)
                .filter((at) => at >= table.start)
                .slice(0, 1)),
          ...[...(table.children ?? [])].flatMap(([key, child]) => headers(child, [...path, key])),
        ]
      : [];
  const lines = [
    ...pairs.map((pair) => [pair.keyStart ?? pair.start, pair.end] as const),
    ...headers(span, keys).map((at) => [at, at] as const),
  ];
  return lines.sort((a, b) => b[0] - a[0]).reduce((rest, [start, end]) => removeLines(rest, start, end), text);
}
