// The first release's types, as a program would use them.
import {
  type ConfigError,
  type ConfigWatcher,
  type Issue,
  type LoadOptions,
  type LoadResult,
  loadConfig,
  loadConfigSync,
  type Source,
  watchConfig,
} from "inlay-config";
import { configJsonSchema } from "inlay-config/json-schema";
import { after, duration, fromFile, secret } from "inlay-config/schema";
import * as v from "valibot";

const schema = v.object({
  db: fromFile(v.object({ wait: duration(), password: secret(v.string()) })),
  name: after(v.string(), (name) => name.length),
});
const source: Source = { name: "store", load: async () => ({}), watch: (notify) => () => notify() };
const options: LoadOptions<typeof schema> = {
  name: "app",
  schema,
  sources: [source],
  onWarning: (issue: Issue) => void issue.path,
};

const result: LoadResult<v.InferOutput<typeof schema>> = await loadConfig(options);
export const wait: number = result.config.db.wait + loadConfigSync(options).config.name;
const watcher: ConfigWatcher<v.InferOutput<typeof schema>> = await watchConfig({
  ...options,
  onChange: ({ config }) => config.db.wait.toFixed(),
});
watcher.subscribe("db.password", (now) => now.toUpperCase());
export const lines = (error: ConfigError) => error.issues.map(({ origin }) => origin.line);
export const exported: Record<string, unknown> = configJsonSchema(schema, { mode: "input" });
