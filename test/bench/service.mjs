// A service's ordinary start, in a fresh process: two includes, a .env file, a variable, a ${VAR} and some defaults.
process.env.APP_PORT = "8080";
const start = performance.now();

const v = await import("valibot");
const schema = v.object({
  name: v.string(),
  port: v.number(),
  workers: v.optional(v.number(), 4),
  db: v.object({ host: v.string(), name: v.string(), poolSize: v.optional(v.number(), 5) }),
  log: v.object({ level: v.picklist(["info", "warn"]), pretty: v.boolean() }),
  cache: v.optional(v.object({ ttl: v.number() }), { ttl: 60 }),
});

/** What a peer leaves to the program. */
async function byHand(load) {
  (await import("dotenv")).default.config({ quiet: true });
  const config = await load();
  config.port = Number(process.env.APP_PORT);
  config.db.host = config.db.host.replace(/\$\{(\w+)\}/g, (_, name) => process.env[name]);
  return v.parse(schema, config);
}

const LOADERS = {
  inlay: async () => (await (await import("inlay-config")).loadConfig({ name: "app", schema, dotenv: true })).config,
  "ref-parser": () =>
    byHand(async () => (await import("@apidevtools/json-schema-ref-parser")).default.dereference("ref.yaml")),
  cosmiconfig: () => byHand(async () => (await (await import("cosmiconfig")).cosmiconfig("cosmi").search()).config),
  c12: () => byHand(async () => (await (await import("c12")).loadConfig({ name: "c12" })).config),
};

const config = await LOADERS[process.argv[2]]();
console.log(JSON.stringify({ time: performance.now() - start, digest: JSON.stringify(config) }));
