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

function read(text: string, rootSpan: Span | undefined, context?: ParseContext): unknown {
  const root: Table = {};
  /** The last position of each list, and where it was set, since the others may come in any order. */
  const lists = new Map<unknown[], number>();
  for (const { key, ...span } of entriesOf(text)) {
    const { keyStart: offset } = span;
    const path = pathOf(unescaped(key, offset));
    if (path.includes("__proto__")) throw forbiddenKey({ offset });
    if (context && path.length > context.limits.nesting) throw pastLimit(context.limits, "nesting", { offset });
    let holder: Table | unknown[] = root;
    let holderSpan: Span | undefined = rootSpan;
    for (let depth = 0; depth < path.length; depth++) {
      const [step = "", next] = path.slice(depth, depth + 2);
      if (Array.isArray(holder) !== (typeof step === "number"))
        throw syntaxProblem("this key is used both for a list and for something else; rename one", offset);
      if (Array.isArray(holder) && Number(step) >= holder.length) lists.set(holder, offset);
      const held = own(holder, step);
      if (next === undefined && isContainer(held)) path.push(OWN_VALUE);
      else if (next === undefined) {
        if (held !== undefined)
          context?.warn("this key is already set, and the last one counts; remove the other", offset);
        Reflect.set(holder, step, unescaped(text.slice(span.start, span.end), span.start));
        holderSpan?.children?.set(step, span);
        break;
      } else if (!isContainer(held)) {
        const inner = holderSpan && branchAt(offset);
        const heldSpan = holderSpan?.children?.get(step);
        Reflect.set(holder, step, held !== undefined ? { [OWN_VALUE]: held } : typeof next === "number" ? [] : {});
        if (heldSpan) inner?.children.set(OWN_VALUE, heldSpan);
        if (inner) holderSpan?.children?.set(step, inner);
      }
      [holder, holderSpan] = [Reflect.get(holder, step), holderSpan?.children?.get(step)];
    }
  }
  for (const [list, offset] of lists) {
    if (Object.keys(list).length < list.length)
      throw syntaxProblem("this list skips a position; number it from 0 with no gaps", offset);
  }
  return Object.keys(root).length > 0 ? root : undefined;
}
