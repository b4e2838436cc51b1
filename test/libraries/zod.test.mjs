import { duration } from "inlay-config/schema";
import { secret } from "inlay-config/zod";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as zod from "zod";
import { ZODS } from "../support/libraries.mjs";
import { project, single } from "../support/project.mjs";

describe.each(Object.entries(ZODS))("%s", (name, { z }) => {
  const call = (method, schema, ...more) =>
    name.includes("mini") ? z[method](schema, ...more) : schema[method](...more);

  test.each([
    ["extend", { more: z.optional(z.string()) }],
    ["pick", { a: true }],
    ["omit", { b: true }],
    ["partial"],
    ["required"],
    ["optional"],
    ["nullable"],
    ["readonly"],
  ])("a mark on an object, and one on its field, survive %s", async (method, ...more) => {
    const marked = secret(z.object({ a: z.string(), b: z.string() }));
    const holder = z.object({ a: secret(z.string()).check(z.minLength(1)), b: z.string() });
    const schema = z.object({ x: call(method, marked, ...more), y: call(method, holder, ...more) });
    const { config, redacted } = await single(
      "json",
      { x: { a: "PLANTED1", b: "b" }, y: { a: "PLANTED2", b: "b" } },
      { schema },
    ).load();
    expect([config.x.a, config.y.a]).toEqual(["PLANTED1", "PLANTED2"]);
    expect(JSON.stringify(redacted())).not.toContain("PLANTED");
  });

  test("a mark leaves the schema that it was given unmarked", async () => {
    const text = z.string();
    const schema = z.object({ a: secret(text), b: text });
    expect((await single("yaml", "a: one\nb: two", { schema }).load()).redacted()).toEqual({
      a: "[redacted]",
      b: "two",
    });
  });

  test("coerce and stringbool get what the text means", async () => {
    const schema = z.object({ a: z.coerce.boolean(), b: z.optional(z.coerce.number()), c: z.stringbool() });
    const env = { APP_A: "false", APP_B: "" };
    expect(await single("yaml", "c: true", { schema, env }).config()).toEqual({ a: false, c: true });
  });

  test("default is an output, and prefault an input", async () => {
    const length = z.pipe(
      z.string(),
      z.transform((text) => text.length),
    );
    const schema = z.object({ a: z._default(length, 7), b: z.prefault(length, "abc") });
    expect(await single("json", {}, { schema }).config()).toEqual(schema.parse({}));
  });

  test("an async refinement runs once, and loadConfigSync refuses it", async () => {
    let calls = 0;
    const schema = z.object({ a: z.string().check(z.refine(async () => ++calls)) });
    const app = project({ "app.config.yaml": "a: x" });
    expect([await app.config({ schema }), calls]).toEqual([{ a: "x" }, 1]);
    expect(() => app.loadSync({ schema })).toThrow(/loadConfig\b/);
  });

  test("a transform that throws is an issue beside the others", async () => {
    const schema = z.object({
      a: z.pipe(
        z.string(),
        z.transform((text) => new URL(text)),
      ),
      b: z.number(),
    });
    const { issues } = await single("yaml", "a: x\nb: y", { schema }).error();
    expect(issues.map(({ path, origin }) => [path, origin.line])).toEqual([
      [["a"], 1],
      [["b"], 2],
    ]);
  });

  test("each unknown key of a strict object is an issue at its own line", async () => {
    const { issues } = await single("yaml", "a: 1\nb: 2", { schema: z.strictObject({}) }).error();
    expect(issues.map(({ code, origin }) => [code, origin.line])).toEqual([
      ["unknown-key", 1],
      ["unknown-key", 2],
    ]);
  });

  test("the rest of a tuple keeps its order through a transform", async () => {
    const schema = z.object({ a: z.tuple([z.string()], z.pipe(z.number(), z.transform(String))) });
    expect(await single("yaml", "a: [x, 1, 2]", { schema }).config()).toEqual({ a: ["x", "1", "2"] });
  });
});

test.each([
  ["Zod in valibot", () => v.object({ db: v.object({ port: zod.number() }) })],
  ["Zod in a valibot wrapper", () => v.object({ db: v.object({ port: v.optional(zod.number()) }) })],
  ["a valibot helper in Zod", () => zod.object({ db: zod.object({ port: duration() }) })],
])("%s is a TypeError that names the path", async (_, make) => {
  for (const text of ["db: { port: 1 }", ""]) {
    const error = await single("yaml", text, { schema: make() })
      .load()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message).toContain("db.port");
  }
});

test("every command takes a Zod schema", () => {
  const app = project({
    "schema.mjs": `import * as z from "zod"; import { duration, secret } from "inlay-config/zod";
      export const schema = z.object({ port: z.int().default(80).describe("Where to listen"), wait: duration(), dsn: secret(z.string()) });`,
  }).installed("zod");
  const run = (...args) =>
    app.inlay([...args, "--name", "app", "--schema", "schema.mjs"], { APP_WAIT: "1s", APP_DSN: "PLANTED" });
  expect(JSON.parse(run("print").stdout)).toEqual({ port: 80, wait: 1000, dsn: "[redacted]" });
  expect(run("explain", "wait").stdout).toContain("APP_WAIT");
  expect(run("check").status).toBe(0);
  expect(run("env").stdout).toMatch(/APP_PORT.*80|Where to listen/);
  expect(JSON.parse(run("schema").stdout).properties.port).toMatchObject({
    default: 80,
    description: "Where to listen",
  });
  expect(run("init").status).toBe(0);
  expect(app.read("app.config.yaml")).toContain("Where to listen");
});

test("a valibot user loads no code for the other libraries", () => {
  const app = project({
    "app.config.yaml": "a: 1",
    "main.cjs": `const v = require("valibot");
      require("inlay-config").loadConfigSync({ name: "app", schema: v.object({ a: v.number() }) });
      const maps = Object.keys(require.cache).map((file) => file + ".map").filter(require("node:fs").existsSync);
      console.log(maps.flatMap((file) => JSON.parse(require("node:fs").readFileSync(file, "utf8")).sources).join())`,
  }).installed("zod");
  const { stdout } = app.node(["main.cjs"]);
  expect(stdout).toContain("src/libraries/valibot/");
  expect(stdout).not.toMatch(/src\/libraries\/(?:zod|standard)\//);
});

test("a program that imports Zod does not get a second copy by require", () => {
  const app = project({
    "main.mjs": `import { createRequire } from "node:module"; import * as z from "zod";
      import { loadConfig } from "inlay-config"; import { duration } from "inlay-config/zod";
      const { config } = await loadConfig({ defaults: { a: "1s" }, schema: z.object({ a: duration() }) });
      console.log(config.a, Object.keys(createRequire(import.meta.url).cache).some((file) => /node_modules.zod.*cjs$/.test(file)));`,
  }).installed("zod");
  expect(app.node(["main.mjs"]).stdout).toBe("1000 false\n");
});
