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

/**
 * Finds the config, expands its includes, merges the layers and validates the result.
 * Rejects with a `ConfigError` if the configuration is at fault.
 */
export async function loadConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: LoadOptions<Schema, Marks>): Promise<LoadResult<ConfigOf<Schema>, ExposedOf<Schema, Marks>>> {
  return resultOf(await runLoad(settingsOf(options), { canWait: true, signal: options.signal }));
}

/** `loadConfig` without the promise. It refuses async schemas and sources, and modules with a top-level `await`. */
export function loadConfigSync<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: LoadOptions<Schema, Marks>): LoadResult<ConfigOf<Schema>, ExposedOf<Schema, Marks>> {
  const settings = settingsOf(options);
  const load =
    settings.schema && adapterFor(settings.schema).isAsync(settings.schema)
      ? undefined
      : runLoad(settings, { canWait: false, signal: options.signal });
  if (!load || isPromise(load)) throw asyncSchemaFault();
  return resultOf(load);
}

function resultOf<Config, Public>(load: Load): LoadResult<Config, Public> {
  for (const warning of load.warnings) load.settings.onWarning(warning);
  // The config is the schema's output.
  return load.result() as LoadResult<Config, Public>;
}

const watching = (): typeof import("./watch/watcher.js") => require("./watch/watcher.js");

/**
 * Loads the config, and keeps it current as its files and sources change.
 * If the first load fails, it rejects and leaves nothing open.
 */
export async function watchConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: WatchOptions<Schema, Marks>): Promise<ConfigWatcher<ConfigOf<Schema>, ExposedOf<Schema, Marks>>> {
  const { startWatcher } = watching();
  // The config is the schema's output.
  return (await startWatcher(options)) as ConfigWatcher<ConfigOf<Schema>, ExposedOf<Schema, Marks>>;
}
