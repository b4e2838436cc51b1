// What the second release added to the types. The uses that cannot be kept are under "Upgrading" in the docs.
import {
  type ConfigOf,
  type ExposedOf,
  type LoadOptions,
  loadConfig,
  loadConfigSync,
  type Resolver,
  watchConfig,
} from "inlay-config";
import { etcdSource } from "inlay-config/etcd";
import { type InlayOptions, inlay } from "inlay-config/vite";
import { exposed } from "inlay-config/zod";
import * as z from "zod";

const schema = z.object({ title: exposed(z.string()), port: z.number() });
const vault: Resolver = async (reference, { signal }) => `${reference} ${signal.aborted}`;
const shared: InlayOptions<typeof schema> = { name: "app", schema, resolvers: { vault }, types: false };
export const plugin = inlay(shared);
export const config: ConfigOf<typeof schema> = (await loadConfig(shared)).config;
export const page: ExposedOf<typeof schema> = loadConfigSync(shared).exposed();
export const port: number = (await watchConfig(shared)).config.port;

const untyped: InlayOptions = { name: "app" };
await loadConfig(untyped);
export const more: LoadOptions = {
  file: ["a.yaml"],
  dotenv: { searchUp: true },
  sources: [etcdSource({ endpoints: "", prefix: "/a" })],
};
