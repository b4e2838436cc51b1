// Each recipe of docs/moving.md, beside the loader that it replaces. cosmiconfig's is in layers/cosmiconfig-agreement.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { project, ROOT } from "./support/project.mjs";

const BENCHMARK_PEERS = join(ROOT, "test/bench/node_modules");
const HAS_LARGE_PEERS = existsSync(join(BENCHMARK_PEERS, "@nestjs/config"));
if (!HAS_LARGE_PEERS) {
  const message = "c12, @nestjs/config and Backstage's loader are not installed; run npm ci --prefix test/bench";
  if (process.env.REQUIRE_TOOLS) throw new Error(message);
  process.stderr.write(`Skipped three recipes: ${message}.\n`);
}

/** The files that the guide shows below a heading, by their names. */
function filesOfRecipe(heading) {
  const [, below] = readFileSync(join(ROOT, "docs/moving.md"), "utf8").split(`\n## ${heading}\n`);
  const tokens = marked.lexer(below.split("\n## ")[0]).filter(({ type }) => type !== "space");
  const files = tokens.flatMap(({ type, text }, index) => {
    const name = type === "code" && /^`(\S+)`:$/.exec(tokens[index - 1].text)?.[1];
    return name ? [[name, text]] : [];
  });
  return Object.fromEntries(files);
}

function withLargePeers(files, ...names) {
  const app = project(files).installed();
  for (const name of names) app.link(`node_modules/${name}`, join(BENCHMARK_PEERS, name));
  return app;
}

