// What a config needs to serve many environments: includes that follow the profile, list edits, and moved keys.
import { defineOptions } from "inlay-config";
import { configJsonSchema } from "inlay-config/json-schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { WITH_HELPERS } from "../support/libraries.mjs";
import { project } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";

const brief = (app, issues) => issues.map(({ code, path, origin }) => `${code} ${path.join(".")} ${app.at(origin)}`);

describe("an include with overlays", () => {
  const files = {
    "app.config.yaml": "db: { $file: { path: db.yaml, overlays: true } }",
    "db.yaml": "order: [base]",
    ...Object.fromEntries(
      ["production", "eu", "local", "production.local"].map((name) => [
        `db.${name}.json`,
        { order: { $append: [name] } },
      ]),
    ),
    "db.staging.yaml": "broken: [",
  };

  test.each([
    [{ profile: "production,eu" }, ["base", "production", "eu", "local", "production.local"]],
    [{ env: { NODE_ENV: "eu" } }, ["base", "eu", "local"]],
    [{ profile: "production", local: false }, ["base", "production"]],
  ])("reads them in order under %j", async (options, order) => {
    expect(await project(files).config(options)).toEqual({ db: { order } });
  });

  test("is secret, picked and optional as a whole", async () => {
    const app = project({
      "app.config.yaml":
        "a: { $file: { path: all.yaml, overlays: true, pick: part, secret: true } }\nb: { $file: { path: none.yaml, overlays: true, optional: true } }",
      ...{ "all.yaml": "part: one", "all.eu.yaml": "part: two", "all.local.yaml": "other: 1", "none.eu.yaml": "only" },
    });
    const { config, redacted } = await app.load({ profile: "eu" });
    expect([config, redacted()]).toEqual([
      { a: "two", b: "only" },
      { a: "[redacted]", b: "only" },
    ]);
  });

  test("is watched, and the overlays of every profile belong to the config", async () => {
    const app = project({
      "app.config.yaml": files["app.config.yaml"],
      "db.yaml": "n: 1",
      "db.staging.yaml": "n: 3",
      "db.module.css": "",
    });
    const { becomes, watcher } = await watching(app, { profile: "eu" });
    app.write({ "db.eu.toml": "n = 2" });
    await becomes({ db: { n: 2 } });
    expect(await Promise.all(["db.staging.yaml", "db.module.css"].map(watcher.reads))).toEqual([true, false]);
  });
});

test("as: profiles merges the active profiles' files in their order, reads no other, and is watched", async () => {
  const app = project({
    "app.config.yaml": '$file: { glob: "config/*.json", as: profiles }',
    ...{ "config/a.json": { n: "a" }, "config/z.json": { n: "z", z: 1 }, "config/broken.json": "{" },
  });
  expect([await app.config({ profile: "z,a" }), await app.config({ profile: "none" })]).toEqual([{ n: "a", z: 1 }, {}]);
  const { becomes, watcher } = await watching(app, { profile: "later" });
  app.write({ "config/later.json": { n: 1 } });
  await becomes({ n: 1 });
  expect(await watcher.reads("config/broken.json")).toBe(true);
});

test.each([
  [{ dotenv: true }, { a: "real", b: "local", c: "local" }],
  [
    { dotenv: true, local: false },
    { a: "real", b: "file", c: "main" },
  ],
  [
    { dotenv: { override: true, expand: true }, local: false },
    { a: "real+file", b: "file", c: "main" },
  ],
])("local files and .env files under the options %j give %j", async (options, config) => {
  const app = project({
    ".env": "APP_A=${APP_A}+file\nAPP_B=file",
    ".env.local": "APP_B=local",
    "app.config.yaml": "{ a: x, b: x, c: main }",
    "app.config.local.yaml": "c: local",
  });
  expect(await app.config({ ...options, env: { APP_A: "real" } })).toEqual(config);
});

describe("list edits", () => {
  const schema = v.object({ l: v.array(v.string()) });
  const edited = (edit) => project({ "app.config.yaml": "l: [b, c]", "app.config.local.yaml": `l: ${edit}` });

  test("remove, then prepend, then append", async () => {
    for (const options of [{ schema }, {}])
      expect(await edited("{ $append: [b], $prepend: [a], $remove: [b] }").config(options)).toEqual({
        l: ["a", "c", "b"],
      });
  });

  test("without $append they are data, unless the schema wants a list", async () => {
    const app = edited("{ $remove: [b] }");
    const either = v.object({ l: v.union([v.array(v.string()), v.record(v.string(), v.any())]) });
    expect([await app.config({ schema }), await app.config(), await app.config({ schema: either })]).toEqual([
      { l: ["c"] },
      { l: { $remove: ["b"] } },
      { l: { $remove: ["b"] } },
    ]);
  });

  test("removing what is not there is a warning, and what is no list an issue", async () => {
    const app = edited("{ $remove: [x] }");
    expect(brief(app, (await app.load({ schema })).warnings)).toEqual(["directive l app.config.local.yaml:1:16"]);
    for (const edit of ["{ $remove: b }", "{ $prepend: b, $append: [] }"])
      expect((await edited(edit).issue({ schema })).message).toMatch(/must be a list/);
  });
});

