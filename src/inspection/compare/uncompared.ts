// What two offline loads may differ in, though none of their values shows it.

import type { Load } from "../../load/result.js";
import { inline, shortPath } from "../../model/issues/wording.js";
import { pathId } from "../../model/path.js";
import type { Unknown } from "../unknowns.js";
import { encryptedFiles } from "../unknowns.js";
import { moduleFiles, parsesOf } from "../values.js";
import { openIncludes } from "../variable-includes.js";
import type { Normalize } from "./values.js";

export function uncomparedOffline(before: Load, after: Load, normalize: Normalize): Unknown[] {
  const sources = new Set([...before.settings.sources, ...after.settings.sources].map(({ name }) => name));
  return [
    ...changedFiles(before, after, normalize),
    ...variableIncludes(before, after, normalize),
    ...changedExpansions(before, after),
    ...[...sources].map(
      (name): Unknown => ({ kind: "source", subject: `what the source ${inline(name)} gives`, isDoubtful: false }),
    ),
  ];
}

/** A file that SOPS has encrypted whole shows no key, and a module may do anything with a variable. */
function changedFiles(before: Load, after: Load, normalize: Normalize): Unknown[] {
  const old = closedFiles(before, normalize);
  const now = closedFiles(after, normalize);
  return [...new Map([...old, ...now])].flatMap(([file, { reason }]): Unknown[] => {
    if (old.get(file)?.text === now.get(file)?.text) return [];
    return [{ kind: "file", subject: shortPath(file, normalize(after.settings.cwd)), reason, isDoubtful: true }];
  });
}

function closedFiles(load: Load, normalize: Normalize): Map<string, { text: string; reason: string }> {
  const { reader, report } = load;
  const found = new Map<string, { text: string; reason: string }>();
  const note = (file: string, reason: string) =>
    found.set(normalize(report().secrecy.withoutPaths(file)), { text: reader.peek(file), reason });
  for (const file of encryptedFiles(load).keys())
    if (parsesOf(reader, file).some(({ traits }) => traits.sops === "binary"))
      note(file, "SOPS has encrypted it whole, and it differs");
  const modules = moduleFiles(load);
  if (modules.some((file) => /\benv\b/.test(reader.peek(file))))
    for (const file of modules) note(file, "it differs, and it is code that may read variables");
  return found;
}

/** An include whose variable is not set here may read any file that fits its path in production. */
function variableIncludes(before: Load, after: Load, normalize: Normalize): Unknown[] {
  const includesOf = (load: Load) => {
    const described = openIncludes(load, normalize).map(({ subject, reference, files }) => {
      const contents = JSON.stringify([reference, files.map((file) => [normalize(file), load.reader.peek(file)])]);
      return [`${subject}${pathId(reference.at)}`, { subject, contents }] as const;
    });
    return new Map(described);
  };
  const old = includesOf(before);
  const now = includesOf(after);
  return [...new Map([...old, ...now])].map(([id, { subject }]) => {
    const isDoubtful = old.get(id)?.contents !== now.get(id)?.contents;
    const reason = `its variable is not set${isDoubtful ? ", and it or a file that it could read differs" : ""}`;
    return { kind: "file", subject, reason, isDoubtful };
  });
}

/** A line of a `.env` file that is built from other variables, or encrypted, may reach a value through a `${NAME}`. */
function changedExpansions(before: Load, after: Load): Unknown[] {
  const old = openLines(before);
  const now = openLines(after);
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((name) => old.get(name) !== now.get(name))
    .map((name) => ({
      kind: "variables",
      subject: inline(name),
      reason: "its line in a .env file differs, and its value is not known",
      isDoubtful: true,
    }));
}

function openLines({ fields, settings, layers }: Load): Map<string, string> {
  const lines = new Map<string, string>();
  // An encrypted line that sets a key is compared as that key's value.
  const setters = new Set(layers.map(({ document }) => document.origin.name));
  for (const group of fields.walk.includer.environment.groups) {
    const text = group.root?.document.text;
    for (const [key, { start, end }] of text?.spanAt([])?.children ?? []) {
      const name = String(key);
      const written = text?.content.slice(start, end) ?? "";
      const isOpen = group.sealed(name) ? !setters.has(name) : settings.dotenv?.expand && written.includes("$");
      if (isOpen) lines.set(name, written);
      else lines.delete(name);
    }
  }
  return lines;
}
