import type { Span } from "../model/issues/file-text.js";
import { Problem } from "../model/issues/finding.js";
import type { Limits } from "../model/issues/issue.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import type { Traits } from "../model/merge/piece.js";
import type { Key } from "../model/path.js";

export interface ParseContext {
  readonly file: string;
  readonly limits: Limits;
  readonly canWait: boolean;
  /** Starts as the format's traits. A parser may add what only the text shows. */
  traits: Traits;
  warn(message: string, offset: number): void;
}

export interface Format {
  readonly traits: Traits;
  /** Gives `undefined` for a file that sets nothing. Throws a `Problem` that quotes nothing of the text. */
  parse(text: string, context: ParseContext): unknown;
  /** The offset at which a text has more than `most` values, found without parsing it. It may miss some. */
  count?(text: string, most: number): number | undefined;
  /** Finds every value in a text that `parse` accepted. Only called when an origin or a written form is needed. */
  locate?(text: string): Span | undefined;
}

/** The values of a key that is set several times. They are a list where one is asked for, and else an error. */
export class Repeated extends Array<unknown> {}

export const DUPLICATE_KEY = "this key is already set in the same object; remove one of the two";

export function syntaxProblem(message: string, offset: number): Problem {
  return new Problem("syntax", message, { offset });
}

/** The offset of a line and column, both from 1. */
export function offsetOf(text: string, line: number, column: number): number {
  let start = 0;
  for (let passed = 1; passed < line; passed++) start = text.indexOf("\n", start) + 1;
  return start + column - 1;
}

/** The offset after a sticky pattern's match at `at`, if it matches there. */
export function endOfMatch(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

export const CURLY_QUOTES = "curly quotes do not quote, so they are part of this value; use straight ones";

/** Several formats would take a Markdown fence for a value. */
export function refuseCodeFence(text: string): void {
  const fence = /^\s*```/.exec(text);
  if (fence) throw syntaxProblem("this is a Markdown code fence; remove the ``` lines", fence[0].length - 3);
}

/** A format of your own, for the `formats` option. */
export interface CustomFormat {
  /** Turns a file's text into a value or a promise of one. What it throws becomes a `syntax` issue. */
  parse(text: string, file: string): unknown;
}

/** Where a key has both a value and keys below it, as in Log4j's files and in setup.cfg, the value is under this key, as text is in XML. */
export const OWN_VALUE = "#text";

/**
 * Starts the key under which a YAML `<<` is left for later, because what it merges is in another file. No text has such
 * a key. Its value is what to merge, or a list of those.
 */
export const MERGE_KEY = "$\ud800<<";

export const isMergeKey = (key: Key | undefined) => String(key).startsWith(MERGE_KEY);

/** Parses a text that is no file of a load, so that its warnings go to nobody. Throws as `parse` does. */
export function parseQuietly(format: Format, text: string): unknown {
  return format.parse(text, { file: "", limits: DEFAULT_LIMITS, canWait: false, traits: {}, warn() {} });
}
