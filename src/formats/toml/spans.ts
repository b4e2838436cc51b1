import { branchAt, type Span } from "../../model/issues/file-text.js";
import type { Key } from "../../model/path.js";

const BLANK = /(?:\s+|#[^\n]*)*/y;
const KEY = /[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*'/y;
const BASIC = /"""(?:[^"\\]+|\\[\s\S]|"(?!""))*"{3,5}|"(?:[^"\\]+|\\.)*"/;
const LITERAL = /'''[\s\S]*?'{3,5}|'[^']*'/;
/** A date may have a space before its time. */
const BARE = /\d{4}-\d\d-\d\d \d[^\s,\]}#]*|[^\s,\]}#]+/;
const SINGLE = new RegExp(`${BASIC.source}|${LITERAL.source}|${BARE.source}`, "y");

/** Finds the values in valid TOML. The libraries that give positions take several times as long as the parse itself. */
export function locateToml(text: string, unquote: (key: string) => string): Span {
  let at = 0;
  const skip = (pattern: RegExp) => {
    const start = at;
    pattern.lastIndex = at;
    at = pattern.test(text) ? pattern.lastIndex : text.length;
    return start;
  };
  const next = () => {
    if (text.charCodeAt(at) <= 0x23) skip(BLANK);
    return text.charAt(at);
  };
  const takes = (char: string) => next() === char && ++at > 0;

  function keys(): string[] {
    const path: string[] = [];
    do {
      next();
      const key = text.slice(skip(KEY), at);
      path.push(key.includes("\\") ? unquote(key) : key[0] === '"' || key[0] === "'" ? key.slice(1, -1) : key);
    } while (takes("."));
    return path;
  }

  function pair(table: Span): void {
    const keyStart = at;
    const path = keys();
    const last = path.pop() ?? "";
    takes("=");
    const span = value();
    span.keyStart = keyStart;
    descend(table, path, keyStart).children?.set(last, span);
  }

  function value(): Span {
    const opener = next();
    if (opener !== "[" && opener !== "{") return { start: skip(SINGLE), end: at };
    const span = branchAt(at++);
    while (!takes(opener === "[" ? "]" : "}") && at < text.length) {
      if (opener === "[") span.children.set(span.children.size, value());
      else pair(span);
      takes(",");
    }
    span.end = at;
    return span;
  }

  function header(root: Span): Span {
    const start = at++;
    const isList = takes("[");
    const path = keys();
    at += isList ? 2 : 1;
    const last = path.pop() ?? "";
    const table = child(descend(root, path, start), last, start);
    return isList ? child(table, table.children?.size ?? 0, start) : table;
  }

  const root = branchAt(0);
  let table: Span = root;
  for (let char = next(); char !== ""; char = next()) {
    if (char === "[") table = header(root);
    else pair(table);
  }
  return root;
}

function child(parent: Span, key: Key, start: number): Span {
  const span = parent.children?.get(key) ?? branchAt(start);
  parent.children?.set(key, span);
  return span;
}

/** The name of a list of tables stands for the last of them. */
function descend(from: Span, path: readonly string[], start: number): Span {
  return path.reduce((parent, key) => {
    const span = child(parent, key, start);
    return span.children?.get(span.children.size - 1) ?? span;
  }, from);
}
