import { readdirSync } from "node:fs";
import { resolve, sep } from "node:path";
import { globSync } from "tinyglobby";
import { codeOf } from "../model/issues/finding.js";

export interface Matches {
  /** Absolute, and sorted by code unit so that every machine gives the same order. */
  readonly files: string[];
  /** The folders that were searched. */
  readonly folders: string[];
  /** A folder that could not be searched, so that `files` may be incomplete. */
  readonly unreadable: string | undefined;
}

/** Splits off the folders before the first wildcard, so that nothing in the path to them is taken for one. */
export function splitGlob(pattern: string, from: string): { base: string; rest: string } {
  const segments = (sep === "\\" ? pattern.replaceAll("\\", "/") : pattern).split("/");
  const wild = segments.findIndex((segment) => /[*?[\]{}()!]/.test(segment));
  const fixed = wild === -1 ? segments.length - 1 : wild;
  const folders = segments.slice(0, fixed).map((segment) => `${segment}/`);
  return { base: resolve(from, folders.join("")), rest: segments.slice(fixed).join("/") };
}

/** A test that every file which could match passes, by its name alone. */
export function mayMatch(pattern: string): (name: string) => boolean {
  const last = pattern.slice(pattern.lastIndexOf("/") + 1).toLowerCase();
  const [, fixed = "", choices] = /([^*?[\]{}()!\\,]*)(?:\{([\w,.-]+)\})?$/.exec(last) ?? [];
  const endings = (choices?.split(",") ?? [""]).map((choice) => fixed + choice);
  return (name) => endings.some((ending) => name.toLowerCase().endsWith(ending));
}

/** `enters` is asked before each folder is read. */
export function findMatches(base: string, pattern: string, enters: (folder: string) => boolean): Matches {
  const folders: string[] = [];
  let unreadable: string | undefined;
  const readFolder = (path: string, options: { withFileTypes: true }) => {
    const folder = resolve(path);
    if (!enters(folder)) return [];
    try {
      const entries = readdirSync(folder, options);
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
