import { isAbsolute, relative, sep } from "node:path";
import { own, unicodePattern } from "./value.js";

export type Key = string | number;

/** The keys that lead to a value. List positions are numbers. */
export type Path = readonly Key[];

/** A schema library's key as one of ours. */
export function asKey(key: unknown): Key {
  return typeof key === "number" ? key : String(key);
}

/** Accepts `"db.hosts.0"` or a list of keys. */
export function toPath(path: string | Path): Path {
  if (typeof path !== "string") return path;
  return path === "" ? [] : path.split(".");
}

/** Reads a path as people and errors write it: `hosts[0].name`, or `loggers."app.db"` for a key with a dot. */
export function readPath(text: string): Path {
  if (!/["[]/.test(text)) return toPath(text);
  const keys = text.matchAll(/\[?"([^"]*)"\]?|\[(\d+)\]|((?:(?!\[(?:\d+\]|"))[^.])+)/g);
  return [...keys].map(([, quoted, index, bare]) => quoted ?? index ?? bare ?? "");
}

export function startsWith(path: Path, start: Path): boolean {
  return start.length <= path.length && start.every((key, depth) => String(key) === String(path[depth]));
}

/** Writes a path for people. A key that could be mistaken for several is quoted. */
export function formatPath(path: Path): string {
  return path.map((key) => (/^[^\s."]+$/.test(String(key)) ? key : JSON.stringify(key))).join(".");
}

/** A string that is equal for equal paths. */
export function pathId(path: Path): string {
  return JSON.stringify(path.map(String));
}

/** Something in a tree that knows its way back up. The root has no key. */
interface Descendant {
  readonly key: Key | undefined;
  readonly parent: Descendant | undefined;
}

export function pathFromRoot(descendant: Descendant): Key[] {
  const path: Key[] = [];
  for (let at: Descendant | undefined = descendant; at?.key !== undefined; at = at.parent) path.unshift(at.key);
  return path;
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(own, root);
}

/** A key less its case, spaces, `_` and `-`. */
export function squash(key: string): string {
  return key.toLowerCase().replace(/[\s_-]+/g, "");
}

/** The same for every way to spell a key or its variable: `app.db`, `appDb` and `APP_DB` all give `appdb`. */
export function lettersOf(key: string): string {
  return /[^ -~]/.test(key) ? wordsOf(key).join("") : key.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** The classes of lower-case and upper-case letters, of all letters, and of digits. */
const IN_ASCII = ["a-z", "A-Z", "a-z", "0-9"];
const IN_UNICODE = ["\\p{Ll}", "\\p{Lu}", "\\p{L}", "\\p{N}"];
/** The lower-case words of a key in any naming style: `baseURL` and `base-url` both give `base`, `url`. */
export function wordsOf(key: string): string[] {
  if (/^[a-z\d_-]*$/.test(key)) return key.split(/[_-]/).filter(Boolean);
  const [lower, upper, letter, digit] = /[^ -~]/.test(key) ? IN_UNICODE : IN_ASCII;
  const wordStart = unicodePattern(
    `(?<=[${lower}${digit}])(?=[${upper}])|(?<=[${upper}])(?=[${upper}][${lower}]{2})`,
    "g",
  );
  return key
    .replace(wordStart, " ")
    .toLowerCase()
    .split(unicodePattern(`[^${letter}${digit}]+`))
    .filter(Boolean);
}

/** Goes by the names alone: no link is followed. A folder is inside itself. */
export function isInside(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps.split(sep)[0] !== ".." && !isAbsolute(steps);
}

/** What is at a path on the disk. */
export type FileKind = "file" | "directory" | "other" | "missing" | "unreadable";

/** Whether a file belongs to an installed package. */
export function isInstalled(file: string): boolean {
  return file.split(sep).includes("node_modules");
}