/** Runs a module in a process of its own, and gives the value that it passes to `show`. */
function shownBy(app, code, env, args = []) {
  app.write({
    "program.mjs": `import { loadConfig } from "inlay-config";
      import * as helpers from "inlay-config/schema";
      import * as v from "valibot";
      const show = (value) => console.log(JSON.stringify(value));
      ${code}`,
  });
  const { status, stdout, stderr } = app.node(["program.mjs", ...args], env);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe("from node-config", () => {
  const PEER = 'import config from "config"; show(config);';
  const recipe = (more) => project({ ...filesOfRecipe("From node-config"), ...more }).installed("config");

  test.each([
    ["no variables", {}],
    ["production", { NODE_ENV: "production" }],
    ["custom variables", { NODE_ENV: "production", PGHOST: "elsewhere", PGPORT: "6432", PGUSER: "shop" }],
  ])("the schema from init gives the same values with %s", (_, env) => {
    const app = recipe({ "config/local.json": { db: { port: 5433 } } });
    expect(app.inlay(["init", "--name", "app"]).status).toBe(0);
    const { stdout } = app.inlay(["print", "--name", "app", "--schema", "app.schema.ts"], env);
    expect(JSON.parse(stdout)).toEqual(shownBy(app, PEER, env));
  });

  test("custom-environment-variables.json is not taken for a profile", () => {
    const { stdout } = recipe().inlay(["check", "--name", "app", "--each-profile"]);
    expect(stdout).toContain("ok: production");
    expect(stdout).not.toContain("custom-environment-variables");
  });
});

test.each([
  ["development", { server__port: "8080" }],
  ["production", { NODE_ENV: "production", mail__transport: "ses" }],
])("from nconf, defaults in another folder give the same values in %s", (_, env) => {
  const app = project(filesOfRecipe("From nconf")).installed("nconf");
  const peer = `import nconf from "nconf";
    nconf
      .env({ separator: "__", parseValues: true })
      .file("profile", "env/config." + (process.env.NODE_ENV ?? "development") + ".json")
      .file("defaults", "core/defaults.json");
    show({ server: nconf.get("server"), mail: nconf.get("mail") });`;
  const ours = 'import options from "./nconf-options.mjs"; show((await loadConfig(options)).config);';
  expect(shownBy(app, ours, env)).toEqual(shownBy(app, peer, env));
});

test.each([
  ["files alone", {}, []],
  ["variables", { PORT: "81", DB_PASSWORD: "from-env" }, []],
  ["a flag over a variable", { PORT: "81" }, ["--port", "82"]],
])("from convict, %s give the same values", (_, env, args) => {
  const files = { "a.json": { db: { host: "a", password: "from-a" } }, "b.json": { db: { host: "b" } } };
  const app = project(files).installed("convict");
  const peer = `import convict from "convict";
    const config = convict({
      port: { format: "port", default: 3000, env: "PORT", arg: "port" },
      db: { host: "localhost", password: { format: String, default: "", env: "DB_PASSWORD", sensitive: true } },
    });
    show(config.loadFile(["a.json", "b.json"]).validate({ allowed: "strict" }).getProperties());`;
  const ours = `const { envName, secret } = helpers;
    const port = v.optional(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(65535)), 3000);
    const password = envName(secret(v.optional(v.string(), "")), "DB_PASSWORD");
    const schema = v.object({
      port: envName(port, "PORT"),
      db: v.object({ host: v.optional(v.string(), "localhost"), password }),
    });
    const argv = process.argv.slice(2);
    show((await loadConfig({ schema, file: ["a.json", "b.json"], argv, unknownKeys: "error" })).config);`;
  expect(shownBy(app, ours, env, args)).toEqual(shownBy(app, peer, env, args));
});

describe.runIf(HAS_LARGE_PEERS)("beside the peers of the benchmark", () => {
  test.each(["development", "production"])("from c12, layers and lists give the same values in %s", (NODE_ENV) => {
    const app = withLargePeers(
      {
        "a.json": { from: "a", db: { host: "a" } },
        "b.json": { from: "b", db: { host: "b", port: 1 }, plugins: ["b"] },
        "old.config.json": { extends: ["./a.json", "./b.json"], plugins: ["own"], $production: { db: { port: 2 } } },
        "app.config.json": { $file: ["b.json", "a.json"], plugins: { $prepend: ["own"] } },
        "app.config.production.json": { db: { port: 2 } },
      },
      "c12",
    );
    const peer = `const c12 = await import("c12");
      const { $production, ...config } = (await c12.loadConfig({ name: "old" })).config;
      show(config);`;
    const ours = `const schema = v.looseObject({ plugins: v.array(v.string()) });
      show((await loadConfig({ name: "app", schema })).config);`;
    expect(shownBy(app, ours, { NODE_ENV })).toEqual(shownBy(app, peer, { NODE_ENV }));
  });

  test("from @nestjs/config, ConfigService gives the same values with either loader behind it", () => {
    const files = { ".env": "HOST=shared\nPORT=80\nURL=http://${HOST}:${PORT}", ".env.local": "PORT=80\nMODE=local" };
    const app = withLargePeers(files, "@nestjs", "reflect-metadata");
    const through = (settings) => `import "reflect-metadata";
      const { ConfigModule, ConfigService } = await import("@nestjs/config");
      const { providers } = await ConfigModule.forRoot(${settings});
      const loaded = await providers.find(({ provide }) => /CONFIGURATION\\(/.test(String(provide)))?.useFactory();
      const service = new ConfigService(loaded);
      show(["HOST", "PORT", "URL", "MODE"].map((name) => service.get(name)));`;
    const options = `{
      envPrefix: "",
      dotenv: { files: [".env", ".env.local"], expand: true },
      schema: v.object({ HOST: v.string(), PORT: v.string(), URL: v.string(), MODE: v.string() }),
    }`;
    const peer = through('{ envFilePath: [".env.local", ".env"], expandVariables: true }');
    const ours = through(`{ ignoreEnvFile: true, load: [async () => (await loadConfig(${options})).config] }`);
    const values = shownBy(app, ours, { MODE: "real" });
    expect(values).toEqual(["shared", "80", "http://shared:80", "real"]);
    expect(values).toEqual(shownBy(app, peer, { MODE: "real" }));
  });

  test("from Backstage, each directive's counterpart gives the same value", () => {
    const shared = { "token.txt": "abc\n", "raw.json": '{"a":1}', "parts.yaml": "a: { b: { c: 1 } }" };
    const theirs = {
      "app-config.yaml": `
        token: { $file: token.txt }
        raw: { $file: raw.json }
        part: { $include: "parts.yaml#a.b" }
        db: { host: localhost, user: { $env: DB_USER }, name: "\${UNSET}", port: 1 }`,
      "app-config.local.yaml": "db: { port: null }",
    };
    const moved = {
      "app-config.yaml": `
        token: { $file: token.txt }
        raw: { $file: { path: raw.json, format: text } }
        part: { $file: { path: parts.yaml, pick: a.b } }
        db: { host: localhost, user: "\${?DB_USER}", name: "\${?UNSET}", port: 1 }`,
      "app-config.local.yaml": "db: { port: { $unset: true } }",
    };
    const peer = `const { ConfigSources } = await import("@backstage/config-loader");
      const config = await ConfigSources.toConfig(ConfigSources.default({ rootDir: process.cwd(), watch: false }));
      show(config.get());
      config.close();`;
    const ours = 'show((await loadConfig({ name: "app", search: { places: ["app-config.yaml"] } })).config);';
    const [then, now] = [
      withLargePeers({ ...shared, ...theirs }, "@backstage"),
      withLargePeers({ ...shared, ...moved }),
    ];
    expect(shownBy(now, ours, { DB_USER: "shop", APP_DB_HOST: "db" })).toEqual(
      shownBy(then, peer, { DB_USER: "shop", APP_CONFIG_db_host: "db" }),
    );
  });
});
