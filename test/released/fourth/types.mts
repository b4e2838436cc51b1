// What the fourth release added to the types.
import { defineOptions, type LoadOptions, loadConfig, type ResolverObject, watchConfig } from "inlay-config";
import { deprecated, movedFrom } from "inlay-config/schema";
import { type InlayOptions, inlay } from "inlay-config/vite";
import * as v from "valibot";

const schema = v.object({ size: movedFrom(v.number(), "pool.max"), old: deprecated(v.boolean(), "unused") });
const vault: ResolverObject = { read: async () => ({ value: "x", ttl: 1000 }) };
const options = defineOptions({
  schema,
  defaults: { size: 1 },
  marks: { size: { restartRequired: true, secret: true } },
  resolvers: { vault },
  resolverTimeout: 100,
  local: false,
  sops: true,
});

const result = await loadConfig(options);
export const size: number = result.config.size;
export const logged: string = result.redact("text");
export const general: LoadOptions<typeof schema> = options;

// The Vite plugin's options can be given to a load.
const shared: InlayOptions<typeof schema> = { schema, allowValues: ["size"], types: false };
export const plugin = inlay(shared);
export const loaded = await loadConfig(shared);
export const watcher = await watchConfig({ ...options, onRecover() {} });
