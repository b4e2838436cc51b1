import { relative } from "node:path";
import { isInside } from "../base/inside.js";
import { inline } from "./mask.js";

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
  const short = relative(cwd, file);
  return inline(short !== "" && isInside(cwd, file) ? short : file);
}
