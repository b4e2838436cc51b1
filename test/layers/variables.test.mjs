import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";

const optional = (entries) => v.optional(v.partial(v.object(entries)));
const schema = v.partial(
  v.object({
    port: v.number(),
    debug: v.boolean(),
    logFile: v.string(),
    log: v.string(),
    baseURL: v.string(),
    db: optional({
      host: v.string(),
      poolSize: v.number(),
      max_idle: v.number(),
      "read-only": v.boolean(),
      pass: v.string(),
    }),
    tags: v.array(v.string()),
    hosts: v.array(v.partial(v.object({ name: v.string(), port: v.number() }))),
    teams: v.record(v.string(), v.object({ url: v.string() })),
  }),
);

describe("variables", () => {
  test.each([
    [
      { APP_DB_POOL_SIZE: "1", APP_DB__MAX_IDLE: "2", APP_DB_READ_ONLY: "on" },
      { db: { poolSize: 1, max_idle: 2, "read-only": true } },
    ],
    [{ APP_BASE_URL: "u" }, { baseURL: "u" }],
    [{ APP_TAGS: "a, b" }, { tags: ["a", "b"] }],
    [{ APP_TAGS: '["a,b", 1.10]' }, { tags: ["a,b", "1.10"] }],
    [{ APP_HOSTS__0__PORT: "1", APP_HOSTS__1__NAME: "n" }, { hosts: [{ port: 1 }, { name: "n" }] }],
    [{ APP_DB_HOST: "deep", APP_DB: '{"host":"h","poolSize":"2"}' }, { db: { host: "deep", poolSize: 2 } }],
    [
      { APP_TEAMS__BILLING__URL: "u", APP_TEAMS_ON_CALL_URL: "w" },
      { teams: { billing: { url: "u" }, on_call: { url: "w" } } },
    ],
    [{ APP_LOG_FILE: "x.log" }, { logFile: "x.log" }],
    [{ APP_PORT: "", OTHER_PORT: "1" }, {}],
  ])("%j gives %j", async (env, expected) => {
    const { config, warnings } = await project().load({ schema, env });
    expect([config, warnings]).toEqual([expected, []]);
  });

  test("merge into what the files hold", async () => {
    const app = project({
      "app.config.yaml": "db: { poolSize: 1 }\nhosts: [{ name: a }, { name: b }]\nteams: { OnCall: { url: a } }",
    });
    const env = { APP_DB: '{"host":"h"}', APP_HOSTS__1__PORT: "9", APP_TEAMS__ONCALL__URL: "b" };
    expect(await app.config({ schema, env })).toEqual({
      db: { poolSize: 1, host: "h" },
      hosts: [{ name: "a" }, { name: "b", port: 9 }],
      teams: { OnCall: { url: "b" } },
    });
  });

  test("eleven elements are set in numeric order", async () => {
    const tags = Array.from({ length: 11 }, (_, index) => `t${index}`);
    const env = Object.fromEntries(tags.map((tag, index) => [`APP_TAGS__${index}`, tag]));
    expect(await project().config({ schema, env })).toEqual({ tags });
  });

  test.each([
    [{ APP_HOSTS__2__PORT: "1" }, "variable", /gap/],
    [{ APP_DB: "{broken" }, "invalid", /not JSON/],
    [{ APP_DB: "text", APP_DB_HOST: "h" }, "invalid", /expected an object/],
    [{ APP_DB_PASS_FILE: "none" }, "not-found", /cannot find/],
    [{ APP_DB_PASS_FILE: "pw", APP_DB_PASS: "x" }, "variable", /both APP_DB_PASS and APP_DB_PASS_FILE/],
    [{ APP_DB_PASS_FILE: "pw", APP_DB__PASS: "x" }, "variable", /both/],
    [{ APP_PORT: "tcp://127.0.0.1:80" }, "invalid", /Kubernetes/],
  ])("%j is refused, naming the variable", async (env, code, message) => {
    const issue = await project({ pw: "x" }).issue({ schema, env });
    expect(issue).toMatchObject({ code, at: Object.keys(env)[0], message: expect.stringMatching(message) });
  });

  test("_FILE gives a file's text, as a secret", async () => {
    const { config, redacted } = await project({ pw: "s3cr3t\n" }).load({ schema, env: { APP_DB_PASS_FILE: "pw" } });
    expect([config.db.pass, redacted().db.pass]).toEqual(["s3cr3t", "[redacted]"]);
  });

  test("one that fits two keys shows spellings that work", async () => {
    const twice = v.object({ db: optional({ poolSize: v.number() }), dbPool: optional({ size: v.number() }) });
    const { message } = await project().issue({ schema: twice, env: { APP_DB_POOL_SIZE: "1" } });
    expect(message).toMatch(/APP_DB__POOL_SIZE.*APP_DB_POOL__SIZE/);
    expect(await project().config({ schema: twice, env: { APP_DB_POOL__SIZE: "1" } })).toEqual({ dbPool: { size: 1 } });
  });

  test("one that fits none is a warning with the nearest name, even when unknown keys are errors", async () => {
    const { warnings } = await project().load({
      schema,
      unknownKeys: "error",
      env: { APP_DB_HOTS: "h", APP_SERVICE_HOST: "x" },
    });
    expect(warnings.map(({ message }) => message)).toEqual([
      "APP_DB_HOTS fits no key and is ignored; did you mean APP_DB_HOST?",
      "APP_SERVICE_HOST fits no key and is ignored",
    ]);
  });

  test("the prefix comes from the name, or is given, or is off", async () => {
    const env = { MY_APP_PORT: "1", X_PORT: "2" };
    const load = (options) => project().config({ name: "my-app", schema, env, ...options });
    expect([await load(), await load({ envPrefix: "X_" }), await load({ envPrefix: false })]).toEqual([
      { port: 1 },
      { port: 2 },
      {},
    ]);
  });

  test("with no schema, the files give the names and types", async () => {
    const app = project({ "app.config.yaml": "port: 1\ndb: { poolSize: 1, zip: a, on: true }\nports: [1]" });
    const env = { APP_DB_POOL_SIZE: "2", APP_DB_ZIP: "007", APP_DB_ON: "no", APP_PORTS: "2,3", APP_NEW: "x" };
    const { config, warnings } = await app.load({ env });
    expect(config).toEqual({ port: 1, db: { poolSize: 2, zip: "007", on: false }, ports: [2, 3] });
    expect(warnings).toHaveLength(1);
    expect(await app.issue({ env: { APP_PORT: "http" } })).toMatchObject({
      at: "APP_PORT",
      message: 'expected a number, got "http"',
    });
  });

  test("a child process is configured by its real environment alone", () => {
    const program = `
      const v = require("valibot");
      const schema = v.object({ port: v.number(), db: v.object({ zip: v.string() }) });
      console.log(JSON.stringify(require("inlay-config").loadConfigSync({ name: "app", schema }).config));`;
    const { stdout } = project().installed().node(["-e", program], { APP_PORT: "80", APP_DB_ZIP: "0042" });
    expect(JSON.parse(stdout)).toEqual({ port: 80, db: { zip: "0042" } });
  });

  test("a bad value in .env is reported at its line", async () => {
    const app = project({ "my.env": "# note\nAPP_PORT=http" });
    const error = await app.error({ schema, dotenv: ["absent.env", "my.env"] });
    expect(error.message).toContain("my.env:2:10 (variable APP_PORT)\n  2 | APP_PORT=http");
  });

  test("secretsDir reads one value from each file", async () => {
    const app = project({ "s/DB_PASS": "a\n", "s/db-host": "b", "s/port": "80", "s/stray": "c", "s/..data/x": "" });
    const { config, redacted, warnings } = await app.load({ schema, secretsDir: "s" });
    expect(config).toEqual({ port: 80, db: { pass: "a", host: "b" } });
    expect(redacted()).toEqual({ port: "[redacted]", db: { pass: "[redacted]", host: "[redacted]" } });
    expect(warnings.map(({ origin }) => app.at(origin))).toEqual(["s/stray"]);
    expect((await app.load({ schema, secretsDir: "none" })).warnings).toMatchObject([{ code: "not-found" }]);
  });
});

describe("flags", () => {
  test.each([
    ["--db.pool-size=5 --port 80", { db: { poolSize: 5 }, port: 80 }],
    ["--db.poolSize 5 --port -1", { db: { poolSize: 5 }, port: -1 }],
    ["--debug serve", { debug: true }],
    ["--debug false", { debug: false }],
    ["--debug --no-debug", { debug: false }],
    ["--tags a --tags b", { tags: ["a", "b"] }],
    ["--tags=a,b --hosts.0.port=1", { tags: ["a", "b"], hosts: [{ port: 1 }] }],
    ["--teams.On-Call.url=u", { teams: { "On-Call": { url: "u" } } }],
    ["--verbose -p 1 file -- --port=1", {}],
  ])("%s gives %j", async (line, expected) => {
    const { config, warnings } = await project().load({ schema, argv: line.split(" ") });
    expect([config, warnings]).toEqual([expected, []]);
  });

  test.each([["--port"], ["--port", "--debug"], ["--port=x"]])("%s is refused, naming the flag", async (...argv) => {
    expect(await project().issue({ schema, argv })).toMatchObject({
      code: "invalid",
      path: ["port"],
      origin: { kind: "argv", name: "--port" },
    });
  });
});
