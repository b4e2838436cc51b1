import { basename } from "node:path";
import type { Reader } from "../files/reader.js";
import type { ModuleArguments } from "../formats/modules/index.js";
import { type Parsed, parsedBy, parseFile } from "../formats/parse.js";
import { type Formats, MODULE } from "../formats/registry.js";
import { Problem } from "../model/issues/finding.js";
import type { Limits } from "../model/issues/limits.js";
import { andThen, type Eventually } from "../model/waiting.js";

const modules = (): typeof import("../formats/modules/index.js") => require("../formats/modules/index.js");

/** What opening a file takes. */
export interface Opener {
  readonly reader: Reader;
  readonly canWait: boolean;
  readonly formats: Formats;
  readonly limits: Limits;
  readonly encoding: string | undefined;
  readonly allowCode: boolean;
  arguments(): ModuleArguments;
}

/** Reads and parses a file, at most once while its content stays the same. Throws if it cannot be read. */
export function openFile(opener: Opener, file: string, formatName: string, encoding?: string): Eventually<Parsed> {
  const format = opener.formats.named(formatName) ?? MODULE;
  const record = opener.reader.read(file);
  if (format === MODULE) {
    if (!opener.allowCode) throw new Problem("forbidden", `${basename(file)} is a module, and allowCode is false`);
    const { evaluateModule } = modules();
    return parsedBy(() => evaluateModule(file, opener), opener.limits);
  }
  const key = encoding ? `${formatName}:${encoding}` : formatName;
  // Only a `Parsed` is stored under a format's name.
  const known = record.derived.get(key) as Parsed | undefined;
  if (known) return known;
  const encodings = { forced: encoding, fallback: opener.encoding };
  return andThen(parseFile(file, record, format, encodings, opener), (parsed) => {
    record.derived.set(key, parsed);
    return parsed;
  });
}
