// The `inlay` key of a package.json, and the workspaces that have one.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { readOptionsModule } from "../../integrations/shared/options-module.js";
import { loadConfigSync } from "../../load/index.js";
import type { LoadOptions } from "../../load/options.js";
import { nearest } from "../../model/issues/nearest.js";
import { didYouMean } from "../../model/issues/wording.js";
import { isTable, own } from "../../model/value.js";
import { UsageError } from "./faults.js";

/** A package whose package.json has the `inlay` key. */
export interface Project {
  readonly folder: string;
  /** What stands for `--schema`, with an absolute path. */
  readonly schema: string | undefined;
  /** The profiles to check, each of which may be several with commas. */
  readonly profiles: readonly string[] | undefined;
}

function manifestIn(folder: string): unknown {
  const file = join(folder, "package.json");
  if (!existsSync(file)) return undefined;
  try {
    return JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, "")) ?? {};
  } catch {
    // One that is broken may still have the key.
    if (/"(?:inlay|workspaces)"\s*:/.test(readFileSync(file, "utf8")))
      throw new UsageError(`${file} is not valid JSON`);
    return {};
  }
}

export function projectIn(folder: string): Project | undefined {
  const key = own(manifestIn(folder), "inlay");
  if (key === undefined) return undefined;
  const { schema, profiles, ...others } = Object(key);
  const [unknown] = Object.keys(others);
  const isList = Array.isArray(profiles) && profiles.every((one) => typeof one === "string" && one !== "");
  if (
    !isTable(key) ||
    unknown !== undefined ||
    !(schema === undefined || typeof schema === "string") ||
    !(profiles === undefined || isList)
  ) {
    const meant = isTable(key) && unknown !== undefined ? didYouMean(nearest(unknown, ["schema", "profiles"])) : "";
    throw new UsageError(
      `"inlay" in ${join(folder, "package.json")} must be { "schema": "./options.ts", "profiles": ["staging"] }, or a part of that${meant}`,
    );
  }
  return { folder, schema: schema && resolve(folder, schema), profiles };
}

function foldersAbove(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersAbove(dirname(folder))];
}

export const nearestPackage = (folder: string) =>
  foldersAbove(folder).find((one) => existsSync(join(one, "package.json")));

/** The project of the nearest package.json, if that has the key. */
export function nearestProject(cwd: string): Project | undefined {
  const folder = nearestPackage(cwd);
  return folder === undefined ? undefined : projectIn(folder);
}

/** The folders below `root` that match, and have a package.json. A pattern that starts with `!` leaves some out. */
export function packagesIn(root: string, patterns: readonly string[]): string[] {
  const manifests = patterns.map((pattern) => `${pattern.replace(/\/+$/, "")}/package.json`);
  const found = globSync(manifests, { cwd: root, ignore: ["**/node_modules/**"], expandDirectories: false });
  return [...new Set([root, ...found.sort().map((file) => dirname(resolve(root, file)))])];
}

/** The npm, Yarn or pnpm workspace around `cwd`. */
export function workspaceAround(cwd: string): { root: string; packages: string[] } | undefined {
  for (const root of foldersAbove(cwd)) {
    const file = join(root, "pnpm-workspace.yaml");
    const listed = existsSync(file)
      ? loadConfigSync({ file, interpolate: false }).config
      : own(manifestIn(root), "workspaces");
    const patterns = Array.isArray(listed) ? listed : own(listed, "packages");
    if (Array.isArray(patterns)) return { root, packages: packagesIn(root, patterns.map(String)) };
  }
  return undefined;
}

/** The options that a project's module gives, as if the program ran in the project's folder. */
export async function optionsOfProject({
  folder,
  schema,
}: Project): Promise<{ options: LoadOptions; files: readonly string[] }> {
  if (schema === undefined) throw new UsageError(`"inlay" in ${join(folder, "package.json")} names no "schema"`);
  const { options, files } = await readOptionsModule(schema, folder);
  return {
    options: {
      ...options,
      name: options.name ?? defaultName(options, schema),
      cwd: resolve(folder, options.cwd ?? ""),
      argv: undefined,
    },
    files,
  };
}

/** A module that exports only a schema names no config. `shop.schema.ts`, as `inlay init` writes it, is for `shop`. */
export function defaultName({ file, envPrefix }: LoadOptions, schema: string): string | undefined {
  return file === undefined && envPrefix === undefined
    ? /([^\\/]+)\.schema\.\w+(?:#.*)?$/.exec(schema)?.[1]
    : undefined;
}
