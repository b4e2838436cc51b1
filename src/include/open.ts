import { basename } from "node:path";
import type { Waiter } from "../base/waiting.js";
import type { ModuleArguments } from "../formats/module.js";
import { type Parsed, parsedBy, parseFile } from "../formats/parse.js";
import { type Formats, MODULE } from "../formats/registry.js";
import type { Reader } from "../read/reader.js";
import { Problem } from "../report/finding.js";
import type { Limits } from "../report/limits.js";

/** What opening a file takes. */
export interface Opener {
  readonly reader: Reader;
  readonly waiter: Waiter;
  readonly formats: Formats;
  readonly limits: Limits;
  readonly encoding: string | undefined;
  readonly allowCode: boolean;
  arguments(): ModuleArguments;
}

/** Reads and parses a file, at most once while its content stays the same. Throws if it cannot be read. */
export function openFile(opener: Opener, file: string, formatName: string, encoding?: string): Parsed {
  const format = opener.formats.named(formatName) ?? MODULE;
  const record = opener.reader.read(file);
  if (format === MODULE) {
    if (!opener.allowCode) throw new Problem("forbidden", `${basename(file)} is a module, and allowCode is false`);
    const { evaluateModule }: typeof import("../formats/module.js") = require("../formats/module.js");
    return parsedBy(() => evaluateModule(file, opener), opener.limits);
  }
  const key = encoding ? `${formatName}:${encoding}` : formatName;
  // Only a `Parsed` is stored under a format's name.
  let parsed = record.derived.get(key) as Parsed | undefined;
  if (!parsed) {
    parsed = parseFile(file, record, format, { forced: encoding, fallback: opener.encoding }, opener.limits);
    record.derived.set(key, parsed);
  }
  return parsed;
}
