import { basename, dirname, extname, join } from "node:path";
import { isInside } from "../base/inside.js";
import { valueAt } from "../base/path.js";
import { isPromise } from "../base/waiting.js";
import type { FileRequest } from "../include/includer.js";
import { isManifest, keyInManifest } from "../include/manifest.js";
import { type Opener, openFile } from "../include/open.js";
import { asProblem } from "../report/finding.js";
import { inline } from "../report/mask.js";
import { listed } from "../report/nearest.js";
import type { SearchFolder } from "./explorer.js";
import { defaultPlaces, existingPlaces, globalPlaces } from "./places.js";

/** Where to look for the config file. */
export interface SearchOptions {
  /**
   * `"project"` (the default) goes up to the folder with a `package.json`. `"none"` stays in `cwd`. `"global"` goes up to
   * `stopDir`, then tries the user's config folder.
   */
  readonly strategy?: "none" | "project" | "global" | undefined;
  /** The paths to try in each folder, in order, instead of the usual ones. */
  readonly places?: readonly string[] | undefined;
  /** The last folder to try. Setting it makes `"global"` the default strategy. Default: the home folder. */
  readonly stopDir?: string | undefined;
  /** Makes it a `not-found` issue to find no config file. Default: `false`. */
  readonly required?: boolean | undefined;
}

export interface Wanted {
  readonly name: string | undefined;
  readonly cwd: string;
  readonly files: readonly string[] | undefined;
  readonly search: SearchOptions;
  readonly profiles: readonly string[];
  /** Whether explicit files have overlays. */
  readonly profilePassed: boolean;
}

export interface Root extends FileRequest {
  readonly file: string;
  /** For an overlay: what stands between its stem and its extension, such as `production.local`. */
  readonly overlay?: string;
}

export interface Discovery {
  /** The config files, lowest layer first. */
  readonly roots: readonly Root[];
  /** Says where the search looked, if it found no config file. There may still be overlays. */
  readonly nothingFound?: string;
}

export function discover(wanted: Wanted, opener: Opener): Discovery {
  const { name, files } = wanted;
  const overlays = (file: string) => overlaysOf(dirname(file), stemOf(file, name, opener), wanted, opener);
  if (files) {
    const roots = files.map((file) => rootOf(file, name, opener));
    return { roots: [...roots, ...(wanted.profilePassed ? files.flatMap(overlays) : [])] };
  }
  if (name === undefined) return { roots: [] };

  const searched: string[] = [];
  for (const folder of foldersToSearch(name, wanted)) {
    searched.push(folder.path);
    const root = searchIn(folder, name, wanted, opener);
    if (root) return { roots: [root, ...overlays(root.file)] };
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
  const { searchFolders }: typeof import("./explorer.js") = require("./explorer.js");
  for (const folder of searchFolders(name, cwd, strategy, stopDir)) {
    const pastStop = strategy === "project" && stopDir !== undefined && !isInside(stopDir, folder.path);
    if (folder.path !== cwd && !pastStop) yield folder;
  }
}

function searchIn(folder: SearchFolder, name: string, wanted: Wanted, opener: Opener): Root | undefined {
  const { formats, reader } = opener;
  const places = folder.isGlobalConfig ? globalPlaces(formats) : (wanted.search.places ?? defaultPlaces(name, formats));
  for (const file of existingPlaces(reader, folder.path, places)) {
    const root = rootOf(file, name, opener);
    if (!isManifest(file) || mayHoldKey(file, root.format ?? "json", name, opener)) return root;
    reader.dismiss(file);
  }
  return undefined;
}

function rootOf(file: string, name: string | undefined, opener: Opener): Root {
  const format = opener.formats.nameFor(file) ?? (extname(file) === "" ? "rc" : "text");
  return { file, format, key: isManifest(file) ? name : undefined };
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

/** The paths that an overlay of any profile starts with. */
export function stemsOf(roots: readonly Root[], { name, cwd, files, profilePassed }: Wanted, opener: Opener): string[] {
  if (files && !profilePassed) return [];
  const stemOfRoot = ({ file, overlay }: Root) =>
    overlay ? file.slice(0, -`.${overlay}${extname(file)}`.length) : join(dirname(file), stemOf(file, name, opener));
  return roots.length > 0 ? roots.map(stemOfRoot) : [join(cwd, `${name}.config`)];
}

function stemOf(file: string, name: string | undefined, { formats }: Opener): string {
  if (name !== undefined && isManifest(file)) return `${name}.config`;
  return basename(file, formats.nameFor(file) ? extname(file) : "");
}

/** An overlay that exists in several formats is loaded in all of them, the first in search order on top. */
function overlaysOf(folder: string, stem: string, { profiles }: Wanted, { formats, reader }: Opener): Root[] {
  const middles = new Set([...profiles, "local", ...profiles.map((profile) => `${profile}.local`)]);
  const extensions = [...formats.searched].reverse();
  const places = [...middles].flatMap((middle) => extensions.map((extension) => `${stem}.${middle}.${extension}`));
  const overlayOf = (file: string) => basename(file, extname(file)).slice(stem.length + 1);
  return existingPlaces(reader, folder, places).map((file) => ({ file, overlay: overlayOf(file) }));
}
