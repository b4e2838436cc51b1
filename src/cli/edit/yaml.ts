// The loader's own spans leave out the `|` of block text and put an alias at its anchor, so this uses the `yaml` AST.

import {
  isAlias,
  isMap,
  isPair,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  parseDocument,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { Refusal } from "../../model/issues/faults.js";
import { inline } from "../../model/issues/wording.js";
import type { Key, Path } from "../../model/path.js";
import { childrenOf, toJson, toJsonLine, toYaml } from "../../model/serialize.js";
import { isTable, keysOf } from "../../model/value.js";
import type { Bracketed, Editor } from "./splice.js";
import {
  addAtEnd,
  addEntry,
  addLine,
  descend,
  lineEnd,
  lineStart,
  nested,
  removeEntry,
  removeLines,
  splice,
  startsLine,
} from "./splice.js";

type Collection = YAMLMap<Node, Node | null> | YAMLSeq<Node>;
type Entry = Pair<Node, Node | null> | Node;

const startOf = (node: Node) => node.range?.[0] ?? 0;
const keyOf = ({ key }: Pair<Node, Node | null>) => (isScalar(key) ? String(key.source ?? key.value) : "");
const valueIn = (entry: Entry) => (isPair<Node, Node | null>(entry) ? entry.value : entry);
const isCollection = (node: unknown): node is Collection => isMap(node) || isSeq(node);
const isBlock = (node: unknown): node is Collection => isCollection(node) && !node.flow;
const columnOf = (text: string, at: number) => at - lineStart(text, at);

/** The end of an entry's own text, less the comments and blank lines after it. */
function endOf(text: string, entry: Entry): number {
  const node = isPair<Node, Node | null>(entry) ? (entry.value ?? entry.key) : entry;
  const last = isBlock(node) ? node.items.at(-1) : undefined;
  if (last) return endOf(text, last);
  const [start, end] = node.range ?? [0, 0];
  if (isScalar(node) && /^[|>]\d?\+/.test(text.slice(start, start + 3))) return end - Number(text[end - 1] === "\n");
  return text.slice(0, end).trimEnd().length;
}

/** From its key, or its dash. An anchor or a tag may stand before a node. */
function entryStart(text: string, entry: Entry, holder: Collection): number {
  const start = startOf(isPair<Node, Node | null>(entry) ? entry.key : entry);
  if (isSeq(holder) && !holder.flow) {
    const column = columnOf(text, startOf(holder));
    let line = lineStart(text, start);
    while (line > 0 && (text[line + column] !== "-" || /[#\n]/.test(text.slice(line, line + column))))
      line = lineStart(text, line - 1);
    return line + column;
  }
  return start - (/(?:[&!][^\s,[\]{}]*[ \t]+)*$/.exec(text.slice(lineStart(text, start), start))?.[0].length ?? 0);
}

const flowOf = (text: string, holder: Collection): Bracketed => ({
  open: startOf(holder),
  entries: holder.items.map((entry) => ({ start: entryStart(text, entry, holder), end: endOf(text, entry) })),
});

/** The object or list that is written at some keys. One that an alias or a `<<` brings in is written elsewhere. */
function collectionAt(text: string, keys: Path): Collection | undefined {
  let node: Node | null | undefined = parseDocument(text, { uniqueKeys: false, strict: false }).contents;
  for (const key of keys) {
    const entry: Entry | undefined = isCollection(node) ? node.items[indexIn(node, key)] : undefined;
    node = entry && valueIn(entry);
  }
  return isCollection(node) ? node : undefined;
}

export function yamlEntries(text: string, keys: Path): Bracketed["entries"] | undefined {
  const holder = collectionAt(text, keys);
  return holder && flowOf(text, holder).entries;
}

/** Whether a key is all that its section has written in it. A `<<` counts as an entry, and what it brings in does not. */
export function isOnlyEntry(text: string, keys: Path): boolean {
  const holder = collectionAt(text, keys.slice(0, -1));
  return holder?.items.length === 1 && indexIn(holder, keys.at(-1) ?? "") === 0;
}

const indexIn = (holder: Collection, key: Key): number =>
  isMap<Node, Node | null>(holder) ? holder.items.findIndex((pair) => keyOf(pair) === String(key)) : Number(key);

export const editYaml: Editor = (text, keys, value, { locate }) => {
  let node: Node | null = parseDocument(text, { uniqueKeys: false, strict: false }).contents;
  if (!node || (isScalar(node) && node.range?.[0] === node.range?.[1]))
    return addAtEnd(text, toYaml(nested(keys, value)));
  let holder: Collection | undefined;
  let index: number = -1;
  for (const [depth, key] of keys.entries()) {
    if (isAlias(node))
      throw new Refusal("this value is inside an alias, and to edit its anchor would change every use of that");
    const rest = keys.slice(depth);
    if (!isCollection(node)) return value === undefined ? text : replace(text, holder, index, nested(rest, value));
    const at = indexIn(node, key);
    const entry: Entry | undefined = node.items[at];
    if (!entry && value === undefined) throw new Refusal("this key comes in by <<, so remove it where that is written");
    const root = !entry && rest.length > 1 ? locate(text) : undefined;
    if (root && descend(root, keys.slice(0, depth + 1)).rest.length === 0)
      throw new Refusal(
        `"${inline(String(key))}" comes in by <<, and a key of that name here would replace all of it; set all of it, or edit its anchor`,
      );
    if (!entry) return add(text, node, key, nested(rest.slice(1), value));
    [holder, index, node] = [node, at, valueIn(entry)];
  }
  return value === undefined && holder ? remove(text, holder, index) : replace(text, holder, index, value);
};

/** On one line. Text keeps the quotes that `old` has, or goes without where it needs none. */
function oneLine(value: unknown, old = ""): string {
  if (typeof value !== "string") return childrenOf(value)?.length ? toJsonLine(value) : toYaml(value);
  const quoted = toJson(value);
  if (old.startsWith("'") && !/\\[^"\\]/.test(quoted.replaceAll("\\\\", ""))) return `'${value.replaceAll("'", "''")}'`;
  return old.startsWith('"') ? quoted : toYaml(value);
}

/** A section takes lines of its own, and so does a list of sections. A list of single values fits beside its key. */
function takesLines(value: unknown): boolean {
  return Array.isArray(value) ? value.some(isTable) : keysOf(value).length > 0 && isTable(value);
}

/** An element's lines, for a dash at some column. */
const elementLines = (value: unknown, column: number) => toYaml(value).replaceAll("\n", `\n${" ".repeat(column + 2)}`);

/** What follows the colon of a key at some column. It is indented by the step that the text has. */
function blockBelow(text: string, column: number, value: unknown): string {
  if (!takesLines(value)) return ` ${oneLine(value)}`;
  const step = /^( +)\S/m.exec(text.replace(/^ *#.*/gm, ""))?.[1]?.length ?? 2;
  const inner = column + step;
  const lines = (childrenOf(value) ?? []).map(([key, child]) =>
    typeof key === "number" ? `- ${elementLines(child, inner)}` : `${toYaml(key)}:${blockBelow(text, inner, child)}`,
  );
  return lines.map((line) => `\n${" ".repeat(inner)}${line}`).join("");
}

function replace(text: string, holder: Collection | undefined, index: number, value: unknown): string {
  const entry = holder?.items[index];
  if (!holder || !entry) throw new Refusal("this would replace the whole file");
  const node = valueIn(entry);
  const end = endOf(text, entry);
  if (!node) return splice(text, end, end, `: ${oneLine(value)}`);
  const start = startOf(node);
  const column = columnOf(text, entryStart(text, entry, holder));
  const old = text.slice(start, end);
  if (isScalar(node) && /^[|>]/.test(old)) return splice(text, start, end, blockText(old, value));
  const hasEntries = isCollection(node) && node.items.length > 0;
  if (!hasEntries && isMap(holder) && !holder.flow && takesLines(value)) {
    // The new lines go below a comment that ends this one.
    const withLines = splice(text, lineEnd(text, end), lineEnd(text, end), blockBelow(text, column, value));
    return splice(withLines, text.slice(0, Math.min(start, end)).trimEnd().length, end);
  }
  if (start >= end) return splice(text, end, end, ` ${oneLine(value)}`);
  if (!isBlock(node)) return splice(text, start, end, oneLine(value, old));
  // A list in brackets cannot stand level with its key, as one of dashes can.
  const gap = text.slice(text.slice(0, start).trimEnd().length, start);
  const isAfterComment = /#/.test(text.slice(entryStart(text, entry, holder), start));
  return isAfterComment
    ? splice(text, start, end, `${columnOf(text, start) > column ? "" : "  "}${oneLine(value)}`)
    : splice(text, start - gap.length, end, ` ${oneLine(value)}`);
}

/** Text of several lines stays a block where it can. The comment after the `|` is kept. */
function blockText(old: string, value: unknown): string {
  const [, comment = "", indent] = /^\S+(.*)(?:\n+( +))?/.exec(old) ?? [];
  const fits =
    typeof value === "string" &&
    indent &&
    /^\S.*(?:\n(?:.*\S)?)*$/.test(value) &&
    /\n/.test(value) &&
    !/\n\n$|[\p{Cc}\ufeff]/u.test(value.replace(/\n(?!\n?$)|\t/g, "").replace(/(?<!\n)\n$/, ""));
  if (!fits) return oneLine(value) + comment;
  return `|${value.endsWith("\n") ? "" : "-"}${comment}\n${value.replace(/\n$/, "").replace(/^(?=.)/gm, indent)}`;
}

/** A new text in a list gets the quotes of the one before it. */
const quoteOf = (text: string, entry: Entry) => (isScalar(entry) ? text.charAt(startOf(entry)) : "");

function add(text: string, holder: Collection, key: Key, value: unknown): string {
  const name = toYaml(String(key));
  const last = holder.items.at(-1);
  if (holder.flow || !last)
    return addEntry(
      text,
      flowOf(text, holder),
      isSeq(holder) ? oneLine(value, last && quoteOf(text, last)) : `${name}: ${oneLine(value)}`,
    );
  const column = columnOf(text, entryStart(text, last, holder));
  // An object follows its dash in lines, unless the one before it is in braces.
  const isInLines = isTable(value) && keysOf(value).length > 0 && !(isMap(last) && last.flow);
  const element = isInLines ? elementLines(value, column) : oneLine(value, quoteOf(text, last));
  const line = isSeq(holder) ? `- ${element}` : `${name}:${blockBelow(text, column, value)}`;
  return addLine(text, endOf(text, last), " ".repeat(column) + line);
}

function remove(text: string, holder: Collection, index: number): string {
  if (holder.flow) return removeEntry(text, flowOf(text, holder), index);
  const entry = holder.items[index];
  const next = holder.items[index + 1];
  if (!entry) return text;
  const start = entryStart(text, entry, holder);
  const end = endOf(text, entry);
  // A key with nothing below it would be `null`, and wipe the lower layers' section.
  if (holder.items.length === 1)
    return splice(text, start, end, isSeq(holder) ? `${startsLine(text, start) ? "  " : ""}[]` : "{}");
  if (startsLine(text, start) || !next) return removeLines(text, start, end);
  // It follows a dash, which the next entry moves up to unless a comment is in the way.
  const nextStart = entryStart(text, next, holder);
  return splice(text, start, text.slice(lineEnd(text, end), nextStart).trim() === "" ? nextStart : lineEnd(text, end));
}
