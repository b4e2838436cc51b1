import { loadConfig, loadConfigSync } from "inlay-config";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";

test("the layers come in their order, and explain lists them from the top", async () => {
  const app = project({
    "app.config.yaml": "a: file",
    "app.config.prod.yaml": "a: profile",
    "app.config.local.yaml": "a: local",
    "app.config.prod.local.yaml": "a: profile-local",
    "secrets/b": "secretsDir",
    ".env": "APP_A=.env\nAPP_B=.env",
    ".env.local": "APP_A=.env.local",
    ".env.prod": "APP_A=.env.prod",
    ".env.prod.local": "APP_A=.env.prod.local",
  });
  const options = {
    schema: v.object({ a: v.optional(v.string(), "schema"), b: v.string() }),
    defaults: { a: "defaults" },
    profile: "prod",
    sources: ["one", "two"].map((name) => ({ name, load: () => ({ a: name, b: name }) })),
    secretsDir: "secrets",
    dotenv: true,
    env: { APP_A: "env" },
    argv: ["--a=argv"],
    overrides: { a: "overrides" },
  };
  for (const { explain } of [await app.load(options), app.loadSync(options)]) {
    const history = (key) => [explain(key), ...explain(key).overridden];
    expect(history("a").map(({ value, origin }) => `${value} ${origin.kind} ${app.at(origin)}`)).toEqual([
      "overrides override override",
      "argv argv --a",
      "env env APP_A",
      ".env.prod.local file .env.prod.local:1:7",
      ".env.prod file .env.prod:1:7",
      ".env.local file .env.local:1:7",
      ".env file .env:1:7",
      "two source two",
      "one source one",
      "profile-local file app.config.prod.local.yaml:1:4",
      "local file app.config.local.yaml:1:4",
      "profile file app.config.prod.yaml:1:4",
      "file file app.config.yaml:1:4",
      "defaults default default",
      "schema default default",
    ]);
    expect(history("b").map(({ origin }) => app.at(origin))).toEqual([".env:2:7", "secrets/b:1:1", "two", "one"]);
    expect(explain("c")).toBeUndefined();
    expect(explain("a.length")).toBeUndefined();
  }
});

describe("merging", () => {
  test.each([
    [{ a: { x: 1, y: 1 } }, { a: { y: 2 } }, { a: { x: 1, y: 2 } }],
    [{ a: [1, 2] }, { a: [3] }, { a: [3] }],
    [{ a: { x: 1 } }, { a: null }, { a: null }],
    [{ a: 1 }, { a: undefined }, { a: 1 }],
    [{ a: [1] }, { a: { $append: [2] } }, { a: [1, 2] }],
    [{}, { a: { $append: [2] } }, { a: [2] }],
    [{ a: { x: 1 } }, { a: { $replace: { y: 2 } } }, { a: { y: 2 } }],
    [{ a: 1, b: 1 }, { a: { $unset: true } }, { b: 1 }],
    [
      { "a.b": 1, toString: { x: 1 } },
      { constructor: 2, toString: { y: 2 } },
      { "a.b": 1, toString: { x: 1, y: 2 }, constructor: 2 },
    ],
  ])("%j under %j gives %j", async (defaults, overrides, expected) => {
    expect(Object.entries(await project().config({ defaults, overrides }))).toEqual(Object.entries(expected));
  });

  test("schema defaults are the lowest layer", async () => {
    const schema = v.object({
      db: v.optional(v.object({ host: v.string(), port: v.number() }), { host: "h", port: 1 }),
      tags: v.optional(v.array(v.string()), ["a"]),
      size: v.optional(v.number(), 5),
    });
    const app = project({
      "app.config.yaml": "size: 9",
      "app.config.local.yaml": "size: { $unset: true }\ntags: { $append: [b] }",
    });
    expect(await app.config({ schema, env: { APP_DB_PORT: "2" } })).toEqual({
      db: { host: "h", port: 2 },
      tags: ["a", "b"],
      size: 5,
    });
  });

  test("the default of one variant does not leak into another", async () => {
    const options = [
      v.strictObject({ type: v.literal("disk"), path: v.string() }),
      v.strictObject({ type: v.literal("none") }),
    ];
    const schema = v.object({ cache: v.optional(v.variant("type", options), { type: "disk", path: "/tmp" }) });
    expect(await project().config({ schema, env: { APP_CACHE_TYPE: "none" } })).toEqual({ cache: { type: "none" } });
    expect(await project().config({ schema, env: { APP_CACHE_PATH: "p" } })).toEqual({
      cache: { type: "disk", path: "p" },
    });
  });

  test.each([{ $append: [1] }, { $append: 1 }, { $unset: false }, { $replace: 1, other: 2 }])(
    "%j over text is refused",
    async (a) => {
      expect(await project().issue({ defaults: { a: "x" }, overrides: { a } })).toMatchObject({
        code: "directive",
        path: ["a"],
      });
    },
  );

  test("instances arrive intact", async () => {
    const app = project({
      "app.config.cjs": 'module.exports = { url: new URL("https://a.test/x"), set: new Set([1]) }',
    });
    const given = { map: new Map([[1, 2]]), buffer: Buffer.from("x") };
    const config = await app.config({ defaults: { url: { a: 1 } }, overrides: given });
    expect(config.url.href).toBe("https://a.test/x");
    expect(config.set).toEqual(new Set([1]));
    expect(config.map).toBe(given.map);
    expect(config.buffer).toBe(given.buffer);
  });

  test("keys with dots and inherited names work with a schema", async () => {
    const schema = v.object({
      "a.b": v.number(),
      valueOf: v.optional(v.string()),
      map: v.record(v.string(), v.number()),
    });
    const app = project({ "app.config.yaml": "a.b: 1\nmap: { toString: 2, constructor: 3 }" });
    const { config, explain, warnings } = await app.load({ schema });
    expect(JSON.stringify(config)).toBe('{"a.b":1,"map":{"toString":2}}');
    expect(explain(["a.b"]).value).toBe(1);
    expect(warnings).toMatchObject([{ code: "unknown-key", path: ["map", "constructor"] }]);
  });
});

