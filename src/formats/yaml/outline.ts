// A rough pass over YAML that builds nothing. It knows where scalars and flow collections are, which is enough to count
// values before the parser fills the heap, and to find the closing brackets that the parser will not take.
import { endOfMatch } from "../format.js";

interface Listener {
  /** Returns `true` to end the pass. */
  value?(offset: number): boolean;
  /** A closing bracket starts its line. `from` is the end of the last thing before it that is no comment. */
  closer?(from: number, offset: number): void;
  /** A bracket has no partner, or a quoted value goes on until `end`. */
  open?(start: number, end: number): void;
}

const LEAD = /( *)(?:---(?=\s) *)?/y;
const DASH = /- +|-(?=\n|$)/y;
const KEY =
  /(?:[&!]\S* +)*(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\n]|'')*'|[^\s"'[\]{}#|>][^\n#]{0,1024}?) *:(?:[ \t]+|(?=\n|$))/y;
const PROPERTIES = /(?:[&!]\S*[ \t]*)*/y;

function outline(text: string, listener: Listener): void {
  const { value } = listener;
  const past = (pattern: RegExp, at: number) => endOfMatch(pattern, text, at) ?? at;
  /** The column of the last key or dash, and whether the lines indented below it are a scalar's. */
  let owner = -1;
  let inScalar = false;
  for (let start = 0, at = 0; start < text.length; start = text.indexOf("\n", at) + 1 || text.length) {
    at = past(LEAD, start);
    if (text[at] === "\n" || text[at] === "#" || text[at] === "%" || (inScalar && at - start > owner)) continue;
    for (let next = past(DASH, at); next > at; at = next, next = past(DASH, at)) {
      owner = at - start;
      if (value?.(at)) return;
    }
    const afterKey = past(KEY, at);
    if (afterKey > at) owner = at - start;
    if (afterKey > at && !text.startsWith("<<", at) && value?.(at)) return;
    at = past(PROPERTIES, afterKey);
    inScalar = !/[\n#[{]/.test(text.charAt(at));
    if (text[at] === "[" || text[at] === "{") at = pastFlow(text, at, listener);
    else if (/["']/.test(text.charAt(at))) listener.open?.(at, endOfMatch(QUOTED, text, at) ?? text.length);
  }
}

const QUOTED = /"(?:[^"\\]|\\[\s\S])*"|'(?:[^']|'')*'/y;
const IN_FLOW =
  /"(?:[^"\\]|\\[\s\S])*"|'(?:[^']|'')*'|[&!][^\s,[\]{}]*|(?:[^\s,[\]{}:]|:(?![\s,[\]{}"'])|[ \t]+(?![\s#]))+|./y;

/** The offset after the flow collection that opens at `start`, or the end of the text. */
function pastFlow(text: string, start: number, { value, closer, open }: Listener): number {
  const openers: number[] = [];
  let isNext = false;
  let last = start;
  let isFirstOnLine = false;
  for (let at = start; at < text.length; ) {
    const char = text.charAt(at);
    if (/[#\s]/.test(char)) {
      at = char === "#" ? text.indexOf("\n", at) + 1 || text.length : at + 1;
      isFirstOnLine ||= char === "\n" || char === "#";
      continue;
    }
    const isCloser = char === "]" || char === "}";
    if (isCloser && isFirstOnLine) closer?.(last, at);
    if (isNext && !isCloser && !text.startsWith("<<", at) && value?.(at)) return text.length;
    isNext = char === "," || char === "[" || char === "{";
    if (isCloser) openers.pop();
    else if (char === "[" || char === "{") openers.push(at);
    at = isNext || isCloser ? at + 1 : (endOfMatch(IN_FLOW, text, at) ?? at + 1);
    last = at;
    isFirstOnLine = false;
    if (openers.length === 0) return at;
  }
  for (const opener of openers) open?.(opener, text.length);
  return text.length;
}

/** The offset at which there are more than `most` values, if there are. Aliases count once. */
export function countYaml(text: string, most: number): number | undefined {
  let count: number = 0;
  let found: number | undefined;
  outline(text, {
    value(offset) {
      if (++count > most) found ??= offset;
      return found !== undefined;
    },
  });
  return found;
}

/**
 * The text with each closing bracket that starts a line moved up to the line before. js-yaml refuses one at its key's
 * indent, which other parsers take. Only line ends and comments turn into spaces, so every offset stays.
 */
export function withClosersJoined(text: string): string {
  let joined = "";
  let done = 0;
  outline(text, {
    closer(from, offset) {
      joined += text.slice(done, from) + " ".repeat(offset - from);
      done = offset;
    },
  });
  return joined + text.slice(done);
}

/** The bracket or quote that is still open at an error on a later line, which is where the parser notices. */
export function unclosedAt(text: string, error: number): number | undefined {
  let found: number | undefined;
  const before = text.slice(text.lastIndexOf("\n", error - 1) + 1, error);
  const isNoticedLate = (start: number) =>
    /[[{]/.test(text.charAt(start)) || text[error] === undefined || before.trim() === "";
  outline(text, {
    open(start, end) {
      if (start < error && error <= end && isNoticedLate(start)) found = start;
    },
  });
  return found;
}
