import { basename } from "node:path";
import { type Parsed, parsedBy, parseFile } from "../formats/parse.js";
import { MODULE } from "../formats/registry.js";
import { Problem } from "../model/issues/finding.js";
import { andThen, type Eventually } from "../model/waiting.js";
import type { Loading } from "./loading.js";
import type { ModuleArguments } from "./options.js";
import type { Environment } from "./variables/environment.js";

const modules = (): typeof import("../formats/modules/index.js") => require("../formats/modules/index.js");

/** Reads and parses a file, at most once while its content stays the same. Throws if it cannot be read. */
export function openFile(
  file: string,
  formatName: string,
  encoding: string | undefined,
  environment: Environment,
  loading: Loading,
): Eventually<Parsed> {
  const { formats, reader, profiles, context } = loading;
  const format = formats.named(formatName) ?? MODULE;
  const record = reader.read(file);
  if (format === MODULE) {
    if (!loading.allowCode) throw new Problem("forbidden", `${basename(file)} is a module, and allowCode is false`);
    const argument = (): ModuleArguments => {
      const env = environment.toObject();
      return { profile: profiles.join(",") || undefined, profiles, env, context };
    };
    const warnings: Problem[] = [];
    const parsed = parsedBy(() => modules().evaluateModule(file, argument, warnings, loading), loading.limits);
    return andThen(parsed, (done) => ({ ...done, warnings: [...warnings, ...done.warnings] }));
  }
  const key = encoding ? `${formatName}:${encoding}` : formatName;
  // Only a `Parsed` is stored under a format's name.
  const known = record.derived.get(key) as Parsed | undefined;
  if (known) return known;
  const encodings = { forced: encoding, fallback: loading.encoding };
  return andThen(parseFile(file, record, format, encodings, loading), (parsed) => {
    record.derived.set(key, parsed);
    return parsed;
  });
}
