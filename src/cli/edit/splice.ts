// What the formats' editors share. They work on text whose lines end in LF, and change as little of it as they can.

import type { Target } from "../../inspection/index.js";
import type { Span } from "../../model/issues/file-text.js";
import type { Path } from "../../model/path.js";
import { toJsonLine } from "../../model/serialize.js";

/** Sets the value at some keys of a text, or with `undefined` removes it. Throws a `Refusal` if it cannot. */
export type Editor = (text: string, keys: Path, value: unknown, target: Target) => string;

export const splice = (text: string, start: number, end: number, insert = "") =>
  text.slice(0, start) + insert + text.slice(end);
export const lineStart = (text: string, at: number) => (at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1);
export const lineEnd = (text: string, at: number) => (text.indexOf("\n", at) + 1 || text.length + 1) - 1;
export const startsLine = (text: string, at: number) => text.slice(lineStart(text, at), at).trim() === "";
export const indentAt = (text: string, at: number) => /^[ \t]*/.exec(text.slice(lineStart(text, at), at))?.[0] ?? "";

/** A value for a format that has only text. */
export const textOf = (value: unknown) => (typeof value === "string" ? value : toJsonLine(value));

/** Adds a line below the one that `at` is in. */
export const addLine = (text: string, at: number, line: string) =>
  splice(text, lineEnd(text, at), lineEnd(text, at), `\n${line}`);

/** Adds lines at the end, and keeps the text's habit of a last line end. */
export const addAtEnd = (text: string, lines: string) =>
  text === "" || text.endsWith("\n") ? `${text}${lines}\n` : `${text}\n${lines}`;

/** Removes the whole lines from the one that `start` is in to the one that `end` is in. */
export function removeLines(text: string, start: number, end: number): string {
  const from = lineStart(text, start);
  const to = lineEnd(text, end);
  return to === text.length ? splice(text, Math.max(0, from - 1), to) : splice(text, from, to + 1);
}

/** The value that makes `keys` lead to `value`. */
export const nested = (keys: Path, value: unknown) =>
  keys.reduceRight((inner, key) => (typeof key === "number" ? [inner] : { [key]: inner }), value);

/** The deepest span on the way to some keys, its parent, and the keys that are left. */
export function descend(root: Span, keys: Path): { span: Span; parent: Span | undefined; rest: Path } {
  let span: Span = root;
  let parent: Span | undefined;
  for (const [depth, key] of keys.entries()) {
    const child = span.children?.get(key) ?? span.children?.get(typeof key === "number" ? String(key) : Number(key));
    if (!child) return { span, parent, rest: keys.slice(depth) };
    [parent, span] = [span, child];
  }
  return { span, parent, rest: [] };
}

/** The span of the value at some keys, if the text has one there. */
export function spanAt(text: string, keys: Path, { locate }: Target): Span | undefined {
  const root = locate(text);
  const found = root && descend(root, keys);
  return found?.rest.length === 0 ? found.span : undefined;
}

/** A list or an object between brackets, as JSON, YAML and TOML all have them. */
export interface Bracketed {
  /** The offset of the opening bracket. */
  readonly open: number;
  /** Each from its key, if it has one, to the end of its value. */
  readonly entries: readonly { readonly start: number; readonly end: number }[];
}

export function bracketed({ start, children }: Span): Bracketed {
  return {
    open: start,
    entries: [...(children?.values() ?? [])].map((child) => ({ start: child.keyStart ?? child.start, end: child.end })),
  };
}

const REST_OF_LINE = /(?:[ \t,]|\/\*(?:[^*]|\*(?!\/))*\*\/)*(?:(?:\/\/|#).*)?(?=\n)/y;
const BLANK = /(?:\s|(?:\/\/|#).*|\/\*[\s\S]*?\*\/)*/y;

function past(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function commaAfter(text: string, at: number): number | undefined {
  const next = past(BLANK, text, at) ?? at;
  return text[next] === "," ? next : undefined;
}

/** On a line of its own if the last entry has one, and with a comma after it if that has. */
export function addEntry(text: string, { open, entries }: Bracketed, entry: string): string {
  const last = entries.at(-1);
  if (!last) return splice(text, open + 1, open + 1, text.startsWith("{}", open) ? ` ${entry} ` : entry);
  const comma = commaAfter(text, last.end);
  const end = startsLine(text, last.start) ? past(REST_OF_LINE, text, comma ?? last.end) : undefined;
  if (end === undefined) return splice(text, last.end, last.end, `, ${entry}`);
  const added = splice(text, end, end, `\n${indentAt(text, last.start)}${entry}${comma === undefined ? "" : ","}`);
  return comma === undefined ? splice(added, last.end, last.end, ",") : added;
}

/** An entry that has its lines to itself goes with them, and with the comment at their end. Other comments stay. */
export function removeEntry(text: string, { entries }: Bracketed, index: number): string {
  const entry = entries[index];
  const before = entries[index - 1];
  if (!entry) return text;
  const own = commaAfter(text, entry.end);
  const comma = own ?? (before && commaAfter(text, before.end));
  const shift = comma !== undefined && comma < entry.start ? 1 : 0;
  const rest = comma === undefined ? text : splice(text, comma, comma + 1);
  const start = entry.start - shift;
  const end = entry.end - shift;
  const wholeEnd = startsLine(rest, start) ? past(REST_OF_LINE, rest, end) : undefined;
  if (wholeEnd !== undefined) return removeLines(rest, start, wholeEnd);
  if (own !== undefined) return splice(rest, start, past(/[ \t]*/y, rest, end) ?? end);
  return splice(
    rest,
    before ? start - (/[ \t]*$/.exec(rest.slice(lineStart(rest, start), start))?.[0].length ?? 0) : start,
    end,
  );
}

/** The elements of the list at some keys, for a format in which each has a span of its own. */
export function elementsAt(text: string, keys: Path, target: Target): Bracketed["entries"] | undefined {
  const list = spanAt(text, keys, target);
  return list?.children && bracketed(list).entries;
}

/**
 * Puts a list's entries in a new order: `order` has the old position of each. An entry takes along the comment lines
 * above it and the comment at the end of its line. The commas stay where they are.
 */
export function reorder(text: string, entries: Bracketed["entries"], order: readonly number[]): string {
  const hasOwnLines = entries.every(({ start }) => startsLine(text, start));
  const parts = entries.map(({ start, end }, index) => {
    if (!hasOwnLines) return [[start, end] as const];
    const top = lineStart(text, start);
    const gap = text.slice(index === 0 ? 0 : lineEnd(text, entries[index - 1]?.end ?? 0), top);
    const above = /(?<=\n)(?:[ \t]*(?:[#;]|\/\/).*\n)*$/.exec(gap)?.[0].length ?? 0;
    const afterComma = past(/(?:[ \t]*,)?/y, text, end) ?? end;
    const hasComment = /^[ \t]*(?:[#;]|\/\/|\/\*.*\*\/[ \t]*$)/.test(text.slice(afterComma, lineEnd(text, end)));
    return [
      [top - above, top],
      [start, end],
      [afterComma, hasComment ? lineEnd(text, end) : afterComma],
    ] as const;
  });
  let result = "";
  let done = 0;
  for (const [index, slots] of parts.entries()) {
    for (const [slot, [start, end]] of slots.entries()) {
      result += text.slice(done, start) + text.slice(...(parts[order[index] ?? index]?.[slot] ?? [start, end]));
      done = end;
    }
  }
  return result + text.slice(done);
}
