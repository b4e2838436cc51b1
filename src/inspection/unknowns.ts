import type { Encrypted } from "../formats/sops/detect.js";
import { encryptedIn } from "../layers/open.js";
import type { Load } from "../load/result.js";
import { inline, shortPath } from "../model/issues/wording.js";
import type { Path } from "../model/path.js";
import { formatPath } from "../model/path.js";
import { uncheckedRules } from "./remarks.js";

/** Something that a load, or a comparison of two, could not look at. A command that says "ok" has to list these. */
export interface Unknown {
  readonly kind: "value" | "rules" | "source" | "mac" | "file" | "variables" | "code";
  /** A key, a file or the like, as it may be shown. */
  readonly subject: string;
  readonly reason?: string | undefined;
  /** The verdict itself may hang on it, so a strict check fails. */
  readonly isDoubtful: boolean;
}

export const keyLabel = (path: Path) => inline(formatPath(path)) || "(an include at the root)";

/** What an offline load has passed over. */
export function unknownsOf(load: Load): Unknown[] {
  const { offline, sources, cwd } = load.settings;
  if (!offline) return [];
  const { secrecy } = load.report();
  const unknown = (kind: Unknown["kind"], subject: string): Unknown => ({ kind, subject, isDoubtful: false });
  return [
    ...load.unchecked.map((path) => unknown("value", keyLabel(secrecy.path(path)))),
    ...uncheckedRules(load).map(({ path, rules }) => {
      const owner = inline(formatPath(secrecy.path(path))) || "the whole config";
      return unknown("rules", `the rules of ${owner}: ${rules.join(", ")}`);
    }),
    ...sources.map(({ name }) => unknown("source", `what the source ${inline(name)} gives`)),
    ...[...encryptedFiles(load).keys()].map((file) =>
      unknown("mac", `the MAC of ${shortPath(secrecy.withoutPaths(file), cwd)}, which shows an edit by hand`),
    ),
  ];
}

/** The files of a load that SOPS has encrypted. */
export function encryptedFiles({ reader, settings }: Load): Map<string, Encrypted> {
  const found = new Map<string, Encrypted>();
  for (const file of settings.sops ? reader.files : []) {
    const record = reader.record.files.get(file);
    const encrypted = record && encryptedIn(record, file);
    if (encrypted) found.set(file, encrypted);
  }
  return found;
}
