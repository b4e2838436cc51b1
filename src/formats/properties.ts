import { branchAt, type Span } from "../model/issues/file-text.js";
import { forbiddenKey, pastLimit } from "../model/issues/limits.js";
import type { Key } from "../model/path.js";
import { isContainer, own, type Table } from "../model/value.js";
import { endOfMatch, type Format, OWN_VALUE, type ParseContext, syntaxProblem } from "./format.js";

/** The syntax of `java.util.Properties`, with keys that nest as in Spring. */
export const properties: Format = {
  traits: { looseKeys: true },
  count(text, most) {
    let count = 0;
    for (const { keyStart } of entriesOf(text)) if (++count > most) return keyStart;
    return undefined;
  },
  parse: (text, context) => read(text, undefined, context),
  locate(text) {
    const root = branchAt(0);
    read(text, root);
    return root;
  },
};

interface Entry extends Span {
  readonly keyStart: number;
  readonly key: string;
}

/** A backslash at the end of a line joins the next to it, wherever it stands. */
const JOIN = "\\\\(?:\\r\\n?|\\n)[ \\t\\f]*";
const SPACE = `(?:[ \\t\\f]|${JOIN})*`;
const SKIPPED = new RegExp(`[#!][^\\r\\n]*|${JOIN}|[ \\t\\f\\r\\n]+`, "y");
const KEY = new RegExp(`(?:[^\\\\ \\t\\f\\r\\n=:]+|${JOIN}|\\\\[^]?)*`, "y");
const SEPARATOR = new RegExp(`${SPACE}(?:[=:]${SPACE})?`, "y");
const VALUE = new RegExp(`(?:[^\\\\\\r\\n]+|${JOIN}|\\\\[^]?)*`, "y");
const ESCAPE = /\\(?:u(.{0,4})|([\s\S]?))/g;
const ESCAPES: Readonly<Record<string, string>> = { t: "\t", n: "\n", r: "\r", f: "\f" };

function* entriesOf(text: string): Generator<Entry> {
  const past = (pattern: RegExp, at: number) => endOfMatch(pattern, text, at) ?? at;
  for (let at = 0; at < text.length; ) {
    const next = past(SKIPPED, at);
    if (next > at) at = next;
    else {
      const keyEnd = past(KEY, at);
      const start = past(SEPARATOR, keyEnd);
      const end = past(VALUE, start);
      yield { keyStart: at, key: text.slice(at, keyEnd), start, end };
      at = end;
    }
  }
}

function unescaped(written: string, offset: number): string {
  if (!written.includes("\\")) return written;
  const joined = written.replace(new RegExp(`${JOIN}|(\\\\[^])`, "g"), "$1");
  return joined.replace(ESCAPE, (_, digits: string | undefined, char = "") => {
    if (digits === undefined) return ESCAPES[char] ?? char;
    if (/^[\da-f]{4}$/i.test(digits)) return String.fromCharCode(Number.parseInt(digits, 16));
    throw syntaxProblem('"\\u" needs four hexadecimal digits; write a backslash as "\\\\"', offset);
  });
}

/** `a.b[0]` gives `a`, `b` and 0, and `a[x.y]` gives `a` and `x.y`. A key that is not of that form stays whole. */
function pathOf(key: string): Key[] {
  if (!/^[^.[\]]+(?:\.[^.[\]]+|\[[^[\]]+\])*$/.test(key)) return [key];
  return [...key.matchAll(/\[([^\]]+)\]|[^.[\]]+/g)].map(([all, inside]) =>
    inside === undefined ? all : /^(?:0|[1-9]\d{0,8})$/.test(inside) ? Number(inside) : inside,
  );
}

/** An object or a list that is being filled, with its span if positions are wanted. */
interface Holder {
  readonly value: Table | unknown[];
  readonly span: Span | undefined;
}

/** Each list, and where its last position was set, since the others may come in any order. */
type Lists = Map<unknown[], number>;

function read(text: string, rootSpan: Span | undefined, context?: ParseContext): unknown {
  const root: Table = {};
  const lists: Lists = new Map();
  for (const { key, ...span } of entriesOf(text)) {
    const { keyStart: offset } = span;
    const path = pathOf(unescaped(key, offset));
    if (path.includes("__proto__")) throw forbiddenKey({ offset });
    if (context && path.length > context.limits.nesting) throw pastLimit(context.limits, "nesting", { offset });

    const [holder, step] = placeFor({ value: root, span: rootSpan }, path, offset, lists);
    if (own(holder.value, step) !== undefined)
      context?.warn("this key is already set, and the last one counts; remove the other", offset);
    Reflect.set(holder.value, step, unescaped(text.slice(span.start, span.end), span.start));
    holder.span?.children?.set(step, span);
  }
  for (const [list, offset] of lists) {
    if (Object.keys(list).length < list.length)
      throw syntaxProblem("this list skips a position; number it from 0 with no gaps", offset);
  }
  return Object.keys(root).length > 0 ? root : undefined;
}

/** Makes the objects and lists along a path, and gives the last of them with the key that the value goes under. */
function placeFor(holder: Holder, [step = "", ...rest]: readonly Key[], offset: number, lists: Lists): [Holder, Key] {
  const { value } = holder;
  if (Array.isArray(value) !== (typeof step === "number"))
    throw syntaxProblem("this key is used both for a list and for something else; rename one", offset);
  if (Array.isArray(value) && Number(step) >= value.length) lists.set(value, offset);
  const isSection = isContainer(own(value, step));
  if (rest.length === 0 && !isSection) return [holder, step];

  // After `a.b`, the key `a` sets that section's own value.
  const below = rest.length > 0 ? rest : [OWN_VALUE];
  if (!isSection) startSection(holder, step, typeof below[0] === "number", offset);
  return placeFor({ value: Reflect.get(value, step), span: holder.span?.children?.get(step) }, below, offset, lists);
}

/** A value that the key has already becomes the new section's own value. */
function startSection({ value, span }: Holder, key: Key, isList: boolean, offset: number): void {
  const held = own(value, key);
  const empty = isList ? [] : {};
  Reflect.set(value, key, held === undefined ? empty : { [OWN_VALUE]: held });
  if (!span?.children) return;
  const section = branchAt(offset);
  const heldSpan = span.children.get(key);
  if (heldSpan) section.children.set(OWN_VALUE, heldSpan);
  span.children.set(key, section);
}
