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
 * The Vite plugin's `InlayOptions` may be passed to a load too, though by its type their `schema` may be a path. This
 * notices them by their `runtime`, and infers their schema without the path.
 *
 * Overloads would be plainer, but with those `list.map(loadConfig)` loses the schema's type.
 */
interface OfPlugin<Runtime, PluginSchema> {
  readonly runtime?: Runtime;
  readonly schema?: PluginSchema | string | undefined;
}

/** The type of `schema` in the plugin's options, once it has been inferred. */
// biome-ignore lint/suspicious/noExplicitAny: no other type takes a path and still passes for a schema
type SchemaOrPath = any;

/** `Usual`, unless the options are the plugin's. */
type Either<Runtime, Usual, Plugin> = unknown extends Runtime ? Usual : Plugin;

/**
 * Finds the config, expands its includes, merges the layers and validates the result.
 * Rejects with a `ConfigError` if the configuration is at fault.
 */
export function loadConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
  Runtime = unknown,
  PluginSchema extends AnySchema | undefined = Schema,
>(
  options: OfPlugin<Runtime, PluginSchema> &
    Either<Runtime, LoadOptions<Schema, Marks>, LoadOptions<SchemaOrPath, Marks>>,
): Promise<
  LoadResult<ConfigOf<Either<Runtime, Schema, PluginSchema>>, ExposedOf<Either<Runtime, Schema, PluginSchema>, Marks>>
>;
export async function loadConfig(options: LoadOptions): Promise<LoadResult> {
  return resultOf(await runLoad(settingsOf(options), { canWait: true, signal: options.signal }));
}

/** `loadConfig` without the promise. It refuses async schemas and sources, and modules with a top-level `await`. */
export function loadConfigSync<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
  Runtime = unknown,
  PluginSchema extends AnySchema | undefined = Schema,
>(
  options: OfPlugin<Runtime, PluginSchema> &
    Either<Runtime, LoadOptions<Schema, Marks>, LoadOptions<SchemaOrPath, Marks>>,
): LoadResult<ConfigOf<Either<Runtime, Schema, PluginSchema>>, ExposedOf<Either<Runtime, Schema, PluginSchema>, Marks>>;
export function loadConfigSync(options: LoadOptions): LoadResult {
  const settings = settingsOf(options);
  const { schema } = settings;
  if (schema && adapterFor(schema).isAsync(schema)) throw asyncSchemaFault();
  const load = runLoad(settings, { canWait: false, signal: options.signal });
  if (isPromise(load)) throw asyncSchemaFault();
  return resultOf(load);
}

function resultOf(load: Load): LoadResult {
  for (const warning of load.warnings) load.settings.onWarning(warning);
  return load.result();
}

const watching = (): typeof import("./watch/watcher.js") => require("./watch/watcher.js");

/**
 * Loads the config, and keeps it current as its files and sources change.
 * If the first load fails, it rejects and leaves nothing open.
 */
export function watchConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
  Runtime = unknown,
  PluginSchema extends AnySchema | undefined = Schema,
>(
  options: OfPlugin<Runtime, PluginSchema> &
    Either<Runtime, WatchOptions<Schema, Marks>, WatchOptions<SchemaOrPath, Marks>>,
): Promise<
  ConfigWatcher<
    ConfigOf<Either<Runtime, Schema, PluginSchema>>,
    ExposedOf<Either<Runtime, Schema, PluginSchema>, Marks>
  >
>;
export async function watchConfig(options: WatchOptions): Promise<ConfigWatcher> {
  // A subscriber gets the value at its path, which the watcher only knows as `unknown`.
  return (await watching().startWatcher(options)) as ConfigWatcher;
}
