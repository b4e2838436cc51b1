import type { Path } from "../model/path.js";

/** Where to look for the config file. */
export interface SearchOptions {
  /**
   * `"project"` (the default) goes up to the folder with a `package.json`. `"none"` stays in `cwd`. `"global"` goes up to
   * `stopDir`, then tries the user's config folder.
   */
  readonly strategy?: "none" | "project" | "global" | undefined;
  /** The paths to try in each folder, in order, instead of the usual ones. */
  readonly places?: readonly string[] | undefined;
  /** The last folder to try. Setting it makes `"global"` the default strategy. Default: the home folder. */
  readonly stopDir?: string | undefined;
  /** Makes it a `not-found` issue to find no config file. Default: `false`. */
  readonly required?: boolean | undefined;
}

/** One entry of the `file` option. Each field means what it does in a `$file`. */
export interface FileOptions {
  readonly path: string;
  readonly optional?: boolean | undefined;
  readonly secret?: boolean | undefined;
  readonly format?: string | undefined;
  readonly encoding?: string | undefined;
}

/** Which `.env` files to read, and how. */
export interface DotenvOptions {
  /** Lowest first. Default: `.env`, `.env.local` and those of the profile. */
  readonly files?: readonly string[] | undefined;
  /** The folder that the files are in, from `cwd`. Default: `cwd`. */
  readonly dir?: string | undefined;
  /** The files win over the real environment. Default: `false`. */
  readonly override?: boolean | undefined;
  /** Fills in `${VAR}` in values, except in single quotes. Default: `false`. */
  readonly expand?: boolean | undefined;
  /**
   * Takes each file from the nearest folder that has it, up to the root of the workspace. With `"all"`, it takes those of
   * every folder on the way, and the nearest wins. Default: `false`.
   */
  readonly searchUp?: boolean | "all" | undefined;
  /** Makes it a `not-found` issue if one of `files` is missing, or else `.env`. Default: `false`. */
  readonly required?: boolean | undefined;
}

/** One value of a key-value store. The schema gives the text its type, as it does for a variable. */
export interface SourceEntry {
  /** The keys that lead to the value. */
  readonly path: Path;
  readonly value: string;
  /** What the store calls it. Issues and `explain` show this. */
  readonly key: string;
}

/** Brings in values from outside, such as a secret manager. Its values are data: no directive runs in them. */
export interface Source {
  /** What origins and errors call it. */
  readonly name: string;
  /** The milliseconds after which `load` counts as failed. Default: no limit. */
  readonly timeout?: number | undefined;
  /**
   * Gives the values, on every load and reload: as one object, or as a list of `SourceEntry`.
   * `signal` is aborted when they are no longer wanted.
   */
  load(options: { readonly signal: AbortSignal }): object | PromiseLike<object>;
  /**
   * Calls `notify` when the values may have changed. Returns a function that stops it.
   * Unless it is `persistent`, it should not keep the process alive.
   */
  watch?(notify: () => void, options?: { readonly persistent: boolean }): () => unknown;
}

/** Gives the secret that a `${name:reference}` stands for. `signal` is aborted when the answer is no longer wanted. */
export type Resolver = (
  reference: string,
  options: { readonly signal: AbortSignal },
) => string | undefined | PromiseLike<string | undefined>;

/** A resolver for a store whose secrets have fields or a lease. `${vault:db#user}` and `${vault:db#password}` are one `read("db")`. */
export interface ResolverObject {
  /** Gives `undefined` for a secret that does not exist. */
  read(name: string, options: { readonly signal: AbortSignal }): Secret | undefined | PromiseLike<Secret | undefined>;
}

/** What a `ResolverObject` reads. */
export interface Secret {
  /** For a secret with no fields. */
  readonly value?: unknown;
  /** What `#field` picks from. A field that is an object or a list keeps its structure. */
  readonly fields?: Readonly<Record<string, unknown>> | undefined;
  /** The milliseconds for which it holds. A watcher keeps it across reloads, and reads again at about two thirds of them. */
  readonly expiresIn?: number | undefined;
}

/** What a module that exports a function is called with. */
export interface ModuleArguments {
  /** As it was given. Several profiles are joined by commas. */
  readonly profile: string | undefined;
  /** Each profile, the lowest first. */
  readonly profiles: readonly string[];
  /** The variables of this load, with those of `.env` files. */
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly context: unknown;
}
