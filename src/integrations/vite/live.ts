import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import type { ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import type { ConfigWatcher, LoadResult, WatchOptions } from "../../index.js";
import { loadConfigSync, watchConfig } from "../../index.js";
import type { OptionsModule } from "../../inspection/index.js";
import { EXPOSED_LATER, readOptionsModule, SecretSearch } from "../../inspection/index.js";
import type { InlayOptions } from "./options.js";

/** The config that Vite works with, while its options stay the same. */
export interface Live {
  readonly watcher: ConfigWatcher;
  readonly options: WatchOptions & { readonly cwd: string };
  readonly module: OptionsModule | undefined;
  /** Whether a file belongs to the config, and is not one that `allow` names. */
  isPrivate(file: string): Promise<boolean>;
  /** The search for the secret values of the moment. */
  secrets(): SecretSearch;
}

type Listeners = Pick<WatchOptions, "onChange" | "onError" | "onRecover">;

/** Reads the options module, puts the plugin's own options over it, and watches. `listeners` come before the user's. */
export async function startLive(given: InlayOptions, vite: ResolvedConfig, listeners: Listeners): Promise<Live> {
  const { schema, types: _types, runtime, allow = [], allowValues, ...others } = given;
  const module = typeof schema === "string" ? await readOptionsModule(schema, vite.root) : undefined;
  const own = Object.entries({ ...others, ...(typeof schema !== "string" && { schema }) }).filter(
    ([, value]) => value !== undefined,
  );
  // A module's `process.argv` would be Vite's own.
  const merged: WatchOptions = { ...module?.options, argv: undefined, ...Object.fromEntries(own) };
  const profile = merged.profile ?? vite.mode;
  const options = {
    ...merged,
    profile,
    cwd: resolve(vite.root, merged.cwd ?? "."),
    dotenv: inEnvDir(merged.dotenv, vite),
    ...(runtime && vite.command === "build" && { [EXPOSED_LATER]: true }),
  };
  const watcher = await watchConfig({
    ...options,
    persistent: false,
    onChange: (event) => Promise.all([listeners.onChange?.(event), options.onChange?.(event)]),
    onError: (error) => Promise.all([listeners.onError?.(error), options.onError?.(error)]),
    onRecover: () => Promise.all([listeners.onRecover?.(), options.onRecover?.()]),
  });
  const real = (file: string) => (existsSync(file) ? realpathSync(file) : file);
  const isPrivate = async (file: string) =>
    (await watcher.reads(file)) && !allow.some((one) => real(resolve(vite.root, one)) === real(file));
  const exposedEnv = secretsInEnv(options, vite);
  let search: { readonly of: unknown; readonly search: SecretSearch } | undefined;
  const secrets = () => {
    if (!search || search.of !== watcher.config)
      search = { of: watcher.config, search: SecretSearch.of([watcher, ...exposedEnv], allowValues) };
    return search.search;
  };
  return { watcher, options, module, isPrivate, secrets };
}

/** Vite reads `.env` files by itself. What its `envPrefix` lets through may be a secret that this load has not read. */
function secretsInEnv(options: WatchOptions, { env, envPrefix }: ResolvedConfig): LoadResult[] {
  try {
    return envPrefix ? [loadConfigSync({ ...options, env, offline: true, onWarning() {} })] : [];
  } catch {
    return [];
  }
}

/** The usual `.env` files are in Vite's `envDir`. Those that the option names stay where they are. */
function inEnvDir(dotenv: WatchOptions["dotenv"], { envDir, root }: ResolvedConfig): WatchOptions["dotenv"] {
  const given = dotenv === true ? {} : dotenv;
  if (!given || "length" in given || given.files || !envDir || resolve(envDir) === resolve(root)) return dotenv;
  return { dir: envDir, ...given };
}
