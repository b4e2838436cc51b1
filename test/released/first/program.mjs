// A program written against the first release. Run it in a copy of `tree`; it prints all that it saw, as JSON.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ConfigError, loadConfig, loadConfigSync, watchConfig } from "inlay-config";
import { configJsonSchema } from "inlay-config/json-schema";
import * as helpers from "inlay-config/schema";
import * as v from "valibot";

const { after, alias, before, byteSize, directoryPath, duration, envName, filePath, fromFile } = helpers;
const { plain, restartRequired, secret, timestamp, wrap } = helpers;
const seen = {};
const brief = ({ code, path, origin }) => ({ code, path, origin });

const Model = v.object({ name: v.string(), next: v.optional(v.lazy(() => fromFile(Model))) });
const orZero = (value, next) => {
  try {
    return next(value);
  } catch {
    return 0;
  }
};
const anything = ["merged", "picked", "packaged", "routes", "formats", "text", "edits"];
const schema = v.object({
  ...Object.fromEntries(anything.map((key) => [key, v.unknown()])),
  port: restartRequired(v.number()),
  version: v.string(),
  debug: v.boolean(),
  tags: v.array(v.string()),
  hosts: v.array(v.object({ port: v.number() })),
  teams: v.record(v.string(), v.object({ url: v.string() })),
  level: v.optional(v.picklist(["info", "warn"]), "info"),
  db: v.object({
    host: v.string(),
    user: v.string(),
    name: envName(v.string(), "PGDATABASE"),
    poolSize: alias(v.number(), "pool_size", { deprecated: true }),
    password: v.string(),
    pin: secret(v.string()),
    since: v.date(),
    id: v.bigint(),
  }),
  model: fromFile(Model),
  cert: filePath({ pattern: /\.json$/, mustExist: true }),
  folder: directoryPath(),
  launch: timestamp({ timeZone: "Europe/Berlin", when: "past", min: "2020-01-01", max: new Date("2022-01-01") }),
  ttl: duration(),
  size: byteSize(),
  ports: before(v.array(v.number()), (text) => text.split(":"), { jsonSchemaInput: v.string() }),
  queue: after(v.string(), (name, { context, path, key, origin, data }) => [
    name,
    context,
    path,
    key,
    origin,
    data.port,
  ]),
  retries: wrap(v.number(), orZero),
  colour: plain((name) => name.toUpperCase()),
  store: v.variant("type", [
    v.object({ type: v.literal("s3") }),
    v.object({ type: v.literal("disk"), dir: v.string() }),
  ]),
  either: v.union([v.number(), v.string()]),
  fromSource: v.number(),
  fromDefaults: v.number(),
  fromOverrides: v.number(),
});

const heard = [];
const options = {
  name: "app",
  schema,
  cwd: ".",
  profile: "production",
  defaults: { fromDefaults: 1 },
  overrides: { fromOverrides: "2" },
  env: { APP_HOSTS__0__PORT: "1", APP_TEAMS__OPS__URL: "u", APP_DB_PIN_FILE: "parts/password.txt", PGDATABASE: "shop" },
  dotenv: ["dotenv.txt"],
  secretsDir: "secrets",
  argv: ["--no-debug", "--port", "9000", "--other", "--", "--port=1"],
  sources: [{ name: "store", load: () => ({ fromSource: "3" }) }],
  formats: { ".pairs": { parse: (text) => Object.fromEntries([text.trim().split(" ")]) } },
  unknownKeys: "warn",
  onWarning: (warning) => heard.push(brief(warning)),
  context: "context",
  interpolate: true,
  freeze: true,
  confineTo: ".",
  allowCode: true,
  limits: { fileBytes: 10_000, files: 100, includeDepth: 5, nesting: 20, values: 1000 },
};
for (const [name, load] of Object.entries({ loadConfig, loadConfigSync })) {
  const { config, files, warnings, explain, redacted } = await load(options);
  const explained = ["port", "db.pin", "db.host", "level", ["model", "next", "name"], "absent"].map(explain);
  const frozen = Object.isFrozen(config.db);
  seen[name] = {
    config,
    files: files.toSorted(),
    warnings: warnings.map(brief),
    explained,
    redacted: redacted(),
    frozen,
  };
}
seen.heard = heard;

