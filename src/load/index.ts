import type { AnySchema } from "../adapters/index.js";
import { isPromise } from "../base/waiting.js";
import { asyncSchemaFault } from "../report/finding.js";
import type { MarksOption } from "../shape/marks-option.js";
import type { ExposedOf } from "./exposed-type.js";
import { announce, type Load } from "./load.js";
import type { ConfigOf, LoadOptions, LoadResult } from "./options.js";
import { runLoad } from "./pipeline.js";
import { settingsOf } from "./settings.js";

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
  const load = settings.adapter?.isAsync(settings.schema)
    ? undefined
    : runLoad(settings, { canWait: false, signal: options.signal });
  if (!load || isPromise(load)) throw asyncSchemaFault();
  return resultOf(load);
}

function resultOf<Config, Public>(load: Load): LoadResult<Config, Public> {
  for (const warning of load.warnings) announce(warning, load.parts.settings);
  // The config is the schema's output.
  return load.result() as LoadResult<Config, Public>;
}
