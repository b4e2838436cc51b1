import { basename } from "node:path";
import { ConfigError, type LoadOptions, loadConfig, loadConfigSync } from "../../index.js";

const OPTIONS = [
  "formats",
  "interpolate",
  "env",
  "resolvers",
  "context",
  "encoding",
  "confineTo",
  "allowCode",
  "limits",
  "onWarning",
  "cwd",
] as const;

/** The options of a load that concern one file and its includes. `interpolate` is off unless `env` or `resolvers` is given. */
export type LoadersOptions = Pick<LoadOptions, (typeof OPTIONS)[number]>;

/** A loader for cosmiconfig. It reads the file again itself, to get its encoding right. */
export type Loader = (file: string, content: string) => unknown;

const EXTENSIONS = "json jsonc json5 yaml yml toml ini xml js mjs cjs ts mts cts jsonl ndjson csv tsv env".split(" ");

/** The `loaders` option for `cosmiconfig` and `cosmiconfigSync`, which gain includes, more formats and located errors. */
export function loaders(options: LoadersOptions = {}): Record<string, Loader> {
  const unknown = Object.keys(options).find((name) => !OPTIONS.some((known) => known === name));
  if (unknown) throw new TypeError(`loaders: unknown option "${unknown}"; the options are ${OPTIONS.join(", ")}`);
  // The files of such tools often hold templates of their own, such as "v${version}".
  const interpolate = options.interpolate ?? Boolean(options.env ?? options.resolvers);
  const loader: Loader = (file, content) =>
    /^package\.(?:json|yaml)$/.test(basename(file))
      ? loadManifest({ ...options, interpolate, file }, file, content)
      : loadFile({ ...options, interpolate, file });
  const added = Object.keys(options.formats ?? {}).map((extension) => extension.replace(/^\./, ""));
  return Object.fromEntries([["noExt", loader], ...[...EXTENSIONS, ...added].map((name) => [`.${name}`, loader])]);
}

/** `undefined` is how a loader says that a file holds nothing. */
const configOf = ({ config, explain }: ReturnType<typeof loadConfigSync>) =>
  explain([])?.origin.kind === "file" ? config : undefined;

/**
 * A loader is not told which explorer calls it. So a file that must be waited for gives an object that the async
 * explorer awaits, and that throws when the sync one looks at it for `$import`.
 */
function loadFile(options: LoadOptions): unknown {
  try {
    return configOf(loadConfigSync(options));
  } catch (error) {
    if (!(error instanceof ConfigError && error.needsAsync)) throw error;
    return {
      // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited
      then: (...handlers: [() => void, () => void]) =>
        loadConfig(options)
          .then(configOf)
          .then(...handlers),
      get $import() {
        throw error;
      },
    };
  }
}

/** Only cosmiconfig knows which key is the tool's, so a key is loaded when it is asked for. */
function loadManifest(options: LoadOptions, file: string, content: string): unknown {
  const whole = () => loadConfigSync({ ...options, interpolate: false }).config;
  let manifest: unknown;
  try {
    manifest = file.endsWith(".json") ? JSON.parse(content) : whole();
  } catch {
    manifest = whole();
  }
  const lazy = Object.entries(manifest ?? {}).map(([name, value]) => {
    const get = () => (value === null ? null : loadConfigSync({ ...options, name, envPrefix: false }).config);
    return [name, { enumerable: true, get }];
  });
  return Object.defineProperties({}, Object.fromEntries(lazy));
}
