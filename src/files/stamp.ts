import { statSync } from "node:fs";
import { codeOf } from "../model/issues/finding.js";
import type { FileKind } from "../model/path.js";

/** What is used of Node's `Stats`. Spelled out, so that the package's declarations do not need those of Node. */
export interface Stats {
  readonly dev: number;
  readonly ino: number;
  readonly size: number;
  readonly mtimeMs: number;
  readonly ctimeMs: number;
  readonly birthtimeMs: number;
  isFile(): boolean;
  isDirectory(): boolean;
  isFIFO(): boolean;
}

/** A path's metadata, or the code of the error that looking gave. */
export type Stamp = Stats | string;

export const MISSING = "ENOENT";

const QUIETLY = { throwIfNoEntry: false } as const;

export function stampOf(path: string): Stamp {
  try {
    return statSync(path, QUIETLY) ?? MISSING;
  } catch (error) {
    const code = codeOf(error) ?? "EIO";
    return code === "ENOTDIR" ? MISSING : code;
  }
}

export function sameStamp(a: Stamp, b: Stamp): boolean {
  if (typeof a === "string" || typeof b === "string") return a === b;
  return a.ino === b.ino && a.size === b.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs;
}

/**
 * Whether any later write is sure to change the stamp. File times move in ticks, so a write in the same tick as the
 * one before it can leave them as they were. Whole seconds betray a file system whose ticks are that long.
 */
export function isSettled(stats: Stats, at = Date.now()): boolean {
  return at - stats.ctimeMs > (stats.ctimeMs % 1000 === 0 ? 2000 : 50);
}

export function kindOf(stamp: Stamp): FileKind {
  if (typeof stamp === "string") return stamp === MISSING ? "missing" : "unreadable";
  if (stamp.isFile()) return "file";
  return stamp.isDirectory() ? "directory" : "other";
}

export const isDenial = (code: string | undefined) => code === "EACCES" || code === "EPERM";
