import { type AnySchema, adapterFor } from "../libraries/index.js";
import { asyncSchemaFault } from "../model/issues/finding.js";
import type { MarksOption } from "../model/shape/marks-option.js";
import { isPromise } from "../model/waiting.js";
import type { ExposedOf } from "./exposed-type.js";
import type { ConfigOf, LoadOptions, LoadResult } from "./options.js";
import type { Load } from "./result.js";
import { settingsOf } from "./settings.js";
import { runLoad } from "./steps.js";
import type { ConfigWatcher, WatchOptions } from "./watch/options.js";

/** The Vite plugin's `InlayOptions`, told by their `runtime`. Their `schema` may be a path by its type, but not in a load. */
type PluginOptions<Schema, Marks, Given> = Given & {
  readonly schema?: Schema | string;
  readonly marks?: Marks | undefined;
} & ("runtime" extends keyof Given ? unknown : never);

/** `loadConfig` with options that are shared with the Vite plugin. */
export function loadConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
  Given = unknown,
>(options: PluginOptions<Schema, Marks, Given>): Promise<LoadResult<ConfigOf<Schema>, ExposedOf<Schema, Marks>>>;
/**
 * Finds the config, expands its includes, merges the layers and validates the result.
 * Rejects with a `ConfigError` if the configuration is at fault.
 */
export function loadConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: LoadOptions<Schema, Marks>): Promise<LoadResult<ConfigOf<Schema>, ExposedOf<Schema, Marks>>>;
export async function loadConfig(options: LoadOptions): Promise<LoadResult> {
  return resultOf(await runLoad(settingsOf(options), { canWait: true, signal: options.signal }));
}

/** `loadConfigSync` with options that are shared with the Vite plugin. */
export function loadConfigSync<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
  Given = unknown,
>(options: PluginOptions<Schema, Marks, Given>): LoadResult<ConfigOf<Schema>, ExposedOf<Schema, Marks>>;
/** `loadConfig` without the promise. It refuses async schemas and sources, and modules with a top-level `await`. */
export function loadConfigSync<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: LoadOptions<Schema, Marks>): LoadResult<ConfigOf<Schema>, ExposedOf<Schema, Marks>>;
export function loadConfigSync(options: LoadOptions): LoadResult {
  const settings = settingsOf(options);
  const load =
    settings.schema && adapterFor(settings.schema).isAsync(settings.schema)
      ? undefined
      : runLoad(settings, { canWait: false, signal: options.signal });
  if (!load || isPromise(load)) throw asyncSchemaFault();
  return resultOf(load);
}

function resultOf(load: Load): LoadResult {
  for (const warning of load.warnings) load.settings.onWarning(warning);
  return load.result();
}

const watching = (): typeof import("./watch/watcher.js") => require("./watch/watcher.js");

/** `watchConfig` with options that are shared with the Vite plugin. */
export function watchConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
  Given = unknown,
>(options: PluginOptions<Schema, Marks, Given>): Promise<ConfigWatcher<ConfigOf<Schema>, ExposedOf<Schema, Marks>>>;
/**
 * Loads the config, and keeps it current as its files and sources change.
 * If the first load fails, it rejects and leaves nothing open.
 */
export function watchConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: WatchOptions<Schema, Marks>): Promise<ConfigWatcher<ConfigOf<Schema>, ExposedOf<Schema, Marks>>>;
export async function watchConfig(options: WatchOptions): Promise<ConfigWatcher> {
  // A subscriber gets the value at its path, which the watcher only knows as `unknown`.
  return (await watching().startWatcher(options)) as ConfigWatcher;
}
