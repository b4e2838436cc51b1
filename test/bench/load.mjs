// One timed load in a fresh process, from its first import to the validated config: node load.mjs <loader> [file]
import { serviceSchema } from "./schema.mjs";

const [loader, file] = process.argv.slice(2);
const start = performance.now();

const isZod = loader.endsWith("zod");
const v = await import(isZod ? "zod" : "valibot");
const Service = serviceSchema(v);
const schema = file?.endsWith(".csv") ? v.array(Service) : v.record(v.string(), Service);

const LOADERS = {
  async inlay() {
    const { loadConfig } = await import("inlay-config");
    return (await loadConfig({ name: "app", schema, file })).config;
  },
  async "inlay-invalid"() {
    const { loadConfig } = await import("inlay-config");
    const { issues } = await loadConfig({ name: "app", schema, file }).catch((error) => error);
    if (new Set(issues.map(({ origin }) => origin.line)).size !== 1000)
      throw new Error("expected 1,000 located issues");
    return {};
  },
  async floor() {
    const { readFileSync } = await import("node:fs");
    const { load } = await import("js-yaml");
    const root = load(readFileSync("app.config.yaml", "utf8"));
    for (const key in root) root[key] = load(readFileSync(root[key].$file, "utf8"));
    return v.parse(schema, root);
  },
  async "bare-json"() {
    const { readFileSync } = await import("node:fs");
    return v.parse(schema, JSON.parse(readFileSync(file, "utf8")));
  },
  async "bare-csv"() {
    const { readFileSync } = await import("node:fs");
    const { parse } = await import("csv-parse/sync");
    const rows = parse(readFileSync(file, "utf8"), { columns: true });
    const typed = rows.map((row) => ({
      ...row,
      port: +row.port,
      enabled: row.enabled === "true",
      weight: +row.weight,
      retries: +row.retries,
    }));
    return v.parse(schema, typed);
  },
  async cosmiconfig() {
    const { cosmiconfig } = await import("cosmiconfig");
    return v.parse(schema, (await cosmiconfig(file ?? "cosmi").search()).config);
  },
  async c12() {
    const { loadConfig } = await import("c12");
    return v.parse(schema, (await loadConfig({ name: file ?? "c12" })).config);
  },
  async "ref-parser"() {
    const { default: parser } = await import("@apidevtools/json-schema-ref-parser");
    return v.parse(schema, await parser.dereference("ref.yaml"));
  },
  async backstage() {
    const { FileConfigSource } = await import("@backstage/config-loader");
    const source = FileConfigSource.create({ path: `${process.cwd()}/backstage.yaml`, watch: false });
    return v.parse(schema, (await source.readConfigData().next()).value.configs[0].data);
  },
};

const config = await LOADERS[loader.replace("-zod", "")]();
const time = performance.now() - start;
const memory = process.resourceUsage().maxRSS / 1024;

const { createHash } = await import("node:crypto");
const sorted = Object.entries(config).sort(([a], [b]) => (a < b ? -1 : 1));
console.log(JSON.stringify({ time, memory, digest: createHash("sha1").update(JSON.stringify(sorted)).digest("hex") }));
