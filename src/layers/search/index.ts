import { basename, dirname, extname } from "node:path";
import { asProblem } from "../../model/issues/finding.js";
import { inline, listed } from "../../model/issues/wording.js";
import { isInside, valueAt } from "../../model/path.js";
import { cached } from "../../model/value.js";
import { isPromise } from "../../model/waiting.js";
import { type Opener, openFile } from "../open.js";
import type { SearchFolder } from "./explorer.js";
import {
  byFolder,
  defaultPlaces,
  existingPlaces,
  globalPlaces,
  isManifest,
  keyInManifest,
  type Places,
} from "./places.js";
import { type Discovery, type Root, rootOf, type SearchOptions, stemOf, type Wanted } from "./roots.js";

/** The files that were named, or else those that the search finds. */
export function discover(wanted: Wanted, opener: Opener): Discovery {
  const { name, files, profilePassed } = wanted;
  if (!files) return name === undefined ? { roots: [] } : search(name, wanted, opener);
  const overlays = profilePassed ? files.flatMap((file) => overlaysBeside(file, wanted, opener)) : [];
  return { roots: [...files.map((file) => rootOf(file, name, opener)), ...overlays] };
}

const explorer = (): typeof import("./explorer.js") => require("./explorer.js");

/** Looks for the config file of the program `name`, and for its overlays. */
export function search(name: string, wanted: Wanted, opener: Opener): Discovery {
  const searched: string[] = [];
  for (const folder of foldersToSearch(name, wanted)) {
    searched.push(folder.path);
    const root = searchIn(folder, name, wanted, opener);
    if (root) return { roots: [root, ...overlaysBeside(root.file, wanted, opener)] };
  }
  const nothingFound = whereItLooked(name, wanted.search, searched);
  for (const folder of searched) {
    const roots = overlaysOf(folder, `${name}.config`, wanted, opener);
    if (roots.length > 0) return wanted.search.required ? { roots, nothingFound } : { roots };
  }
  return { roots: [], nothingFound };
}

function whereItLooked(name: string, search: SearchOptions, folders: readonly string[]): string {
  const usual = [
    `${name}.config.*`,
    `.${name}rc`,
    `.${name}rc.*`,
    `.config/${name}rc.*`,
    `a "${name}" key in package.json`,
  ];
  return [
    `No config file was found. Looked for ${listed(search.places ?? usual, "and")} in:`,
    ...folders.map(inline),
  ].join("\n  ");
}

/** Every strategy starts in `cwd`, so cosmiconfig is only loaded once the search has to go further. */
function* foldersToSearch(name: string, { cwd, search }: Wanted): Generator<SearchFolder> {
  yield { path: cwd, isGlobalConfig: false };
  const { stopDir, strategy = stopDir ? "global" : "project" } = search;
  if (strategy === "none") return;
  const { searchFolders } = explorer();
  for (const folder of searchFolders(name, cwd, strategy, stopDir)) {
    const pastStop = strategy === "project" && stopDir !== undefined && !isInside(stopDir, folder.path);
    if (folder.path !== cwd && !pastStop) yield folder;
  }
}

const knownPlaces = new WeakMap<Wanted, Map<string, Places>>();

/** Every folder of a search, and every reload of a watcher, looks for the same names. */
function placesOf(wanted: Wanted, id: string, list: () => readonly string[]): Places {
  return cached(
    cached(knownPlaces, wanted, () => new Map()),
    id,
    () => byFolder(list()),
  );
}

function searchIn(folder: SearchFolder, name: string, wanted: Wanted, opener: Opener): Root | undefined {
  const { formats, reader } = opener;
  const places = folder.isGlobalConfig
    ? byFolder(globalPlaces(formats))
    : placesOf(wanted, "", () => wanted.search.places ?? defaultPlaces(name, formats));
  for (const file of existingPlaces(reader, folder.path, places)) {
    const root = rootOf(file, name, opener);
    if (!isManifest(file) || mayHoldKey(file, root.format ?? "json", name, opener)) return root;
    reader.dismiss(file);
  }
  return undefined;
}

/** A manifest that cannot be read or parsed may hold the key, unless its text shows otherwise. Loading it says why. */
function mayHoldKey(file: string, format: string, name: string, opener: Opener): boolean {
  if (!opener.reader.allows(file)) return false;
  try {
    const { content } = opener.reader.read(file);
    const asKey = (after: string) => /^["']?\s*:/.test(after);
    const lastKey = name.slice(name.lastIndexOf(".") + 1);
    if (typeof content === "string" && !content.split(lastKey).slice(1).some(asKey)) return false;
    const parsed = openFile(opener, file, format);
    // A format of the user's own may give a promise. The load waits for that, and the search takes the key to be there.
    if (isPromise(parsed)) return true;
    return parsed.failure !== undefined || (valueAt(parsed.value, keyInManifest(parsed.value, name)) ?? null) !== null;
  } catch (caught) {
    return asProblem(caught).code !== "not-found";
  }
}

export function overlaysBeside(file: string, wanted: Wanted, opener: Opener): Root[] {
  return overlaysOf(dirname(file), stemOf(file, wanted.name, opener), wanted, opener);
}

/** An overlay that exists in several formats is loaded in all of them, the first in search order on top. */
function overlaysOf(folder: string, stem: string, wanted: Wanted, { formats, reader }: Opener): Root[] {
  const places = placesOf(wanted, `${stem}.`, () => {
    const { profiles } = wanted;
    const middles = new Set([...profiles, "local", ...profiles.map((profile) => `${profile}.local`)]);
    const extensions = [...formats.searched].reverse();
    return [...middles].flatMap((middle) => extensions.map((extension) => `${stem}.${middle}.${extension}`));
  });
  const overlayOf = (file: string) => basename(file, extname(file)).slice(stem.length + 1);
  return existingPlaces(reader, folder, places).map((file) => ({ file, overlay: overlayOf(file) }));
}
