import { resolve } from "node:path";
import { wordsOf } from "../base/path.js";
import { Formats } from "../formats/registry.js";
import { usualDotenvFiles, Variables } from "../layers/environment.js";
import { DEFAULT_LIMITS, type Limits } from "../report/limits.js";
import { shapeOf } from "../shape/read.js";
import { ANY } from "../shape/shape.js";
import { nodeOf } from "../shape/valibot.js";
import { checkOptions } from "./check-options.js";
import type { LoadOptions } from "./options.js";

export type Settings = ReturnType<typeof settingsOf>;

/** The options with their defaults filled in and their paths made absolute. */
export function settingsOf(options: LoadOptions) {
  checkOptions(options);
  const { name, file, schema, dotenv, secretsDir, confineTo, search = {}, env = process.env } = options;
  const cwd = resolve(options.cwd ?? "");
  const absolute = (paths: string | readonly string[]) => [paths].flat().map((path) => resolve(cwd, path));
  const profile = (options.profile ?? new Variables(env).get("NODE_ENV")) || undefined;
  const prefix = options.envPrefix ?? (name === undefined ? false : `${wordsOf(name).join("_").toUpperCase()}_`);
  const given = Object.entries(options.limits ?? {}).filter(([, limit]) => limit !== undefined);
  const limits: Limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
  return {
    name,
    cwd,
    env,
    profile,
    limits,
    files: file === undefined ? undefined : absolute(file),
    shape: schema ? shapeOf(nodeOf(schema)) : ANY,
    search: { ...search, stopDir: search.stopDir && resolve(cwd, search.stopDir) },
    profilePassed: typeof options.profile === "string",
    prefix: prefix === false ? undefined : prefix,
    dotenv: dotenv === true ? usualDotenvFiles(cwd, profile) : absolute(dotenv || []),
    secretsDir: secretsDir && resolve(cwd, secretsDir),
    confineTo: confineTo === undefined ? undefined : absolute(confineTo),
    formats: new Formats(options.formats),
    defaults: options.defaults,
    overrides: options.overrides,
    argv: options.argv ?? [],
    sources: options.sources ?? [],
    unknownKeys: options.unknownKeys ?? "warn",
    onWarning: options.onWarning,
    context: options.context,
    interpolate: options.interpolate ?? true,
    encoding: options.encoding,
    freeze: options.freeze ?? false,
    allowCode: options.allowCode ?? true,
  };
}
