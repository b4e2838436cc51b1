import type { Span } from "../../model/issues/file-text.js";
import type { Key } from "../../model/path.js";
import { endOfMatch } from "../format.js";

const BLANK = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
const SINGLE = /"(?:[^"\\]+|\\[\s\S])*"|'(?:[^'\\]+|\\[\s\S])*'|[^\s,:\]}/]+/y;
/** Up to the next bracket that is in no string or comment, in bounded steps. */
const UNTIL_BRACKET =
  /(?:[^[\]{}"'/]+|"(?:[^"\\]+|\\[\s\S])*"|'(?:[^'\\]+|\\[\s\S])*'|\/\/.*|\/\*[\s\S]*?\*\/){0,1000}/y;

const BRACKETS: Readonly<Record<string, number>> = { "{": 1, "[": 1, "}": -1, "]": -1 };

/** The offset after a match at `at`. */
function past(pattern: RegExp, text: string, at: number): number {
  return endOfMatch(pattern, text, at) ?? text.length;
}

/** Finds the value after `from` in valid JSON of any dialect. `readKey` reads a key that has escapes. */
export function spanAfter(text: string, from: number, readKey: (written: string) => string): Span | undefined {
  const start = past(BLANK, text, from);
  if (start >= text.length) return undefined;
  const opens = text[start] === "{" || text[start] === "[";
  return opens ? new Container(text, start, readKey) : { start, end: past(SINGLE, text, start) };
}

/** An object or list whose children are found when they are asked for, since an error concerns few of a large file's. */
class Container implements Span {
  #end: number | undefined;
  #children: Map<Key, Span> | undefined;

  constructor(
    private readonly text: string,
    readonly start: number,
    private readonly readKey: (written: string) => string,
  ) {}

  get end(): number {
    if (this.#end !== undefined) return this.#end;
    const { text, start } = this;
    let at = start;
    for (let depth = 0; at === start || (depth > 0 && at < text.length); ) {
      const from = at;
      at = past(UNTIL_BRACKET, text, at);
      const step = BRACKETS[text.charAt(at)] ?? 0;
      depth += step;
      if (step !== 0 || at === from) at++;
    }
    this.#end = at;
    return at;
  }

  get children(): Map<Key, Span> {
    this.#children ??= this.#findChildren();
    return this.#children;
  }

  #findChildren(): Map<Key, Span> {
    const { text, readKey } = this;
    const children = new Map<Key, Span>();
    const isList = text[this.start] === "[";
    for (let at = past(BLANK, text, this.start + 1); at < text.length && BRACKETS[text.charAt(at)] !== -1; ) {
      const keyEnd = isList ? at : past(SINGLE, text, at);
      const child = spanAfter(text, isList ? at : past(BLANK, text, keyEnd) + 1, readKey);
      if (!child) break;
      if (!isList) child.keyStart = at;
      const written = text.slice(at, keyEnd);
      const key = written.includes("\\") ? readKey(written) : /^["']/.test(written) ? written.slice(1, -1) : written;
      children.set(isList ? children.size : key, child);
      at = past(BLANK, text, child.end);
      if (text[at] === ",") at = past(BLANK, text, at + 1);
    }
    return children;
  }
}
