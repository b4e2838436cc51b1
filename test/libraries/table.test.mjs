import { inspect } from "node:util";
import { configJsonSchema } from "inlay-config/json-schema";
import { describe, expect, test } from "vitest";
import { LIBRARIES, WITH_HELPERS } from "../support/libraries.mjs";
import { project } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";

const yaml = (text, more) => project({ "app.config.yaml": text, ...more });

describe.each(Object.entries(LIBRARIES))("%s", (_, library) => {
  const { object, string, number, boolean, list, record, oneOf, optional, withDefault, union, tagged } = library;
  const Db = object({ host: string, poolSize: number });
  const Store = tagged([
    { type: oneOf(["disk"]), dir: string },
    { type: oneOf(["s3"]), bucket: string, port: number },
  ]);

  test.each([
    [
      "a variable is named and typed by the schema",
      { db: Db },
      "db: { host: h }",
      { env: { APP_DB_POOL_SIZE: "5" } },
      { db: { host: "h", poolSize: 5 } },
    ],
    [
      "so is a flag",
      { db: Db, debug: boolean },
      "db: { host: h }",
      { argv: ["--db.pool-size", "5", "--debug", "off"] },
      { db: { host: "h", poolSize: 5 }, debug: false },
    ],
    ["text stays text", { code: string }, "", { env: { APP_CODE: "007" } }, { code: "007" }],
    ["a number's own digits become text", { version: string }, "version: 1.10", {}, { version: "1.10" }],
    ["a list comes from commas", { ports: list(number) }, "", { env: { APP_PORTS: "1,2" } }, { ports: [1, 2] }],
    [
      "a record's key keeps its spelling",
      { rates: record(number) },
      "rates: { EUR: 1 }",
      { env: { APP_RATES__EUR: "2" } },
      { rates: { EUR: 2 } },
    ],
    [
      "a default applies under an absent parent",
      { db: object({ port: withDefault(number, 5432) }) },
      "",
      {},
      { db: { port: 5432 } },
    ],
    [
      "an empty variable sets nothing",
      { port: withDefault(number, 1), note: optional(string) },
      "",
      { env: { APP_PORT: "" } },
      { port: 1 },
    ],
    [
      "a typed value takes the branch that fits as it is",
      { a: union([number, string]), b: union([boolean, number]) },
      'a: "007"\nb: 1',
      {},
      { a: "007", b: 1 },
    ],
    [
      "variables switch a tagged union",
      { store: Store },
      "store: { type: disk, dir: /d }",
      { env: { APP_STORE_TYPE: "s3", APP_STORE_BUCKET: "b", APP_STORE_PORT: "1" } },
      { store: { type: "s3", bucket: "b", port: 1 } },
    ],
    ["an included INI file is typed", { db: Db }, "db: { $file: db.ini }", {}, { db: { host: "h", poolSize: 2 } }],
  ])("%s", async (_name, entries, text, options, config) => {
    const app = yaml(text, { "db.ini": "host = h\npoolSize = 2" });
    const given = { schema: object(entries), ...options };
    expect([await app.config(given), app.loadSync(given).config]).toEqual([config, config]);
  });

  test("every issue has its own file and line", async () => {
    const app = yaml("db: { $file: db.toml }\nports:\n  - 1\n  - many", { "db.toml": '# no host\npoolSize = "x"' });
    const { issues } = await app.error({ schema: object({ db: Db, ports: list(number) }) });
    expect(issues.map(({ code, path, origin }) => [code, path.join("."), app.at(origin)]).sort()).toEqual([
      ["invalid", "db.host", expect.stringMatching(/^db\.toml/)],
      ["invalid", "db.poolSize", "db.toml:2:12"],
      ["invalid", "ports.1", "app.config.yaml:4:5"],
    ]);
  });

  test("no secret gets into an error, whatever the library's messages quote", async () => {
    const schema = object({ password: oneOf(["a", "b"]), db: object({ dsn: number, host: string }), apiKey: string });
    const app = yaml("password: PLANTED1\ndb: { dsn: PLANTED2 }\napiKey: [PLANTED3]");
    const error = await app.error({ schema, marks: { "db.dsn": { secret: true } } });
    expect(error.issues).toHaveLength(4);
    expect(inspect([error, error.issues], { depth: 9, showHidden: true })).not.toContain("PLANTED");
  });

  test("marks by path do all that marks in a schema do", async () => {
    const schema = object({
      db: object({ dsn: string, host: string }),
      tenants: record(Db),
      title: string,
    });
    const marks = {
      "db.dsn": { secret: true, envName: "DATABASE" },
      "db.host": { alias: "server", deprecated: true },
      "tenants.*": { fromFile: true },
      title: { exposed: true },
    };
    const app = yaml("db: { server: h }\ntenants: { a: a.ini }\ntitle: T", {
      "a.ini": "host = a\npoolSize = 1",
    });
    const result = await app.load({ schema, marks, env: { DATABASE: "PLANTED" } });
    expect(result.config.db).toEqual({ dsn: "PLANTED", host: "h" });
    expect(result.redacted()).toMatchObject({ db: { dsn: "[redacted]" }, tenants: { a: { host: "a", poolSize: 1 } } });
    expect(result.exposed()).toEqual({ title: "T" });
    expect(result.warnings.map(({ code, path }) => [code, path])).toContainEqual(["deprecated", ["db", "host"]]);
    await expect(app.load({ schema, marks: { "db.dns": { secret: true } } })).rejects.toThrow(/db\.dns/);
    await expect(app.load({ schema, marks: { title: { secrte: true } } })).rejects.toThrow(TypeError);
  });

  test("a watcher tells a subscriber, and refuses a change that needs a restart", async () => {
    const app = yaml("db: { host: a, poolSize: 1 }");
    const { watcher, becomes, fails } = await watching(app, {
      schema: object({ db: Db }),
      marks: { "db.host": { restartRequired: true } },
    });
    const seen = [];
    watcher.subscribe("db.poolSize", (...values) => seen.push(values));
    app.write({ "app.config.yaml": 'db: { host: a, poolSize: "2" }' });
    await becomes({ db: { host: "a", poolSize: 2 } });
    app.write({ "app.config.yaml": "db: { host: b, poolSize: 2 }" });
    await fails("restart-required");
    expect(seen).toEqual([[2, 1]]);
  });

  test("the JSON Schema has the keys and their types", () => {
    const { properties } = configJsonSchema(object({ db: Db }), { mode: "input" });
    expect(properties.db).toMatchObject({ properties: { host: { type: "string" }, poolSize: { type: "number" } } });
  });
});

