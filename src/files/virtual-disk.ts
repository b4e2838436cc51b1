import { lstatSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { cached } from "../model/value.js";
import { type Disk, globbing, NOT_TEXT, REAL_DISK } from "./disk.js";
import type { Entry } from "./glob.js";
import { MISSING, type Stats } from "./stamp.js";

/** The contents of files, by their absolute paths. */
export type Contents = ReadonlyMap<string, string | Uint8Array>;

export const missingError = () => Object.assign(new Error("there is no such file or folder"), { code: MISSING });

/** A disk with nothing on it. */
export const EMPTY_DISK: Disk = {
  stamp: () => MISSING,
  names() {
    throw missingError();
  },
  content() {
    throw missingError();
  },
  glob: () => ({ files: [], folders: [], unreadable: undefined }),
};

/** The stats of what is only in memory. Its time never settles, so the reader goes by the content alone. */
export function virtualStats(kind: "file" | "directory", size = 0): Stats {
  return {
    dev: 0,
    ino: 0,
    size,
    mtimeMs: 0,
    ctimeMs: Number.POSITIVE_INFINITY,
    birthtimeMs: 0,
    isFile: () => kind === "file",
    isDirectory: () => kind === "directory",
    isFIFO: () => false,
  };
}

/** Some files that are only in memory, over another disk. The folders that lead to them exist too, as do `folders`. */
export function withFiles(below: Disk, given: Contents, folders: Iterable<string> = []): Disk {
  const files = new Map([...given].map(([file, content]) => [file, asRead(content)]));
  const children = new Map<string, Set<string>>();
  for (const folder of folders) children.set(folder, new Set());
  for (const path of [...files.keys(), ...children.keys()])
    for (let at = path; dirname(at) !== at; at = dirname(at))
      cached(children, dirname(at), () => new Set()).add(basename(at));

  const disk: Disk = {
    stamp(path) {
      const content = files.get(path);
      if (content !== undefined) return virtualStats("file", content.length);
      const stamp = below.stamp(path);
      return stamp === MISSING && children.has(path) ? virtualStats("directory") : stamp;
    },
    names(folder) {
      const own = children.get(folder);
      if (!own) return below.names(folder);
      return below.stamp(folder) === MISSING ? [...own] : [...new Set([...below.names(folder), ...own])];
    },
    content: (file) => files.get(file) ?? below.content(file),
    glob: (base, pattern, enters) =>
      children.has(base)
        ? globbing().findMatches(base, pattern, enters, (folder) => entriesOn(disk, folder, below === REAL_DISK))
        : below.glob(base, pattern, enters),
  };
  return disk;
}

/** Bytes that are clean UTF-8 become text, as they do on a real disk. */
function asRead(content: string | Uint8Array): string | Uint8Array {
  const text = typeof content === "string" ? content : Buffer.from(content).toString();
  return NOT_TEXT.test(text) ? content : text;
}

/** A folder's entries on any disk. With `hasRealLinks`, a glob follows this machine's links by itself, and so ends a loop. */
export function entriesOn(disk: Disk, folder: string, hasRealLinks = false): Entry[] {
  return disk.names(folder).map((name) => {
    const path = join(folder, name);
    const isLink = hasRealLinks && lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true;
    const stamp = isLink ? MISSING : disk.stamp(path);
    return {
      name,
      isFile: () => typeof stamp !== "string" && stamp.isFile(),
      isDirectory: () => typeof stamp !== "string" && stamp.isDirectory(),
      isSymbolicLink: () => isLink,
    };
  });
}

/** A disk on which each path is really at the one that `move` gives. */
export function withMovedPaths(below: Disk, move: (path: string) => string): Disk {
  return {
    stamp: (path) => below.stamp(move(path)),
    names: (folder) => below.names(move(folder)),
    content: (file) => below.content(move(file)),
    glob(base, pattern, enters) {
      const moved = move(base);
      const shown = (path: string) => join(base, relative(moved, path));
      const { files, folders, unreadable } = below.glob(moved, pattern, (folder) => enters(shown(folder)));
      return { files: files.map(shown), folders: folders.map(shown), unreadable: unreadable && shown(unreadable) };
    },
  };
}