describe("a load", () => {
  test("changes neither its options nor the environment, and shares nothing with another result", async () => {
    const app = project({ ".env": "FROM_FILE=1" });
    const defaults = { a: { list: [{ n: 1 }] } };
    const schema = v.object({ a: v.any(), b: v.optional(v.any(), { list: [] }) });
    const first = await app.config({ defaults, schema, dotenv: true, env: process.env });
    first.a.list[0].n = 2;
    first.b.list.push(1);
    expect(await app.config({ defaults, schema })).toEqual({ a: { list: [{ n: 1 }] }, b: { list: [] } });
    expect(process.env.FROM_FILE).toBeUndefined();
  });

  test("freezes deeply on request, and leaves the caller's values unfrozen", async () => {
    const defaults = { a: [{ n: 1 }] };
    const config = await project().config({ defaults, freeze: true });
    expect([config.a[0], defaults.a[0]].map(Object.isFrozen)).toEqual([true, false]);
  });

  test("takes a root of any type", async () => {
    const app = project({ "l.json": '["1"]', "t.txt": "5\n" });
    expect(await app.config({ file: "l.json", schema: v.array(v.number()) })).toEqual([1]);
    expect(await app.config({ file: "t.txt", schema: v.number() })).toBe(5);
  });

  test("waits for what is async, where loadConfigSync names loadConfig", async () => {
    const app = project({
      "tla.mjs": "export default { a: await 1 }",
      "fn.cjs": "module.exports = async () => ({ a: 1 })",
    });
    const schema = v.objectAsync({
      a: v.pipeAsync(
        v.number(),
        v.checkAsync(async () => true),
      ),
    });
    const sources = [{ name: "s", load: async () => ({ a: 1 }) }];
    for (const options of [{ file: "tla.mjs" }, { file: "fn.cjs" }, { sources }, { schema, defaults: { a: 1 } }]) {
      expect(await app.config(options)).toEqual({ a: 1 });
      expect(() => app.loadSync(options)).toThrow(/use loadConfig\b/);
    }
  });

  test("refuses an async part in a sync schema, which valibot would let through unchecked", async () => {
    const schema = v.object({
      a: v.pipeAsync(
        v.number(),
        v.checkAsync(async () => false),
      ),
    });
    await expect(project().load({ schema, defaults: { a: 1 } })).rejects.toThrow(/objectAsync/);
  });

  test.each([
    [undefined, /expected options/],
    [{ alowCode: false }, /did you mean "allowCode"/],
    [{ schema: {} }, /valibot schema/],
    [{ limits: { file: 1 } }, /fileBytes/],
    [{ unknownKeys: "strict" }, /"warn"/],
  ])("refuses the options %j", async (options, message) => {
    expect(() => loadConfigSync(options)).toThrow(message);
    await expect(loadConfig(options)).rejects.toThrow(TypeError);
  });
});
