import type { AnySchema } from "../adapters/index.js";
import type { ExposedOf } from "../load/exposed-type.js";
import type { ConfigOf } from "../load/options.js";
import type { MarksOption } from "../shape/marks-option.js";
import type { ConfigWatcher, WatchOptions } from "./options.js";

/**
 * Loads the config, and keeps it current as its files and sources change.
 * If the first load fails, it rejects and leaves nothing open.
 */
export async function watchConfig<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(options: WatchOptions<Schema, Marks>): Promise<ConfigWatcher<ConfigOf<Schema>, ExposedOf<Schema, Marks>>> {
  const { startWatcher }: typeof import("./watcher.js") = require("./watcher.js");
  // The config is the schema's output.
  return (await startWatcher(options)) as ConfigWatcher<ConfigOf<Schema>, ExposedOf<Schema, Marks>>;
}
