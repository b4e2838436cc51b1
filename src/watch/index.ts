import type { AnySchema } from "../adapters/index.js";
import type { ConfigOf } from "../load/options.js";
import type { ConfigWatcher, WatchOptions } from "./options.js";

/**
 * Loads the config, and keeps it current as its files and sources change.
 * If the first load fails, it rejects and leaves nothing open.
 */
export async function watchConfig<Schema extends AnySchema | undefined = undefined>(
  options: WatchOptions<Schema>,
): Promise<ConfigWatcher<ConfigOf<Schema>>> {
  const { startWatcher }: typeof import("./watcher.js") = require("./watcher.js");
  // The config is the schema's output.
  return (await startWatcher(options)) as ConfigWatcher<ConfigOf<Schema>>;
}
