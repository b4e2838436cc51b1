import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";

const MOST_LINKS = 40;

/** The path with its links followed, also those that lead nowhere. The part of it that does not exist is kept as written. */
export function realPath(path: string): string {
  return follow(path, 0);
}

function follow(path: string, links: number): string {
  try {
    return realpathSync.native(path);
  } catch {
    if (dirname(path) === path) return path;
    const parent = follow(dirname(path), links);
    const inParent = join(parent, basename(path));
    const target = links < MOST_LINKS ? targetOf(inParent) : undefined;
    // Not joined, which would cancel a ".." against a name that is itself a link.
    return target === undefined ? inParent : follow(isAbsolute(target) ? target : parent + sep + target, links + 1);
  }
}

function targetOf(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}
