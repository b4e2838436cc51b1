import { readdirSync } from "node:fs";
import { parse, resolve, sep } from "node:path";
import { globSync } from "tinyglobby";
import { codeOf } from "../model/issues/finding.js";
import { LITERAL } from "./paths.js";
import { MISSING, stampOf } from "./stamp.js";

export interface Matches {
  /** Absolute, and sorted by code unit so that every machine gives the same order. */
  readonly files: string[];
  /** The folders that were searched. */
  readonly folders: string[];
  /** A folder that could not be searched, so that `files` may be incomplete. */
  readonly unreadable: string | undefined;
}

/**
 * Splits off the folders before the first wildcard, so that nothing in the path to them is taken for one. A folder with
 * brackets that exists, such as `Shop (prod)`, is no wildcard unless it matches others too. One in another case is found.
 */
export function splitGlob(pattern: string, from: string): { base: string; rest: string } {
  const segments = (sep === "\\" ? pattern.replaceAll("\\", "/") : pattern).split("/");
  const { root } = parse(segments.join("/").replaceAll(LITERAL, ""));
  segments.splice(0, root.split("/").length - 1);
  let base = resolve(from, root);
  for (; segments.length > 1; segments.shift()) {
    const [segment = ""] = segments;
    const name = segment.replaceAll(LITERAL, "");
    const isWild = /[*?]/.test(segment) || new RegExp(`(?<!${LITERAL})[[\\]{}()!]`).test(segment);
    const found = /[*?]/.test(segment) ? undefined : folderNamed(name, base);
    if (isWild && (found === undefined || matchesOthers(segment, found, base))) break;
    base = resolve(base, found ?? name);
  }
  return { base, rest: segments.join("/").replaceAll(LITERAL, "\\") };
}

/** `[ab]` stays a pattern beside the folders `a` and `b`, even if there is a folder of that very name. */
function matchesOthers(segment: string, literal: string, parent: string): boolean {
  const options = { cwd: parent, onlyDirectories: true, expandDirectories: false, caseSensitiveMatch: false, deep: 1 };
  return globSync(segment.replaceAll(LITERAL, "\\"), options).some((folder) => folder !== `${literal}/`);
}

function folderNamed(name: string, parent: string): string | undefined {
  if (stampOf(resolve(parent, name)) !== MISSING) return name;
  try {
    return readdirSync(parent)
      .sort()
      .find((other) => other.toLowerCase() === name.toLowerCase());
  } catch {
    return undefined;
  }
}

/** A test that every file which could match passes, by its name alone. */
export function mayMatch(pattern: string): (name: string) => boolean {
  const last = pattern.slice(pattern.lastIndexOf("/") + 1).toLowerCase();
  const [, fixed = "", choices] = /([^*?[\]{}()!\\,]*)(?:\{([\w,.-]+)\})?$/.exec(last) ?? [];
  const endings = (choices?.split(",") ?? [""]).map((choice) => fixed + choice);
  return (name) => endings.some((ending) => name.toLowerCase().endsWith(ending));
}

/** What a glob needs to know of one name in a folder. */
export interface Entry {
  readonly name: string;
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

export const realEntriesIn = (folder: string): Entry[] => readdirSync(folder, { withFileTypes: true });

/** `enters` is asked before each folder is read. */
export function findMatches(
  base: string,
  pattern: string,
  enters: (folder: string) => boolean,
  entriesIn = realEntriesIn,
): Matches {
  const folders: string[] = [];
  let unreadable: string | undefined;
  const readFolder = (path: string) => {
    const folder = resolve(path);
    if (!enters(folder)) return [];
    try {
      const entries = entriesIn(folder);
      folders.push(folder);
      return entries;
    } catch (error) {
      if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR") unreadable ??= folder;
      return [];
    }
  };
  const found = globSync(pattern, {
    cwd: base,
    expandDirectories: false,
    caseSensitiveMatch: false,
    ignore: pattern.includes("node_modules") ? [] : ["**/node_modules/**"],
    // tinyglobby asks for entries with their types, which is the one overload that `readFolder` serves.
    fs: { readdirSync: readFolder as unknown as typeof readdirSync },
  });
  return { files: found.sort().map((file) => resolve(base, file)), folders, unreadable };
}
