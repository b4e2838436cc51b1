import { execFileSync, spawn } from "node:child_process";
import { chmodSync } from "node:fs";
import { envName } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";

const some = (entries) => v.optional(v.partial(v.object(entries)));
const messages = ({ warnings }) => warnings.map(({ message }) => message);

/** What the kubelet sets for a Service with one named port. */
function linksOf(stem, host = "10.0.0.7", port = "80") {
  const url = `tcp://${host}:${port}`;
  const names = {
    SERVICE_HOST: host,
    SERVICE_PORT: port,
    SERVICE_PORT_HTTP: port,
    PORT: url,
    [`PORT_${port}_TCP`]: url,
  };
  for (const [end, value] of Object.entries({ PROTO: "tcp", PORT: port, ADDR: host }))
    names[`PORT_${port}_TCP_${end}`] = value;
  return Object.fromEntries(Object.entries(names).map(([name, value]) => [`${stem}_${name}`, value]));
}

test("Kubernetes' service links are passed over with one warning, and a pod's own variables are not", async () => {
  const schema = some({
    port: v.number(),
    service: some({ host: v.string() }),
    db: some({ port: v.number() }),
    cache: envName(v.number(), "REDIS_PORT"),
  });
  const env = {
    ...linksOf("APP"),
    ...linksOf("APP_DB", "10.0.0.8", "5432"),
    ...linksOf("APP_PORT_SERVICE"),
    ...linksOf("REDIS"),
  };
  const app = project({ "app.config.yaml": "port: 1\nservice: { host: h }" });
  const result = await app.load({ schema, env });
  expect([result.config, messages(result)]).toEqual([
    { port: 1, service: { host: "h" } },
    [expect.stringContaining("Kubernetes")],
  ]);
  const own = { ...env, APP_PORT: "8080", APP_SERVICE_HOST: "mine" };
  expect(await app.config({ schema, env: own })).toEqual({ port: 8080, service: { host: "mine" } });
});

describe("a record's key keeps its spelling", () => {
  const schema = some({
    rates: v.record(v.picklist(["EUR", "USD"]), v.number()),
    log: v.record(v.string(), v.string()),
    deep: v.record(v.string(), v.record(v.string(), v.number())),
  });
  const file = { "app.config.yaml": "log: { app.db: info, app: info }\ndeep: { A: { bB: 1 } }" };
  test.each([
    [{ env: { APP_RATES_EUR: "1" } }, { rates: { EUR: 1 } }],
    [{ argv: ["--rates.eur=1"] }, { rates: { EUR: 1 } }],
    [{ env: { APP_LOG_APP_DB: "x" } }, { log: { "app.db": "x", app: "info" } }],
    [{ env: { APP_LOG__APP__DB: "x" } }, { log: { "app.db": "x", app: "info" } }],
    [{ argv: ["--log.app.db=x"] }, { log: { "app.db": "x", app: "info" } }],
    [{ env: { APP_DEEP_A_B_B: "2" } }, { deep: { A: { bB: 2 } } }],
    [{ env: { APP_LOG_NEW: "1" }, argv: ["--log.New=2"] }, { log: { "app.db": "info", app: "info", New: "2" } }],
  ])("when it is set by %j", async (options, expected) => {
    const config = await project(file).config({ schema, ...options });
    for (const [key, value] of Object.entries(expected)) expect(config[key]).toEqual(value);
  });

  test("with no schema", async () => {
    expect((await project(file).config({ argv: ["--log.app.db=x"] })).log).toEqual({ "app.db": "x", app: "info" });
  });
});

