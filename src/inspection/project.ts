// The `inlay` key of a package.json, and the workspaces that have one.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { loadConfigSync } from "../load/index.js";
import { UsageError } from "../model/issues/faults.js";
import { nearest } from "../model/issues/nearest.js";
import { didYouMean } from "../model/issues/wording.js";
import { isTable, own } from "../model/value.js";

/** A package whose package.json has the `inlay` key. */
export interface Project {
  readonly folder: string;
  /** What stands for `--schema`, with an absolute path. */
  readonly schema: string | undefined;
  /** The profiles to check, each of which may be several with commas. */
  readonly profiles: readonly string[] | undefined;
  readonly deployments: readonly DeploymentEntry[];
}

/** Where to get the manifests of one deployment: from files, or from what a program prints. */
export interface DeploymentEntry {
  readonly file?: string | readonly string[];
  readonly run?: readonly string[];
  readonly container?: string;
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

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText);

export function projectIn(folder: string): Project | undefined {
  const key = own(manifestIn(folder), "inlay");
  if (key === undefined) return undefined;
  const fault = (what: string, expected: string) =>
    new UsageError(`"${what}" in ${join(folder, "package.json")} must be ${expected}`);
  const expected = '{ "schema": "./options.ts", "profiles": ["staging"] }, or a part of that';
  if (!isTable(key)) throw fault("inlay", expected);
  const { schema, profiles, deployments = [], ...others } = key;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw fault("inlay", expected + didYouMean(nearest(unknown, ["schema", "profiles", "deployments"])));
  if (schema !== undefined && typeof schema !== "string") throw fault("inlay", expected);
  if (profiles !== undefined && !isTexts(profiles)) throw fault("inlay", expected);
  if (!Array.isArray(deployments) || !deployments.every(isDeploymentEntry))
    throw fault(
      "inlay.deployments",
      'a list of { "file": "k8s/app.yaml" } or { "run": ["helm", "template", "chart"] }, each of which may have a "container"',
    );
  return { folder, schema: schema && resolve(folder, schema), profiles, deployments };
}

function isDeploymentEntry(entry: unknown): entry is DeploymentEntry {
  if (!isTable(entry)) return false;
  const { file, run, container, ...others } = entry;
  const isFilled = (list: unknown) => isTexts(list) && list.length > 0;
  return (
    Object.keys(others).length === 0 &&
    (file !== undefined || run !== undefined) &&
    (file === undefined || isFilled([file].flat())) &&
    (run === undefined || isFilled(run)) &&
    (container === undefined || isText(container))
  );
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
export function packagesIn(root: string, written: readonly string[]): string[] {
  const matches = (pattern: string) =>
    globSync(`${pattern}/package.json`, { cwd: root, ignore: ["**/node_modules/**"], expandDirectories: false });
  const wanted = new Set<string>();
  let negations: string[] = [];
  // These are npm's rules. `!!` is no negation, and a path starts at the root whether or not it has a slash in front.
  for (const one of written) {
    const [, marks = "", rest = ""] = /^(!*)(?:\.?\/+)?(.*?)\/*$/s.exec(one.replaceAll("\\", "/")) ?? [];
    const pattern = rest || ".";
    if (marks.length % 2 === 1) {
      negations.push(pattern);
      continue;
    }
    // A later pattern that a negation covers takes that whole negation back.
    negations = negations.filter((negation) => !covers(negation, pattern));
    for (const file of matches(pattern)) wanted.add(file);
  }
  for (const file of negations.flatMap(matches)) wanted.delete(file);
  return [...new Set([root, ...[...wanted].sort().map((file) => dirname(resolve(root, file)))])];
}

/** Whether a glob matches a text, which may be another glob. */
function covers(glob: string, text: string): boolean {
  const signs: Record<string, string> = {
    "**/": "(?:.*/)?",
    "**": ".*",
    "*": "[^/]*",
    "?": "[^/]",
    "{": "(?:",
    ",": "|",
    "}": ")",
  };
  const source = glob.replace(/\*\*\/?|[*?]|\{[^{}]*\}|[^\w/]/g, (part) =>
    part.length > 1 && part.startsWith("{")
      ? part.replace(/[^\w/]/g, (sign) => signs[sign] ?? `\\${sign}`)
      : (signs[part] ?? `\\${part}`),
  );
  return new RegExp(`^${source}$`).test(text);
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
