import { isAbsolute, join, resolve } from "node:path";
import { requireFrom } from "../base/node.js";
import { realPath } from "../read/confine.js";
import { codeOf, Problem } from "../report/finding.js";

/** Splits off a leading `~/`, and says which folder the rest is relative to. */
export function startOfPath(written: string, folder: string): { rest: string; from: string } {
  if (!/^~[\\/]/.test(written)) return { rest: written, from: folder };
  const { homedir }: typeof import("node:os") = require("node:os");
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