describe(".env", () => {
  const schema = some({ a: v.string(), b: v.string(), c: v.string() });
  const text = "HOST=h\nAPP_A=${HOST}:${PORT:-1}\nAPP_B='${HOST}'\nAPP_C=\"${APP_A}/${DB_PASSWORD}\"";
  const env = { DB_PASSWORD: "hunter2" };

  test("expand fills in variables, except in single quotes, and a secret stays one", async () => {
    const { config, warnings, redacted } = await project({ ".env": text }).load({
      schema,
      env,
      dotenv: { expand: true },
    });
    expect([config, warnings]).toEqual([{ a: "h:1", b: "${HOST}", c: "h:1/hunter2" }, []]);
    expect(redacted()).toMatchObject({ a: "h:1", c: "[redacted]" });
  });

  test("without it, a value that names a set variable gets a warning", async () => {
    const result = await project({ ".env": text }).load({ schema, dotenv: true });
    expect([result.config.a, result.warnings.map(({ origin }) => origin.line)]).toEqual(["${HOST}:${PORT:-1}", [2, 4]]);
  });

  test.each([
    ["APP_A=${APP_B}\nAPP_B=${APP_A}", "cycle"],
    ["APP_A=${UNSET}", "variable"],
  ])("%j is a %s issue", async (content, code) => {
    expect((await project({ ".env": content }).error({ schema, dotenv: { expand: true } })).issues[0]).toMatchObject({
      code,
      origin: { line: 1 },
    });
  });

  test("a command is never run", async () => {
    expect(await project({ ".env": "APP_A=$(echo x)" }).config({ schema, dotenv: { expand: true } })).toEqual({
      a: "$(echo x)",
    });
  });

  test("searchUp takes the nearest of each file, and stops at the workspace's root", async () => {
    const app = project({
      ".env.p": "APP_C=outside",
      "repo/package.json": { workspaces: ["apps/*"] },
      "repo/.env": "APP_A=root\nAPP_B=root",
      "repo/.env.local": "APP_B=far",
      "repo/apps/web/package.json": "{}",
      "repo/apps/web/.env.local": "APP_B=near",
    });
    const { config, files } = await app.load({
      schema,
      cwd: app.path("repo/apps/web"),
      profile: "p",
      dotenv: { searchUp: true },
    });
    expect([config, files.length]).toEqual([{ a: "root", b: "near" }, 2]);
  });

  test("~/ is the home folder", () => {
    const app = project({ "home/my.env": "APP_A=1" }).installed();
    const program =
      'console.log(require("inlay-config").loadConfigSync({ name: "app", defaults: { a: 0 }, dotenv: ["~/my.env"] }).config)';
    expect(app.node(["-e", program], { HOME: app.path("home"), USERPROFILE: app.path("home") }).stdout).toBe(
      "{ a: 1 }\n",
    );
  });

  test("a folder is passed over", async () => {
    expect(await project({ ".env/bin/python": "" }).load({ dotenv: true })).toMatchObject({ config: {}, warnings: [] });
  });

  describe.skipIf(process.platform === "win32")("a named pipe", () => {
    function served() {
      const app = project({ "app.config.yaml": "b: x" });
      execFileSync("mkfifo", [app.path(".env")]);
      return { app, serve: () => spawn("sh", ["-c", "sleep 0.05; echo APP_A=piped > .env"], { cwd: app.dir }) };
    }

    test("is read, sync and async", async () => {
      const { app, serve } = served();
      for (const load of [app.load, app.loadSync]) {
        serve();
        expect((await load({ schema, dotenv: true })).config.a).toBe("piped");
      }
    });

    test("is read once by a watcher", async () => {
      const { app, serve } = served();
      serve();
      const { becomes } = await watching(app, { schema, dotenv: true });
      app.write({ "app.config.yaml": "b: y" });
      await becomes({ a: "piped", b: "y" });
    });

    test("that nobody writes to ends with the signal", async () => {
      await expect(served().app.load({ dotenv: true, signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
        name: "TimeoutError",
      });
    });
  });

  test("a NODE_ENV that did not choose the profile gets a warning", async () => {
    const app = project({ ".env": "NODE_ENV=production" });
    expect(messages(await app.load({ dotenv: true }))).toEqual([
      expect.stringContaining("does not choose the profile"),
    ]);
    expect(messages(await app.load({ dotenv: true, env: { NODE_ENV: "production" } }))).toEqual([]);
  });

  test("ciphertext that reaches the config gets a warning", async () => {
    const app = project({
      ".env": `APP_A="encrypted:${"BDb7t3Qk".repeat(8)}"\nOTHER=encrypted:${"x".repeat(40)}`,
      "app.config.yaml": "b: ENC[AES256_GCM,data:abc,type:str]",
    });
    expect((await app.load({ schema, dotenv: true })).warnings.map(({ path }) => path[0]).sort()).toEqual(["a", "b"]);
  });
});

test("secretsDir takes a list, and subfolders nest", async () => {
  const schema = v.object({ db: v.object({ password: v.optional(v.string(), "default"), user: v.string() }) });
  const app = project({ "one/db/password": "1", "one/db/user": "u", "two/DB_PASSWORD": "2" });
  app.link("one/db/loop", "..");
  expect(await app.load({ schema, secretsDir: "one" })).toMatchObject({
    config: { db: { password: "1" } },
    warnings: [],
  });
  expect(await app.config({ schema, secretsDir: ["one", "two"] })).toEqual({ db: { password: "2", user: "u" } });
});

test.each([["eu", "prod"], "eu, prod"].map((profile) => [profile]))(
  "the profiles %j come in order",
  async (profile) => {
    const middles = ["eu", "prod", "local", "eu.local", "prod.local"];
    const app = project(
      Object.fromEntries(middles.map((middle) => [`app.config.${middle}.json`, { order: { $append: [middle] } }])),
    );
    app.write({ "app.config.cjs": "module.exports = ({ profiles }) => ({ profiles })" });
    expect(await app.config({ profile })).toEqual({ order: middles, profiles: ["eu", "prod"] });
  },
);

describe("flags and JSON", () => {
  const Route = v.object({ a: v.number(), b: v.number() });
  const schema = some({
    debug: v.boolean(),
    route: v.array(Route),
    to: v.union([v.array(v.string()), Route]),
    db: some({ poolSize: v.number() }),
  });
  const json = '{"a":1,"b":2}';
  test.each([
    [{ argv: ["--debug", "off"] }, { debug: false }],
    [{ argv: ["--route", json] }, { route: [{ a: 1, b: 2 }] }],
    [
      { argv: ["--route", json, "--route", json] },
      {
        route: [
          { a: 1, b: 2 },
          { a: 1, b: 2 },
        ],
      },
    ],
    [{ env: { APP_TO: json } }, { to: { a: 1, b: 2 } }],
  ])("%j gives the config %j", async (options, expected) => {
    expect(await project().config({ schema, ...options })).toEqual(expected);
  });

  test("a flag that nearly spells a key is a warning, never an error", async () => {
    const result = await project().load({ schema, unknownKeys: "error", argv: ["--db.pool-szie=5", "--verbose"] });
    expect(messages(result)).toEqual(["--db.pool-szie fits no key and is ignored; did you mean --db.pool-size?"]);
  });
});

test("search.required makes it an issue to find nothing", async () => {
  const search = { required: true };
  expect(await project().issue({ search })).toMatchObject({
    code: "not-found",
    message: expect.stringContaining("app.config.*"),
  });
  expect(await project({ ".apprc": "a: 1" }).config({ search })).toEqual({ a: 1 });
});

test.skipIf(process.platform === "win32")(
  "the search works through a folder that can be entered but not listed",
  () => {
    const app = project({ "app.config.yaml": "a: 1", "app.config.local.yaml": "b: 2", "sub/.keep": "" }).installed();
    // Root may list anything, so the program gives that up once its code is loaded.
    const program = `
    const load = () => require("inlay-config").loadConfigSync({ name: "app", cwd: "sub" }).config;
    const fs = require("node:fs");
    load();
    for (const folder of [".", "sub"]) fs.chmodSync(folder, 0o111);
    if (process.getuid() === 0) process.setuid(65534);
    console.log(load());`;
    const { stdout } = app.node(["-e", program]);
    for (const folder of [app.dir, app.path("sub")]) chmodSync(folder, 0o700);
    expect(stdout).toBe("{ a: 1, b: 2 }\n");
  },
);
