import { fileURLToPath } from "node:url";
import { watchConfig } from "inlay-config";
import { etcdSource } from "inlay-config/etcd";
import * as v from "valibot";

const schema = v.object({ banner: v.string(), db: v.object({ poolSize: v.number(), url: v.string() }) });

// Stands in for a secret manager's client.
const vault = new Map([["prod/db#password", "example-only"]]);

const watcher = await watchConfig({
  name: "shop",
  schema,
  cwd: fileURLToPath(new URL(".", import.meta.url)),
  sources: [etcdSource({ endpoints: process.env.ETCD_ENDPOINTS ?? "http://127.0.0.1:2379", prefix: "/shop" })],
  resolvers: { vault: async (reference) => vault.get(reference) },
  onChange: () => console.log(JSON.stringify(watcher.redacted())),
  onError: (error) => console.error(error.message),
});
console.log(JSON.stringify(watcher.redacted()));
