import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import type { AnySchema, ConfigWatcher, MarksOption, WatchOptions } from "../../index.js";
import { watchConfig } from "../../index.js";
import type { OptionsModule } from "../../load/options-module.js";
import { readOptionsModule } from "../../load/options-module.js";

/** The options of `watchConfig`. `profile` defaults to Vite's mode, and `cwd` to its root. */
export interface InlayOptions<
  Schema extends AnySchema | undefined = AnySchema | undefined,
  Marks extends MarksOption = MarksOption,
> extends Omit<WatchOptions<Schema, Marks>, "schema"> {
  /** A schema, or the path of a module as `inlay --schema` takes it, from Vite's root. A built server needs the path. */
  readonly schema?: Schema | string;
  /**
   * Where to write the types of the virtual modules, from Vite's root; `false` for nowhere.
   * Default: `inlay-config.d.ts`, in `src` if there is one.
   */
  readonly types?: string | false | undefined;
  /** Keeps the exposed values out of the bundle, and writes them to a script of this name, which a deployment can replace. */
  readonly runtime?: string | undefined;
}

/** The config that Vite works with, while its options stay the same. */
export interface Live {
  readonly watcher: ConfigWatcher;
  readonly options: WatchOptions & { readonly cwd: string };
  readonly module: OptionsModule | undefined;
}

type Listeners = Pick<WatchOptions, "onChange" | "onError" | "onRecover">;

/** Reads the options module, puts the plugin's own options over it, and watches. `listeners` come before the user's. */
export async function startLive(given: InlayOptions, vite: ResolvedConfig, listeners: Listeners): Promise<Live> {
  const { schema, types: _types, runtime: _runtime, ...others } = given;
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
    dotenv: inEnvDir(merged.dotenv, profile, vite),
  };
  const watcher = await watchConfig({
    ...options,
    persistent: false,
    onChange: (event) => Promise.all([listeners.onChange?.(event), options.onChange?.(event)]),
    onError: (error) => Promise.all([listeners.onError?.(error), options.onError?.(error)]),
    onRecover: () => Promise.all([listeners.onRecover?.(), options.onRecover?.()]),
  });
  return { watcher, options, module };
}

/** The usual `.env` files are in Vite's `envDir`. Those that the option names stay where they are. */
function inEnvDir(
  dotenv: WatchOptions["dotenv"],
  profile: WatchOptions["profile"],
  { envDir, root }: ResolvedConfig,
): WatchOptions["dotenv"] {
  const given = dotenv === true ? {} : dotenv;
  if (!given || "length" in given || given.files || !envDir || resolve(envDir) === resolve(root)) return dotenv;
  const profiles = [profile || []].flat().flatMap((names) => names.split(",").map((name) => `.${name.trim()}`));
  const files = ["", ".local", ...profiles, ...profiles.map((name) => `${name}.local`)].map((end) =>
    join(envDir, `.env${end}`),
  );
  return { ...given, files: given.required ? files.filter((file, at) => at === 0 || existsSync(file)) : files };
}
