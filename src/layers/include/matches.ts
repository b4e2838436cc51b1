import { basename } from "node:path";
import { startOfPath } from "../../files/paths.js";
import type { Reader } from "../../files/reader.js";
import { Problem } from "../../model/issues/finding.js";
import { forbiddenKey } from "../../model/issues/limits.js";
import { shortPath } from "../../model/issues/wording.js";
import type { Table } from "../../model/value.js";
import type { Settings } from "../loading.js";
import { type FilePart, Included } from "./included.js";
import type { Reference } from "./reference.js";

/** The files that a glob includes. */
export function matchesOf(
  pattern: string,
  { optional, as }: Reference,
  folder: string,
  reader: Reader,
  isHolder: (file: string) => boolean,
): string[] {
  const { rest, from } = startOfPath(pattern, folder);
  const files = reader.glob(rest, from).filter((file) => !isHolder(file));
  if (files.length > 0 || optional || as === "profiles") return files;
  throw new Problem("not-found", `no file matches "${pattern}"; add "optional: true" if that is fine`);
}

/** The parts of an include, from those of each match: all of them to merge, or else one list or map. */
export function joinMatches(
  files: readonly string[],
  parts: readonly FilePart[][],
  { as }: Reference,
  { cwd, formats }: Settings,
): unknown[] {
  if (as === "merge" || as === "profiles") return parts.flat();
  const contents = parts.map((one) => new Included(one));
  if (as !== "map") return [contents];

  const table: Table = {};
  const owners = new Map<string, string>();
  for (const [index, file] of files.entries()) {
    const name = basename(file, formats.extensionOf(file));
    if (name === "__proto__") throw forbiddenKey();
    const owner = owners.get(name);
    if (owner) {
      const both = [owner, file].map((path) => shortPath(path, cwd)).join(" and ");
      throw new Problem("directive", `${both} would both be the key "${name}"; rename one`);
    }
    owners.set(name, file);
    table[name] = contents[index];
  }
  return [table];
}
