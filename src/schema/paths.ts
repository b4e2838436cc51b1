import { resolvePath } from "../include/resolve.js";
import { kindOf, stampOf } from "../read/stamp.js";
import { siteIn } from "../validate/site.js";
import { defineSchema, described, failed, passed, type Schema } from "./define.js";

export interface PathOptions {
  /** Tests the path as it is written. */
  readonly pattern?: RegExp | string | undefined;
  /** With `false`, the path may be missing; if it is there, it must still be of the right kind. Default: `true`. */
  readonly mustExist?: boolean | undefined;
}

/** The path of a file, relative to the config file that holds it. The output is absolute. */
export function filePath(options: PathOptions = {}): Schema<string, string> {
  return pathSchema("file", options);
}

/** The path of a folder, relative to the config file that holds it. The output is absolute. */
export function directoryPath(options: PathOptions = {}): Schema<string, string> {
  return pathSchema("directory", options);
}

function pathSchema(wanted: "file" | "directory", options: PathOptions): Schema<string, string> {
  const { mustExist = true } = options;
  const pattern = options.pattern === undefined ? undefined : new RegExp(options.pattern);
  const noun = wanted === "file" ? "file" : "folder";
  const label = `${noun} path`;
  const jsonSchema = {
    type: "string",
    format: `${wanted}-path`,
    ...(pattern && !/[imsy]/.test(pattern.flags) && { pattern: pattern.source }),
  };

  return defineSchema({ kind: "type", label, accepts: described("string"), jsonSchema }, false, (value, config) => {
    const site = siteIn(config, value);
    if (typeof value !== "string" || value === "") return failed(label, value, `expected the path of a ${noun}`);
    if (pattern && value.search(pattern) === -1) return failed(label, value, `expected a path that matches ${pattern}`);
    const path = resolvePath(value, site?.folder ?? process.cwd());
    const kind = site ? site.kindOf(path) : kindOf(stampOf(path));
    if (kind === wanted || (kind === "missing" && !mustExist)) return passed(path);

    const shown = { expectation: true };
    if (kind === "forbidden")
      return failed(label, value, "expected a path inside the folders that confineTo allows", {
        ...shown,
        code: "forbidden",
      });
    if (kind === "unreadable")
      return failed(label, value, `expected a ${noun} that can be reached`, { ...shown, code: "unreadable" });
    if (kind === "missing")
      return failed(label, value, `expected a ${noun} that exists`, { ...shown, code: "not-found" });
    return failed(
      label,
      value,
      `expected a ${noun}, not a ${{ file: "file", directory: "folder", other: "device or pipe" }[kind]}`,
    );
  });
}
