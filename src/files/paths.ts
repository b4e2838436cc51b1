import { readlinkSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { codeOf, Problem } from "../model/issues/finding.js";
import { requireFrom } from "./node.js";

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

/** Splits off a leading `~/`, and says which folder the rest is relative to. */
export function startOfPath(written: string, folder: string): { rest: string; from: string } {
  if (!/^~[\\/]/.test(written)) return { rest: written, from: folder };
  return { rest: written.slice(2), from: homedir() };
}

export function resolvePath(written: string, folder: string): string {
  const { rest, from } = startOfPath(written, folder);
  return resolve(from, rest);
}

/** As Node would from `holder`, which means from its real path: that is where a linked package has its dependencies. */
export function resolvePackage(specifier: string, holder: string | undefined, folder: string): string {
  let file: string;
  try {
    file = requireFrom(holder ? realPath(holder) : join(folder, "config")).resolve(specifier);
  } catch (error) {
    if (codeOf(error) === "MODULE_NOT_FOUND") {
      throw new Problem("not-found", `cannot find "${specifier}"; check that its package is installed`);
    }
    const reason = codeOf(error) === "ERR_PACKAGE_PATH_NOT_EXPORTED" ? "its package does not export it" : codeOf(error);
    throw new Problem("unreadable", `cannot resolve "${specifier}": ${reason ?? "its package.json is broken"}`);
  }
  if (isAbsolute(file)) return file;
  throw new Problem("directive", `"${specifier}" is a module of Node, not a file`);
}

/** Escapes the brackets of a glob in a path, such as `Program Files (x86)`. Glob libraries take only `/` for a separator. */
export function asLiteral(path: string): string {
  return (sep === "\\" ? path.replaceAll("\\", "/") : path).replace(/[()[\]{}!]/g, (sign) => `${LITERAL}${sign}`);
}

/** Marks the next character of a pattern as literal. A backslash would be a separator on Windows. */
export const LITERAL = "\0";
