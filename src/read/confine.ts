import { realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** The path with its links followed. The part of it that does not exist is kept as written. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    const parent = dirname(path);
    return parent === path ? path : join(realPath(parent), basename(path));
  }
}
