// What the package.json and the tsconfig.json above a module say about it.
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { TsConfigJsonResolved } from "get-tsconfig";
import type { Reader } from "../../files/reader.js";
import { DEFAULT_LIMITS } from "../../model/issues/limits.js";
import { isNewIn, own } from "../../model/value.js";
import { parseJson } from "../json/index.js";
import { toolFor } from "./tools.js";

export type CompilerOptions = NonNullable<TsConfigJsonResolved["compilerOptions"]>;

function fileAbove(name: string, from: string, reader: Reader): string | undefined {
  for (let folder = dirname(from), last = ""; folder !== last; [last, folder] = [folder, dirname(folder)])
    if (reader.kind(join(folder, name)) === "file") return join(folder, name);
  return undefined;
}

export function manifestField(manifest: string, name: string, reader: Reader): unknown {
  try {
    return own(JSON.parse(reader.peek(manifest)), name);
  } catch {
    return undefined;
  }
}

/** Whether a file's extension, or else its package, says that it is an ES module. */
export function isEsByName(file: string, reader: Reader): boolean {
  const [, letter] = /\.([cm])[jt]s$/i.exec(file) ?? [];
  const manifest = letter ? undefined : fileAbove("package.json", file, reader);
  return manifest ? manifestField(manifest, "type", reader) === "module" : letter?.toLowerCase() === "m";
}

/** The nearest tsconfig.json, then the projects that it refers to. Those whose text has no word that `matters` are left out. */
function tsconfigsOf(from: string, reader: Reader, matters: RegExp) {
  const tool = () => toolFor<typeof import("get-tsconfig")>("get-tsconfig", from);
  const read = (path: string | undefined) => {
    try {
      if (path) watchExtended(path, reader);
      const config = path && matters.test(reader.peek(path)) ? tool()?.parseTsconfig(path) : undefined;
      return config && path ? [{ path, config, tool: tool() }] : [];
    } catch {
      // A tsconfig that extends a package which production does not have must not stop a config that does not need it.
      return [];
    }
  };
  const nearest = read(from.includes("node_modules") ? undefined : fileAbove("tsconfig.json", from, reader));
  const referenced = nearest.flatMap(({ path, config }) =>
    (config.references ?? []).map((other) =>
      resolve(dirname(path), other.path, other.path.endsWith(".json") ? "" : "tsconfig.json"),
    ),
  );
  return [...nearest, ...referenced.flatMap(read)];
}

/** get-tsconfig reads the files of `extends` by itself, so the reader is shown the local ones. */
function watchExtended(tsconfig: string, reader: Reader, seen = new Set<string>()): void {
  const text = isNewIn(seen, tsconfig) ? reader.peek(tsconfig) : "";
  const bases = text.includes('"extends"') ? own(parseJson(text.trim(), DEFAULT_LIMITS), "extends") : [];
  for (const base of [bases]
    .flat()
    .map(String)
    .filter((path) => path.startsWith(".") || isAbsolute(path))) {
    const file = resolve(dirname(tsconfig), base);
    watchExtended(reader.kind(file) === "file" || file.endsWith(".json") ? file : `${file}.json`, reader, seen);
  }
}

/** `undefined` where there is no tsconfig.json. */
export function compilerOptionsOf(file: string, reader: Reader): CompilerOptions | undefined {
  if (!fileAbove("tsconfig.json", file, reader)) return undefined;
  return Object.assign(
    {},
    ...tsconfigsOf(file, reader, /./)
      .reverse()
      .map(({ config }) => config.compilerOptions),
  );
}

/** The paths that `paths` and `baseUrl` make of a specifier. */
export function aliasedPaths(specifier: string, from: string, reader: Reader): string[] {
  const configs = tsconfigsOf(from, reader, /"(?:paths|baseUrl|extends|references)"/);
  return configs.flatMap(({ tool, ...tsconfig }) => tool?.createPathsMatcher(tsconfig)?.(specifier) ?? []);
}