describe.each(Object.entries(WITH_HELPERS))(
  "%s, with helpers",
  (_, { helpers, object, string, number, optional, list }) => {
    test("each helper gives its value, from the folder of its own file", async () => {
      const { fromFile, filePath, directoryPath, timestamp, duration, byteSize } = helpers;
      const Part = object({
        cert: filePath(),
        dir: directoryPath(),
        at: timestamp(),
        wait: duration(),
        size: byteSize(),
      });
      const part = "cert: c.pem\ndir: .\nat: 2030-01-02T03:04:05Z\nwait: 2s\nsize: 1KiB";
      const app = yaml("parts: [a/p.yaml, b/p.yaml]", {
        "a/p.yaml": part,
        "b/p.yaml": part,
        "a/c.pem": "",
        "b/c.pem": "",
      });
      const same = { at: new Date("2030-01-02T03:04:05Z"), wait: 2000, size: 1024 };
      const schema = object({ parts: list(fromFile(Part)) });
      expect((await app.config({ schema })).parts).toEqual(
        ["a", "b"].map((dir) => ({ ...same, cert: app.path(`${dir}/c.pem`), dir: app.path(dir) })),
      );
      app.remove("b/c.pem");
      expect(await app.issue({ schema })).toMatchObject({ path: ["parts", 1, "cert"], at: "b/p.yaml:1:7" });
    });

    test("each mark works, inside a wrapper too", async () => {
      const { secret, envName, alias, exposed } = helpers;
      const schema = object({
        dsn: optional(secret(envName(string, "DATABASE"))),
        size: optional(alias(number, "count", { deprecated: true })),

        mapboxToken: optional(exposed(string)),
      });
      const result = await yaml("count: 1\nmapboxToken: pk").load({ schema, env: { DATABASE: "PLANTED" } });
      expect(result.redacted()).toEqual({ dsn: "[redacted]", size: 1, mapboxToken: "pk" });
      expect(result.exposed()).toEqual({ mapboxToken: "pk" });
      expect(result.warnings.map(({ path }) => path)).toEqual([["size"]]);
    });

    test("an unknown key is a warning that names the nearest", async () => {
      const { warnings } = await yaml("prot: 1").load({ schema: object({ port: optional(number) }) });
      expect(warnings).toMatchObject([{ code: "unknown-key", message: expect.stringContaining('"port"') }]);
    });
  },
);