const attempts = {
  manifest: { name: "manifest", cwd: "parts" },
  rc: { name: "tool", cwd: "plain/sub", search: { strategy: "project" } },
  none: { name: "tool", cwd: "plain/sub", search: { strategy: "none" } },
  global: { name: "tool", cwd: "deep/er", search: { strategy: "global", stopDir: "." } },
  places: { name: "tool", cwd: "plain/sub", search: { places: ["other.yaml"] } },
  files: { file: ["small.yaml", "parts/a.json"], envPrefix: "X_", env: { X_PORT: "2" }, profile: false, dotenv: true },
  literal: { file: "broken/variable.yaml", interpolate: false },
  encoded: { file: "broken/encoding.yaml", encoding: "windows-1251" },
  ...Object.fromEntries(
    ["syntax.json", "cycle.yaml", "missing.yaml", "directive.yaml", "variable.yaml", "proto.json", "throws.cjs"].map(
      (file) => [file, { file: `broken/${file}` }],
    ),
  ),
  encoding: { file: "broken/encoding.yaml" },
  invalid: { file: "small.yaml", schema: v.object({ name: v.number(), more: v.string() }), unknownKeys: "ignore" },
  unknown: { file: "small.yaml", schema: v.object({ port: v.number() }), unknownKeys: "error" },
  limit: { file: "small.yaml", limits: { fileBytes: 1 } },
  confined: { file: "small.yaml", confineTo: ["parts"] },
  noCode: { file: "parts/j.cjs", allowCode: false },
  source: { sources: [{ name: "down", load: () => Promise.reject(new Error("down")) }] },
  option: { nmae: "app" },
};
for (const [name, given] of Object.entries(attempts)) {
  seen[name] = await loadConfig({ env: {}, ...given }).then(
    ({ config }) => config,
    (error) => (error instanceof ConfigError ? error.toJSON().issues.map(brief) : error.name),
  );
}

seen.parse = v.parse(v.object({ model: fromFile(Model), ttl: duration() }), { model: "models/first.yaml", ttl: "1s" });
seen.jsonSchema = [
  configJsonSchema(schema, { mode: "input", at: "db", target: "draft-2020-12" }),
  Object.keys(configJsonSchema(schema).properties),
];

const manifest = createRequire(import.meta.url).resolve("inlay-config/package.json");
const cli = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.inlay);
for (const line of [
  "check small.yaml --dotenv --profile production --json",
  "check small.yaml --strict",
  "check broken/syntax.json",
  "print small.yaml",
  "print small.yaml --format yaml --origins",
  "print small.yaml --reveal --origins --json",
  "explain port small.yaml",
  "tree models/first.yaml small.yaml --name other",
  "tree small.yaml --mermaid",
  "schema --mode input --at port --target draft-07",
  "env",
  "docs",
  "init --cwd deep",
  "unknown",
]) {
  const { status, stdout } = spawnSync(process.execPath, [cli, ...line.split(" "), "--schema", "options.mjs"]);
  seen[`inlay ${line}`] = { status, stdout: line.includes("--profile") ? JSON.parse(stdout).issues : String(stdout) };
}
const child = spawn(process.execPath, [cli, "watch", "--polling", "small.yaml", "--json"]);
seen["inlay watch"] = JSON.parse((await once(child.stdout, "data"))[0]);
child.kill();

for (const polling of [false, 20]) {
  writeFileSync("live.yaml", "port: 1\nname: a");
  const events = [];
  let next = () => {};
  const note = (event) => {
    events.push(event);
    next();
  };
  const written = (text) =>
    new Promise((resolve) => {
      next = resolve;
      writeFileSync("live.yaml", text);
    });
  const watcher = await watchConfig({
    file: "live.yaml",
    schema: v.object({ port: restartRequired(v.number()), name: v.string() }),
    sources: [{ name: "quiet", load: async () => ({}), watch: () => () => events.push("source stopped") }],
    onChange: note,
    onError: (error) => note(error.issues.map(brief)),
    debounce: 5,
    polling,
    signal: new AbortController().signal,
  });
  const stop = watcher.subscribe("name", (...values) => events.push(values));
  await written("port: 1\nname: b");
  stop();
  await watcher.reload();
  await written("port: 2\nname: c");
  events.push(watcher.config, watcher.files, watcher.warnings, watcher.explain("name"), watcher.redacted());
  await watcher.close();
  seen[`watchConfig, polling ${polling}`] = events;
}

const text = JSON.stringify(seen, (_, value) => (typeof value === "bigint" ? `${value}n` : value), 1);
console.log(text.replaceAll(process.cwd(), "."));
