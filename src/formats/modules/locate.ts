import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Reader } from "../../files/reader.js";
import { own } from "../../model/value.js";
import { toolFor } from "./tools.js";

const EXTENSIONS = [".js", ".ts", ".mjs", ".mts", ".cjs", ".cts", ".json"];

/** The paths that a relative or absolute specifier could mean, or `undefined` for a package's. */
export function pathsOf(specifier: string, from: string): string[] | undefined {
  if (specifier.startsWith("file:")) return [fileURLToPath(specifier)];
  if (!/^\.\.?(?:[\\/]|$)/.test(specifier) && !isAbsolute(specifier)) return undefined;
  const path = resolve(dirname(from), specifier) + (/(?:^|\/)\.{0,2}$/.test(specifier) ? "/" : "");
  // To `import`, a specifier is a URL.
  return /[%?#]/.test(specifier) && URL.canParse(specifier, "file:///")
    ? [path, urlPath(specifier, from) ?? path]
    : [path];
}

function urlPath(specifier: string, from: string): string | undefined {
  try {
    return fileURLToPath(new URL(specifier, pathToFileURL(from)));
  } catch {
    return undefined;
  }
}

/** The file that a path means, by Node's rules for `require` and by TypeScript's. Every look is the reader's. */
export function fileAt(path: string, reader: Reader, entersPackage = true): string | undefined {
  const isFile = (candidate: string) => reader.kind(candidate) === "file";
  const asFile = [path, path.replace(/\.([cm]?)js$/, ".$1ts"), ...EXTENSIONS.map((extension) => path + extension)];
  const file = path.endsWith("/") ? undefined : asFile.find(isFile);
  if (file) return file;
  const main = entersPackage ? mainOf(join(path, "package.json"), reader) : undefined;
  const viaMain = main === undefined ? undefined : fileAt(resolve(path, main), reader, false);
  return viaMain ?? EXTENSIONS.map((extension) => join(path, `index${extension}`)).find(isFile);
}

function mainOf(manifest: string, reader: Reader): string | undefined {
  try {
    const main = own(JSON.parse(reader.peek(manifest)), "main");
    return typeof main === "string" ? main : undefined;
  } catch {
    return undefined;
  }
}

/** The paths that the `paths` and `baseUrl` of the nearest tsconfig.json make of a specifier. */
export function aliasedPaths(specifier: string, from: string, reader: Reader): string[] {
  if (from.includes("node_modules")) return [];
  for (let folder = dirname(from), last = ""; folder !== last; [last, folder] = [folder, dirname(folder)]) {
    const file = join(folder, "tsconfig.json");
    if (reader.kind(file) === "file") return pathsBy(file, specifier, reader, true);
  }
  return [];
}

function pathsBy(path: string, specifier: string, reader: Reader, followsReferences: boolean): string[] {
  // Reading it properly costs as much as the rest of a load, so the text is looked at first.
  if (!/"(?:paths|baseUrl|extends|references)"/.test(reader.peek(path))) return [];
  const tool = toolFor<typeof import("get-tsconfig")>("get-tsconfig", path);
  try {
    const config = tool?.parseTsconfig(path);
    const own = (config && tool?.createPathsMatcher({ path, config })?.(specifier)) ?? [];
    const referenced = (followsReferences && config?.references) || [];
    const fileOf = (written: string) =>
      resolve(dirname(path), written, written.endsWith(".json") ? "" : "tsconfig.json");
    return [...own, ...referenced.flatMap((other) => pathsBy(fileOf(other.path), specifier, reader, false))];
  } catch {
    // A tsconfig that extends a package which production does not have must not stop a config that needs no alias.
    return [];
  }
}
