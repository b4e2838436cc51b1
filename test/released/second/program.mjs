// A program that uses what the second release added. Run it in a copy of `tree`; it prints all that it saw, as JSON.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { type } from "arktype";
import { cosmiconfig, cosmiconfigSync } from "cosmiconfig";
import { ConfigError, loadConfig, loadConfigSync, watchConfig } from "inlay-config";
import { loaders } from "inlay-config/cosmiconfig";
import { etcdSource } from "inlay-config/etcd";
import { configJsonSchema } from "inlay-config/json-schema";
import { exposed } from "inlay-config/schema";
import { inlay } from "inlay-config/vite";
import * as helpers from "inlay-config/zod";
import * as v from "valibot";
import { build } from "vite";
import * as z from "zod";

const seen = {};
const brief = ({ code, path, origin }) => ({ code, path, origin });
const outcome = (options) =>
  loadConfig({ env: {}, onWarning() {}, ...options }).then(
    (result) => ({ config: result.config, redacted: result.redacted(), exposed: result.exposed() }),
    (error) => (error instanceof ConfigError ? error.issues.map(brief) : error.name),
  );

const list = v.array(v.string());
const options = {
  name: "app",
  schema: v.looseObject({
    title: exposed(v.string()),
    healthPort: v.number(),
    gone: v.optional(v.string(), "default"),
    setup: v.object({ options: v.looseObject({ requires: list, same: list }) }),
    db: v.object({ user: v.string(), password: v.string(), poolSize: v.number() }),
    store: v.variant("type", [
      v.object({ type: v.literal("disk"), dir: v.string() }),
      v.object({ type: v.literal("s3") }),
    ]),
    counts: v.array(v.number()),
  }),
  marks: { healthPort: { exposed: true, envName: ["HEALTH"] }, host: { restartRequired: true } },
  search: { required: true },
  profile: ["production", "eu"],
  env: { EMPTY: "", SET: "set", APP_STORE_TYPE: "s3" },
  secretsDir: ["secrets", "more-secrets"],
  formats: { ".cfg": "ini" },
  resolvers: { vault: (reference, { signal }) => `${reference} ${signal.aborted}` },
  sources: [{ name: "store", timeout: 1000, load: () => [{ path: ["counts", "0"], value: "3", key: "/counts/0" }] }],
  limits: { issues: 10 },
  signal: new AbortController().signal,
};
for (const [name, load] of Object.entries({ loadConfig, loadConfigSync })) {
  const result = await load(options);
  seen[name] = {
    config: result.config,
    warnings: result.warnings.map(brief),
    explained: ["counts[0]", "port", "signed"].map(result.explain),
    redacted: result.redacted(),
    exposed: result.exposed(),
  };
}

const zodSchema = z.object({
  cache: helpers.fromFile(z.object({ size: helpers.byteSize(), ttl: helpers.duration() })),
  cert: helpers.filePath(),
  folder: helpers.directoryPath(),
  launch: helpers.timestamp({ timeZone: "Europe/Berlin" }),
  count: helpers.alias(z.number(), "old", { deprecated: true }),
  title: helpers.exposed(z.string()),
  pin: helpers.secret(z.string()),
  port: helpers.restartRequired(helpers.envName(z.int().min(1), "PORT")),
});
const dotenv = { files: ["dotenv.txt"], expand: true, searchUp: true };
const attempts = {
  zod: { file: "zod.yaml", schema: zodSchema, env: { PORT: "80" } },
  "zod, invalid": { file: "zod.yaml", schema: zodSchema, env: { PORT: "0" } },
  arktype: {
    defaults: { cache: "cache.ini", old: "1" },
    schema: type({ cache: { size: "string", ttl: "string" }, count: "number" }),
    marks: { cache: { fromFile: true }, count: { alias: "old", deprecated: "use count" }, "cache.*": { secret: true } },
  },
  dotenv: { name: "app", cwd: "packages/web", schema: v.object({ dir: v.string(), kept: v.string() }), dotenv },
  "profiles with commas": { file: "app.config.eu.toml", profile: "production,eu" },
  required: { name: "absent", search: { required: true } },
  cycle: { file: "cycle.yaml" },
  resolver: { file: "offline.yaml", resolvers: { vault: () => Promise.reject(new Error("down")) } },
  "an exposed secret": { defaults: { a: "x" }, marks: { a: { secret: true, exposed: true } } },
  aborted: { name: "app", signal: AbortSignal.abort() },
};
for (const [name, given] of Object.entries(attempts)) seen[name] = await outcome(given);
seen.jsonSchema = configJsonSchema(zodSchema, { mode: "input", marks: { cert: { secret: true } } });

const search = { loaders: loaders({ allowCode: false }) };
seen.cosmiconfig = [
  (await cosmiconfig("tool", search).search()).config,
  cosmiconfigSync("tool", search).search().config,
];

const base64 = (text) => Buffer.from(text).toString("base64");
const gateway = createServer(({ url, headers }, response) => {
  const kvs = [{ key: base64("/shop/db/user"), value: base64(String(headers.authorization)) }];
  response.end(JSON.stringify({ header: { revision: "1" }, ...(url.endsWith("range") ? { kvs } : { token: "t" }) }));
}).listen(0, "127.0.0.1");
await once(gateway, "listening");
const endpoints = `http://127.0.0.1:${gateway.address().port}`;
const etcd = etcdSource({ endpoints, prefix: "/shop", username: "u", password: "p", timeout: 20_000 });
seen.etcd = (await loadConfig({ sources: [etcd] })).explain("db.user");
gateway.close();

const plugin = inlay({ name: "site", marks: { title: { exposed: true } }, types: false });
const lib = { entry: "main.js", formats: ["es"] };
const [{ output }] = await build({ root: "site", logLevel: "silent", plugins: [plugin], build: { lib, write: false } });
seen.vite = (await import(`data:text/javascript,${encodeURIComponent(output[0].code)}`)).default;

const manifest = createRequire(import.meta.url).resolve("inlay-config/package.json");
const cli = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.inlay);
for (const line of [
  "check offline.yaml --offline",
  "check offline.yaml --offline --json",
  "print offline.yaml",
  "explain url offline.yaml --reveal",
  "schema --mode input",
  "env",
  "docs",
]) {
  const { status, stdout } = spawnSync(process.execPath, [cli, ...line.split(" "), "--schema", "options.mjs#Offline"]);
  seen[`inlay ${line}`] = { status, stdout: String(stdout) };
}
const child = spawn(process.execPath, [cli, "watch", "db.toml", "--polling", "50", "--json"]);
seen["inlay watch"] = JSON.parse((await once(child.stdout, "data"))[0]);
child.kill();

writeFileSync("live.yaml", "title: a");
const events = [];
const watcher = await watchConfig({
  file: "live.yaml",
  marks: { title: { exposed: true } },
  onError: (error) => events.push(error.issues.map(({ code }) => code)),
  onRecover: () => events.push("recovered"),
  polling: 60_000,
});
for (const text of ["title: a: broken", "title: mended again"]) {
  writeFileSync("live.yaml", text);
  await watcher.reload();
}
seen.watchConfig = [
  events,
  watcher.exposed(),
  await watcher.reads("live.yaml"),
  await watcher.reads(resolve("db.toml")),
];
await watcher.close();

console.log(JSON.stringify(seen, null, 1).replaceAll(process.cwd(), "."));
