import { basename } from "node:path";
import { decode, normalizeLineEnds } from "../files/encodings.js";
import type { FileRecord } from "../files/record.js";
import { type Parsed, parsedBy, parsedFrom, parseFile } from "../formats/parse.js";
import { MODULE } from "../formats/registry.js";
import type { Encrypted } from "../formats/sops/detect.js";
import { sopsTypeOf } from "../formats/sops/detect.js";
import { asProblem, Problem } from "../model/issues/finding.js";
import { cached } from "../model/value.js";
import { andThen, attempt, type Eventually } from "../model/waiting.js";
import type { Loading } from "./loading.js";
import type { ModuleArguments } from "./options.js";
import type { Environment } from "./variables/environment.js";

const modules = (): typeof import("../formats/modules/index.js") => require("../formats/modules/index.js");

const sops = (): typeof import("../formats/sops/index.js") => require("../formats/sops/index.js");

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
  const encrypted = loading.sops ? encryptedIn(record, file) : undefined;
  const key = `${formatName}:${encoding ?? ""}:${encrypted ? loading.offline : ""}`;
  // Only a `Parsed` is stored under a format's name.
  const known = record.derived.get(key) as Parsed | undefined;
  if (known) return known;
  const encodings = { forced: encoding, fallback: loading.encoding };
  const parse = (content: string | Uint8Array) =>
    andThen(parseFile(file, { content }, format, encodings, loading), (parsed) => ({
      ...parsed,
      traits: { ...parsed.traits, format: formats.builtInName(formatName) },
    }));
  const keep = (parsed: Parsed) => cached(record.derived, key, () => parsed) as Parsed;
  if (!encrypted) return andThen(parse(record.content), keep);
  // A failure to decrypt is the file's own, and is not cached: the key may be there next time.
  return attempt(
    () => andThen(sops().openEncrypted(encrypted, format, parse, loading), keep),
    (caught) => ({ ...parsedFrom(undefined, loading.limits), failure: asProblem(caught) }),
  );
}

/** A file's text and layout if SOPS has encrypted it. The answer is kept while the content stays the same. */
export function encryptedIn({ content, derived }: FileRecord, file: string): Encrypted | undefined {
  if (!derived.has("sops")) {
    const text = typeof content === "string" ? normalizeLineEnds(decode(content, {}).text) : "";
    const type = sopsTypeOf(text, file);
    derived.set("sops", type && { text, type });
  }
  // Nothing else is stored under this key.
  return derived.get("sops") as Encrypted | undefined;
}
