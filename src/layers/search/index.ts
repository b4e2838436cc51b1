import { join } from "node:path";
import { asProblem } from "../../model/issues/finding.js";
import { inline, listed } from "../../model/issues/wording.js";
import { isInside, valueAt } from "../../model/path.js";
import { isPromise } from "../../model/waiting.js";
import type { Loading } from "../loading.js";
import { openFile } from "../open.js";
import { Environment } from "../variables/environment.js";
import type { SearchFolder } from "./explorer.js";
import { overlaysOf } from "./overlays.js";
import {
  byFolder,
  defaultPlaces,
  existingPlaces,
  globalPlaces,
  isManifest,
  keyInManifest,
  type Places,
} from "./places.js";
import { type Discovery, type Root, rootOf, stemOf } from "./roots.js";

const explorer = (): typeof import("./explorer.js") => require("./explorer.js");

/** The files that were named, or else those that the search finds, with their overlays. */
export function findFiles(loading: Loading): Discovery {
  const { name, files, profileOption } = loading;
  if (!files) return name === undefined ? { roots: [] } : search(name, loading);
  const roots = files.map(({ path, format, ...others }) => {
    if (format && !loading.formats.named(format))
      throw new TypeError(`the option "file" names the unknown format "${format}"`);
    return { ...rootOf(path, loading), ...others, ...(format && { format }) };
  });
  const stems = profileOption === "named" ? roots.map((root) => stemOf(root, loading)) : [];
  return { roots: [...roots, ...stems.flatMap((stem) => overlaysAt(stem, loading))] };
}

function search(name: string, loading: Loading): Discovery {
  const { cwd, formats, findings, search: options } = loading;
  const places = byFolder(options.places ?? defaultPlaces(name, formats));
  const searched: string[] = [];
  for (const { path, isGlobalConfig } of foldersToSearch(name, loading)) {
    searched.push(path);
    const root = searchIn(path, isGlobalConfig ? byFolder(globalPlaces(formats)) : places, name, loading);
    if (root) return { roots: [root, ...overlaysAt(stemOf(root, loading), loading)] };
  }
  const files = [`${name}.config.*`, `.${name}rc`, `.${name}rc.*`, `.config/${name}rc.*`];
  const usual = [...files, `a "${name}" key in package.json`];
  const looked = [`Looked for ${listed(options.places ?? usual, "and")} in:`, ...searched.map(inline)].join("\n  ");
  if (options.required) {
    const message = `no config file was found, and one is required. ${looked}`;
    findings.push({ code: "not-found", message, path: [], origin: { kind: "file", file: cwd }, hasLines: true });
  }
  for (const folder of searched) {
    const roots = overlaysAt(join(folder, `${name}.config`), loading);
    if (roots.length > 0) return { roots };
  }
  return options.required ? { roots: [] } : { roots: [], nothingFound: `No config file was found. ${looked}` };
}

/** Every strategy starts in `cwd`, so cosmiconfig is only loaded once the search has to go further. */
function* foldersToSearch(name: string, { cwd, search }: Loading): Generator<SearchFolder> {
  yield { path: cwd, isGlobalConfig: false };
  const { stopDir, strategy = stopDir ? "global" : "project" } = search;
  if (strategy === "none") return;
  const { searchFolders } = explorer();
  for (const folder of searchFolders(name, cwd, strategy, stopDir)) {
    const pastStop = strategy === "project" && stopDir !== undefined && !isInside(stopDir, folder.path);
    if (folder.path !== cwd && !pastStop) yield folder;
  }
}

function searchIn(folder: string, places: Places, name: string, loading: Loading): Root | undefined {
  for (const file of existingPlaces(loading.reader, folder, places)) {
    const root = rootOf(file, loading);
    if (!isManifest(file) || mayHoldKey(root, name, loading)) return root;
    loading.reader.dismiss(file);
  }
  return undefined;
}

/** A manifest that cannot be read or parsed may hold the key, unless its text shows otherwise. Loading it says why. */
function mayHoldKey({ file, format = "json" }: Root, name: string, loading: Loading): boolean {
  if (!loading.reader.allows(file)) return false;
  try {
    const { content } = loading.reader.read(file);
    const asKey = (after: string) => /^["']?\s*:/.test(after);
    const lastKey = name.slice(name.lastIndexOf(".") + 1);
    if (typeof content === "string" && !content.split(lastKey).slice(1).some(asKey)) return false;
    const parsed = openFile(file, format, undefined, new Environment([]), loading);
    // A format of the user's own may give a promise. The load waits for that, and the search takes the key to be there.
    if (isPromise(parsed)) return true;
    return parsed.failure !== undefined || (valueAt(parsed.value, keyInManifest(parsed.value, name)) ?? null) !== null;
  } catch (caught) {
    return asProblem(caught).code !== "not-found";
  }
}

const overlaysAt = (stem: string, loading: Loading) =>
  overlaysOf({ stem, extensions: loading.formats.searched }, loading);
