import type { InferOutput } from "valibot";
import type { Path } from "../base/path.js";
import type { Explanation } from "../disclose/explain.js";
import type { SearchOptions } from "../discover/discover.js";
import type { CustomFormat } from "../formats/registry.js";
import type { Source } from "../layers/sources.js";
import type { Issue } from "../report/issue.js";
import type { Limits } from "../report/limits.js";
import type { AnySchema } from "../shape/valibot.js";

/** What to load, and how. */
export interface LoadOptions<Schema extends AnySchema | undefined = AnySchema | undefined> {
  /** What to search for. It also gives the prefix of variables: `my-app` gives `MY_APP_`. */
  readonly name?: string | undefined;
  /** Files to load, in order, instead of searching. */
  readonly file?: string | readonly string[] | undefined;
  /** A valibot schema. Without one, `config` is `unknown`. */
  readonly schema?: Schema;
  /** Where the search and relative options start. Default: `process.cwd()`. */
  readonly cwd?: string | undefined;
  /** Where to search. */
  readonly search?: SearchOptions | undefined;
  /** Names the overlay files; `false` for no profile. Default: `NODE_ENV` of `env`. */
  readonly profile?: string | false | undefined;
  /** The lowest layer, above the schema's own defaults. */
  readonly defaults?: unknown;
  /** The highest layer. */
  readonly overrides?: unknown;
  /** The variables to read. Default: `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Such as `"SHOP_"`; `false` for no prefixed variables. Default: from `name`. */
  readonly envPrefix?: string | false | undefined;
  /** `.env` files to read, or `true` for `.env`, `.env.local` and those of the profile. */
  readonly dotenv?: boolean | readonly string[] | undefined;
  /** A folder of one-value files, named like variables without the prefix. */
  readonly secretsDir?: string | undefined;
  /** Command-line arguments, such as `process.argv.slice(2)`. Flags outside the schema are left alone. */
  readonly argv?: readonly string[] | undefined;
  /** Values from outside, layered in order above the files. */
  readonly sources?: readonly Source[] | undefined;
  /** Extra formats, by extension. */
  readonly formats?: Readonly<Record<string, CustomFormat>> | undefined;
  /** What to do about keys that the schema would drop. Default: `"warn"`. */
  readonly unknownKeys?: "warn" | "error" | "ignore" | undefined;
  /** Gets each warning. Default: `process.emitWarning`. */
  readonly onWarning?: ((warning: Issue) => void) | undefined;
  /** Handed to validators, and to modules that export a function. */
  readonly context?: unknown;
  /** Whether `${VAR}` works in config files. Default: `true`. */
  readonly interpolate?: boolean | undefined;
  /** The encoding of files that are not Unicode, such as `"shift_jis"`. */
  readonly encoding?: string | undefined;
  /** Deep-freezes the objects and lists of `config`. */
  readonly freeze?: boolean | undefined;
  /** Refuses any file whose real path is outside these folders. */
  readonly confineTo?: string | readonly string[] | undefined;
  /** With `false`, no JavaScript or TypeScript config is run. Default: `true`. */
  readonly allowCode?: boolean | undefined;
  /** Changes the bounds on one load. */
  readonly limits?: Partial<Limits> | undefined;
}

/** The type of `config` for a schema. */
export type ConfigOf<Schema extends AnySchema | undefined> = Schema extends AnySchema ? InferOutput<Schema> : unknown;

/** A loaded configuration. */
export interface LoadResult<Config = unknown> {
  /** The schema's output. Secrets are plain here, and only here. */
  readonly config: Config;
  /** The absolute path of every file that was read. */
  readonly files: readonly string[];
  /** Issues that did not stop the load. */
  readonly warnings: readonly Issue[];
  /** Where the value at `"db.hosts.0"` or a list of keys came from; `undefined` if there is no such value. */
  explain(path: string | Path): Explanation | undefined;
  /** A copy of `config` that is safe to log. */
  redacted(): unknown;
}
