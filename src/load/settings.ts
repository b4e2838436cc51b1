import { resolve } from "node:path";
import { REAL_DISK } from "../files/disk.js";
import { resolvePath } from "../files/paths.js";
import { Formats } from "../formats/registry.js";
import type { Settings } from "../layers/loading.js";
import type { DotenvOptions } from "../layers/options.js";
import { Variables } from "../layers/variables/environment.js";
import { adapterFor } from "../libraries/index.js";
import type { Limits } from "../model/issues/issue.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { formatIssue } from "../model/issues/render.js";
import { wordsOf } from "../model/path.js";
import { ANY } from "../model/shape/shape.js";
import { checkOptions, unknownInOptions } from "./check-options.js";
import { HANDOVER } from "./handover-name.js";
import type { LoadOptions } from "./options.js";

const marking = (): typeof import("../model/shape/marks-option.js") => require("../model/shape/marks-option.js");

/** Set by the Vite plugin for a `runtime` build. It is no option, since `exposed()` must otherwise be whole. */
export const EXPOSED_LATER = Symbol.for("inlay-config.exposed-later");

const handover = (): typeof import("./handover.js") => require("./handover.js");

export function settingsOf(asked: LoadOptions): Settings {
  checkOptions(asked);
  const prefix =
    asked.envPrefix ?? (asked.name === undefined ? false : `${wordsOf(asked.name).join("_").toUpperCase()}_`);
  const isUnderRun = (asked.env ?? process.env)[HANDOVER] !== undefined;
  const run = isUnderRun ? handover().underRun(asked, prefix === false ? asked.name : prefix) : undefined;
  const options = run?.options ?? asked;
  const { name, file, schema, dotenv, secretsDir, confineTo, search = {}, env = process.env } = options;
  const cwd = resolve(options.cwd ?? "");
  const absolute = (paths: string | readonly string[]) => [paths].flat().map((path) => resolve(cwd, path));
  const named = [(options.profile ?? new Variables(env).get("NODE_ENV")) || []].flat();
  const profiles = [
    ...new Set(
      named
        .flatMap((text) => text.split(","))
        .map((one) => one.trim())
        .filter(Boolean),
    ),
  ];

  const shape = schema ? adapterFor(schema).describe(schema) : ANY;
  const given = Object.entries(options.limits ?? {}).filter(([, limit]) => limit !== undefined);
  const limits: Limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
  return {
    name,
    cwd,
    env,
    profiles,
    profileOption: options.profile === undefined ? undefined : options.profile === false ? "none" : "named",
    requireOverlay: options.requireOverlay ?? [],
    schema,
    limits,
    files:
      file === undefined
        ? undefined
        : [file]
            .flat()
            .map((one) => (typeof one === "string" ? { path: one } : one))
            .map((one) => ({ ...one, path: resolve(cwd, one.path) })),
    shape: options.marks ? marking().withMarksOption(shape, options.marks) : shape,
    search: { ...search, stopDir: search.stopDir && resolve(cwd, search.stopDir) },
    prefix: prefix === false ? undefined : prefix,
    dotenv: dotenvOptionsOf(dotenv),
    secretsDirs: [secretsDir ?? []].flat().map((folder) => resolvePath(folder, cwd)),
    confineTo: confineTo === undefined ? undefined : absolute(confineTo),
    formats: new Formats(options.formats),
    defaults: options.defaults,
    overrides: options.overrides,
    argv: options.argv ?? [],
    sources: options.sources ?? [],
    resolvers: options.resolvers ?? {},
    resolverTimeout: options.resolverTimeout,
    sops: options.sops ?? false,
    local: options.local ?? true,
    exposedLater: EXPOSED_LATER in options,
    unknownKeys: options.unknownKeys ?? "warn",
    onWarning: options.onWarning ?? ((warning) => process.emitWarning(formatIssue(warning, cwd), "ConfigWarning")),
    disk: run?.disk ?? REAL_DISK,
    remarks: unknownInOptions(options),
    context: options.context,
    interpolate: options.interpolate ?? true,
    encoding: options.encoding,
    strictTypes: options.strictTypes ?? false,
    offline: options.offline ?? false,
    freeze: options.freeze ?? false,
    allowCode: options.allowCode ?? true,
  };
}

function dotenvOptionsOf(given: LoadOptions["dotenv"]): DotenvOptions | undefined {
  if (typeof given !== "object") return given ? {} : undefined;
  return "length" in given ? { files: given } : given;
}
