// What the third release added to the types.
import {
  type FileOptions,
  type LoadOptions,
  loadConfig,
  type loadConfigSync,
  type Resolver,
  watchConfig,
} from "inlay-config";
import { mergeBy } from "inlay-config/schema";
import { type InlayOptions, inlay } from "inlay-config/vite";
import * as v from "valibot";

const schema = v.object({ servers: mergeBy(v.array(v.object({ name: v.string() })), "name") });
const file: FileOptions = { path: "a.yaml", optional: true };
const absent: Resolver = () => undefined;
const options: LoadOptions<typeof schema> = {
  schema,
  file: [file, "b.yaml"],
  dotenv: { searchUp: "all" },
  resolvers: { absent },
};
export const answer: string | undefined = await absent("x", { signal: AbortSignal.abort() });
export const name: string | undefined = (await loadConfig(options)).config.servers[0]?.name;
await watchConfig({ ...options, persistent: false, onChange: ({ config }) => config.servers.length });

const byPath: InlayOptions = { schema: "./options.ts", runtime: "config.js", offline: true };
export const plugins = [inlay(byPath), inlay<typeof schema>({ schema: "./options.ts" })];
export const given: LoadOptions = {} as Parameters<typeof loadConfig>[0];
export const typed: ReturnType<typeof loadConfigSync<typeof schema>>["config"] = { servers: [] };
