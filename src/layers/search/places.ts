import { basename, dirname, resolve } from "node:path";
import type { Reader } from "../../files/reader.js";
import type { Formats } from "../../formats/registry.js";
import type { Path } from "../../model/path.js";
import { cached, own } from "../../model/value.js";

/** The search places in one folder. */
interface Names {
  /** The rank of each name, with its extension in lower case. */
  readonly ranks: Map<string, number>;
  /** Each of those names by its lower-case form. */
  readonly spelled: Map<string, string>;
}

/** Search places, by the folder that they are in. */
export type Places = ReadonlyMap<string, Names>;

/** cosmiconfig tries these first for `<name>.config`. */
const MODULES_FIRST = ["js", "ts", "cjs", "mjs"];

/** The search places of one folder, in order. Those that cosmiconfig has keep its order. */
export function defaultPlaces(name: string, { searched }: Formats): string[] {
  const each = (stem: string, extensions: Iterable<string>) =>
    [...extensions].map((extension) => `${stem}.${extension}`);
  return [
    "package.json",
    `.${name}rc`,
    ...each(`.${name}rc`, searched),
    `.config/${name}rc`,
    ...each(`.config/${name}rc`, searched),
    ...each(`${name}.config`, new Set([...MODULES_FIRST, ...searched])),
  ];
}

/** The places in the user's own config folder, which the "global" strategy ends in. */
export function globalPlaces({ searched }: Formats): string[] {
  return ["config", ...searched.map((extension) => `config.${extension}`)];
}

/** The places that exist, in order. Extensions match in any case. Each folder is listed once. */
export function existingPlaces(reader: Reader, folder: string, places: Places): string[] {
  const found: { file: string; rank: number }[] = [];
  for (const [inner, { ranks, spelled }] of places) {
    const names = reader.names(resolve(folder, inner), (entry) => spelled.has(entry.toLowerCase()), ranks.keys());
    for (const name of names) {
      const isExact = ranks.has(lowerExtension(name));
      const wanted = isExact ? name : (spelled.get(name.toLowerCase()) ?? name);
      const file = resolve(folder, inner, wanted);
      // Only a file system that ignores case has `.mytoolrc` where its list says `.MyToolrc`.
      if (isExact || (!names.includes(wanted) && reader.kind(file) !== "missing"))
        found.push({ file, rank: ranks.get(lowerExtension(wanted)) ?? 0 });
    }
  }
  const files = found.sort((a, b) => a.rank - b.rank).map(({ file }) => file);
  return files.filter((file) => reader.kind(file) !== "directory");
}

export function byFolder(places: readonly string[]): Places {
  const folders = new Map<string, Names>();
  for (const [rank, place] of places.entries()) {
    const { ranks, spelled } = cached(folders, dirname(place), () => ({ ranks: new Map(), spelled: new Map() }));
    const name = lowerExtension(basename(place));
    ranks.set(name, rank);
    spelled.set(name.toLowerCase(), name);
  }
  return folders;
}

function lowerExtension(name: string): string {
  const dot = name.lastIndexOf(".");
  return dot > 0 ? name.slice(0, dot) + name.slice(dot).toLowerCase() : name;
}

/** A manifest is no config file, but one of its keys may hold a config. */
export function isManifest(file: string): boolean {
  return /^package\.(?:json|yaml)$/.test(basename(file));
}

/** As in cosmiconfig, a name with dots nests, unless the manifest has it as one key. */
export function keyInManifest(manifest: unknown, name: string): Path {
  return own(manifest, name) === undefined ? name.split(".") : [name];
}
