import type { CustomFormat } from "../formats/format.js";
import type { DotenvOptions, FileOptions, Resolver, ResolverObject, SearchOptions, Source } from "../layers/options.js";
import type { AnySchema } from "../libraries/index.js";
import type { Explanation, Issue, Limits } from "../model/issues/issue.js";
import type { Path } from "../model/path.js";
import type { MarksOption } from "../model/shape/marks-option.js";

/** What to load, and how. */
export interface LoadOptions<
  Schema extends AnySchema | undefined = AnySchema | undefined,
  Marks extends MarksOption = MarksOption,
> {
  /** What to search for. It also gives the prefix of variables: `my-app` gives `MY_APP_`. */
  readonly name?: string | undefined;
  /** Files to load, in order, instead of searching. */
  readonly file?: string | FileOptions | readonly (string | FileOptions)[] | undefined;
  /** A schema of valibot, Zod or any other Standard Schema library. Without one, `config` is `unknown`. */
  readonly schema?: Schema;
  /** Marks by path, for any library or none: `{ "db.password": { secret: true } }`. */
  readonly marks?: Marks | undefined;
  /** Where the search and relative options start. Default: `process.cwd()`. */
  readonly cwd?: string | undefined;
  /** Where to search. */
  readonly search?: SearchOptions | undefined;
  /** Names the overlay files: one, or several as a list or with commas; `false` for none. Default: `NODE_ENV`. */
  readonly profile?: string | readonly string[] | false | undefined;
  /** The profiles that must have an overlay, such as `["production"]`. Under one, its absence is a `not-found` issue. */
  readonly requireOverlay?: readonly string[] | undefined;
  /** With `false`, no local overlay and no `.env*.local` file is read. Default: `true`. */
  readonly local?: boolean | undefined;
  /** The lowest layer, above the schema's own defaults. */
  readonly defaults?: unknown;
  /** The highest layer. */
  readonly overrides?: unknown;
  /** The variables to read. Default: `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Such as `"SHOP_"`; `false` for no prefixed variables. Default: from `name`. */
  readonly envPrefix?: string | false | undefined;
  /** `.env` files to read, or `true` for `.env`, `.env.local` and those of the profile. */
  readonly dotenv?: boolean | readonly string[] | DotenvOptions | undefined;
  /** Folders of one-value files, named like variables without the prefix. Subfolders nest, and a later folder wins. */
  readonly secretsDir?: string | readonly string[] | undefined;
  /** Command-line arguments, such as `process.argv.slice(2)`. Flags outside the schema are left alone. */
  readonly argv?: readonly string[] | undefined;
  /** Values from outside, layered in order above the files. */
  readonly sources?: readonly Source[] | undefined;
  /** What `${name:reference}` in a config file calls, by name. */
  readonly resolvers?: Readonly<Record<string, Resolver | ResolverObject>> | undefined;
  /** The milliseconds after which a call of a resolver counts as failed. Default: no limit. */
  readonly resolverTimeout?: number | undefined;
  /** Decrypts the files that SOPS has encrypted, by running `sops`. Default: `false`. */
  readonly sops?: boolean | undefined;
  /** Extra formats by extension: your own, or the name of a built-in one, as in `{ ".cfg": "ini" }`. */
  readonly formats?: Readonly<Record<string, CustomFormat | string>> | undefined;
  /** What to do about keys that the schema would drop. Default: `"warn"`. */
  readonly unknownKeys?: "warn" | "error" | "ignore" | undefined;
  /** Converts no value that has a type from its format, so that `port: "80"` in YAML is an issue. */
  readonly strictTypes?: boolean | undefined;
  /**
   * Calls no source or resolver, and passes over variables that are not set. `config` then lacks the values that only
   * those could give, and `exposed()` throws if one of them is exposed.
   */
  readonly offline?: boolean | undefined;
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
  /** Ends the load when it is aborted, and closes a watcher. Sources and resolvers are told. */
  readonly signal?: AbortSignal | undefined;
}

/** The type of `config` for a schema. */
export type ConfigOf<Schema extends AnySchema | undefined> = Schema extends AnySchema
  ? NonNullable<Schema["~standard"]["types"]>["output"]
  : unknown;

/** A loaded configuration. */
export interface LoadResult<Config = unknown, Public = unknown> {
  /** The schema's output. Secrets are plain here, and only here. */
  readonly config: Config;
  /** The absolute path of every file that was read. */
  readonly files: readonly string[];
  /** Issues that did not stop the load. */
  readonly warnings: readonly Issue[];
  /** The keys that an `offline` load could not check, and that `config` therefore lacks. */
  readonly unchecked: readonly Path[];
  /** Where the value at `"db.hosts.0"` or a list of keys came from; `undefined` if there is no such value. */
  explain(path: string | Path): Explanation | undefined;
  /** A copy of `config` that is safe to log. */
  redacted(): unknown;
  /** A text with this config's secrets taken out, for a logger or an error reporter. */
  redact(text: string): string;
  /** A copy of the part of `config` that is marked `exposed`, and so may go to a browser. */
  exposed(): Public;
}
