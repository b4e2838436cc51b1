import { isAbsolute, relative } from "node:path";
import { isInside } from "../path.js";

/** The end of a message that suggests `meant`, if there is a suggestion. */
export function didYouMean(meant: string | undefined): string {
  return meant ? `; did you mean "${meant}"?` : "";
}

/** "1 file", "2 files". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Joins words as in "a, b or c". */
export function listed(words: readonly string[], last: "and" | "or"): string {
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} ${last} ${words.at(-1)}`;
}

/** A file as a reader would name it: relative if it is inside `cwd`. */
export function shortPath(file: string, cwd: string): string {
  // Standard input has a name, but no path.
  if (!isAbsolute(file)) return inline(file);
  const short = relative(cwd, file);
  return inline(short !== "" && isInside(cwd, file) ? short : file);
}

export const profileLabel = (profile: string) => inline(profile) || "no profile";

export const REDACTED = "[redacted]";

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the job
const CONTROLS = /[\u0000-\u0009\u000b-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** Escapes what could move a terminal's cursor or reorder its text. Line feeds are the caller's business. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, unicodeEscape);
}

/** One code unit as `\uXXXX`, which JSON, YAML and regular expressions all read. */
export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Makes text from a file safe to print within one line. */
export function inline(text: string): string {
  return escapeControls(text).replaceAll("\n", "\\n");
}

/** What messages call each type. */
export const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "a string",
  number: "a number",
  bigint: "an integer",
  boolean: "a boolean",
  date: "a date",
  object: "an object",
  array: "a list",
  list: "a list",
};

export function expectationOf(type: string): string {
  return `expected ${TYPE_NAMES[type] ?? type}`;
}