const LIBRARIES = Object.entries(WITH_HELPERS).map(([name, { helpers, object, number, optional }]) => [
  name,
  {
    schema: object({
      db: object({ poolMax: helpers.movedFrom(number, "db.pool.max") }),
      old: helpers.deprecated(optional(number), "use new"),
    }),
  },
]);
const BY_MARKS = {
  schema: v.object({ db: v.object({ poolMax: v.number() }), old: v.optional(v.number()) }),
  marks: { "db.poolMax": { movedFrom: "db.pool.max" }, old: { deprecated: "use new" } },
};

describe.each([...LIBRARIES, ["marks", BY_MARKS]])("the marks of %s", (_, options) => {
  test.each([
    [{ "app.config.yaml": "db: { $file: db.yaml }", "db.yaml": "pool: { max: 5 }" }, {}, "db.yaml:1:14"],
    [{ "app.config.ini": "[DB.Pool]\nMAX = 5" }, {}, "app.config.ini:2:7"],
    [{ "app.config.yaml": "db: { poolMax: 1 }" }, { env: { APP_DB__POOL__MAX: "5" } }, "APP_DB__POOL__MAX"],
    [{}, { env: { APP_DB: '{"pool":{"max":5}}' } }, "APP_DB"],
    [{}, { argv: ["--db.pool.max=5"] }, "--db.pool.max"],
  ])("take the old path in %j %j", async (files, more, at) => {
    const app = project(files);
    const { config, warnings, explain } = await app.load({ ...options, ...more, unknownKeys: "error" });
    expect([config, brief(app, warnings), app.at(explain("db.poolMax").origin)]).toEqual([
      { db: { poolMax: 5 } },
      [`deprecated db.poolMax ${at}`],
      at,
    ]);
    expect(warnings[0].message).toContain('use "db.poolMax"');
  });

  test("refuse both paths in one layer, and give a variable that fits both to the new one", async () => {
    expect(
      (await project({ "app.config.yaml": "db: { poolMax: 1, pool: { max: 2 } }" }).issue(options)).message,
    ).toMatch(/same key/);
    expect((await project().issue({ ...options, argv: ["--db.pool.max=1", "--db.pool-max=2"] })).message).toMatch(
      /same key/,
    );
    expect((await project().load({ ...options, env: { APP_DB_POOL_MAX: "5" } })).warnings).toEqual([]);
  });

  test("warn in each layer that sets a deprecated key, and show in the JSON Schema", async () => {
    const app = project({ "app.config.yaml": "old: 1\ndb: { poolMax: 1 }" });
    const { warnings } = await app.load({ ...options, env: { APP_OLD: "2" } });
    expect([brief(app, warnings), warnings[0].message]).toEqual([
      ["deprecated old app.config.yaml:1:6", "deprecated old APP_OLD"],
      "this key is deprecated; use new",
    ]);
    expect(configJsonSchema(options.schema, { marks: options.marks, mode: "input" }).properties.old).toMatchObject({
      deprecated: true,
      description: "Deprecated: use new",
    });
    expect(configJsonSchema(options.schema, { marks: options.marks, at: "db.pool.max" })).toMatchObject({
      deprecated: true,
    });
  });
});

test("a key that has moved into an object of its own name, and a secret that has moved", async () => {
  const { movedFrom, secret } = WITH_HELPERS.valibot.helpers;
  const schema = v.object({
    log: v.object({ level: movedFrom(v.string(), "log") }),
    pin: movedFrom(secret(v.pipe(v.string(), v.maxLength(4))), "code"),
  });
  expect(await project({ "app.config.yaml": "log: info\ncode: '1'" }).config({ schema })).toEqual({
    log: { level: "info" },
    pin: "1",
  });
  expect(
    (await project({ "app.config.yaml": "log: { level: a }\ncode: PLANTED" }).error({ schema })).message,
  ).not.toContain("PLANTED");
});

test("a text include with secret: false can be exposed", async () => {
  const app = project({
    "app.config.yaml": "terms: { $file: { path: terms.md, secret: false } }\nkey: { $file: key.txt }",
    "terms.md": "Be kind",
    "key.txt": "k",
  });
  const { exposed, redacted } = await app.load({ marks: { terms: { exposed: true } } });
  expect([exposed(), redacted()]).toEqual([{ terms: "Be kind" }, { terms: "Be kind", key: "[redacted]" }]);
});

test("defineOptions returns its argument", () => {
  const options = { name: "app" };
  expect(defineOptions(options)).toBe(options);
});
