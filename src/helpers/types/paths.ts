import { resolvePath } from "../../files/paths.js";
import { kindOf, stampOf } from "../../files/stamp.js";
import { ANY } from "../../model/shape/shape.js";
import type { HelperType } from "./type.js";

/** Options of `filePath` and `directoryPath`. */
export interface PathOptions {
  /** Tests the path as it is written. */
  readonly pattern?: RegExp | string | undefined;
  /** With `false`, the path may be missing; if it is there, it must still be of the right kind. Default: `true`. */
  readonly mustExist?: boolean | undefined;
}

export function pathType(wanted: "file" | "directory", options: PathOptions): HelperType {
  const { mustExist = true } = options;
  const pattern = options.pattern === undefined ? undefined : new RegExp(options.pattern);
  const noun = wanted === "file" ? "file" : "folder";
  const label = `${noun} path`;
  const jsonSchema = {
    type: "string",
    format: `${wanted}-path`,
    ...(pattern && !/[imsy]/.test(pattern.flags) && { pattern: pattern.source }),
  };

  const read: HelperType["read"] = (value, place) => {
    if (typeof value !== "string" || value === "") return { expected: `the path of a ${noun}` };
    if (pattern && value.search(pattern) === -1) return { expected: `a path that matches ${pattern}` };
    const path = resolvePath(value, place?.folderOf(value) ?? process.cwd());
    const kind = place ? place.kindOf(path) : kindOf(stampOf(path));
    if (kind === wanted || (kind === "missing" && !mustExist)) return { value: path };
    if (kind === "forbidden") return { expected: "a path inside the folders that confineTo allows", code: kind };
    if (kind === "unreadable") return { expected: `a ${noun} that can be reached`, code: kind };
    if (kind === "missing") return { expected: `a ${noun} that exists`, code: "not-found" };
    return { expected: `a ${noun}, not a ${{ file: "file", directory: "folder", other: "device or pipe" }[kind]}` };
  };
  return { kind: "type", label, accepts: { ...ANY, kind: "string" }, jsonSchema, read };
}
