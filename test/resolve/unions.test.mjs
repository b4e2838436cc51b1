import { after, fromFile } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import { project, single } from "../support/project.mjs";

const Store = v.union([
  v.object({ s3: v.object({ region: v.optional(v.string(), "eu") }) }),
  v.object({ disk: v.object({ path: v.string() }) }),
]);
const Db = v.variant("type", [
  v.object({ type: v.literal("pg"), port: v.optional(v.number(), 5432), host: v.optional(v.string()) }),
  v.object({ type: v.literal("mysql"), port: v.optional(v.number(), 3306), host: v.optional(v.string()) }),
]);
const PG = { type: "pg", port: 5432 };
const under = (a) => ({ schema: v.objectAsync({ a }) });

describe("a typed value goes unchanged to the first branch that takes it, and is converted only if none does", () => {
  test.each([
    [Store, { disk: { path: "/d" } }, { disk: { path: "/d" } }],
    [Store, { disk: { path: 5 } }, { disk: { path: "5" } }],
    [Store, {}, { s3: { region: "eu" } }],
    [v.union([v.boolean(), v.number()]), 1, 1],
    [v.union([v.number(), v.string()]), "007", "007"],
    [v.union([v.array(v.string()), v.string()]), "a,b", "a,b"],
    [v.union([v.number(), v.boolean()]), "007", 7],
    [v.union([v.pipe(v.number(), v.minValue(100)), v.string()]), 80, "80"],
    [v.union([v.object({ n: v.number() }), v.object({ n: v.string() })]), { n: "7" }, { n: "7" }],
    [v.union([v.variant("t", [v.object({ t: v.optional(v.literal("x"), "x") })]), v.null()]), null, null],
    [v.unionAsync([v.recordAsync(v.string(), v.unknown()), v.arrayAsync(v.string())]), ["a"], ["a"]],
    [
      v.union([v.object({ a: v.fallback(v.number(), 0), b: v.number() }), v.string()]),
      { a: "junk", b: "5" },
      { a: 0, b: 5 },
    ],
  ])("%#: %2$j", async (a, given, expected) => {
    expect(await single("json", { a: given }, under(a)).config()).toStrictEqual({ a: expected });
  });

  test.each([
    ["yaml", "a: yes", true],
    ["yaml", 'a: "yes"', "yes"],
    ["yaml", "a: ${X}", true],
    ["ini", "a = yes", true],
    ["toml", 'a = "yes"', "yes"],
  ])("in %s, %s gives %j", async (extension, text, a) => {
    const options = { ...under(v.union([v.boolean(), v.string()])), env: { X: "yes" } };
    expect(await single(extension, text, options).config()).toEqual({ a });
  });

  test("a TOML date is no string", async () => {
    const options = under(v.union([v.date(), v.string()]));
    expect(await single("toml", "a = 2024-09-01", options).config()).toEqual({ a: new Date("2024-09-01") });
    expect(await single("toml", 'a = "2024-09-01"', options).config()).toEqual({ a: "2024-09-01" });
  });

  test("an async branch is tried like any other", async () => {
    const large = v.pipeAsync(
      v.number(),
      v.checkAsync(async (n) => n > 100),
    );
    expect(await project().config({ ...under(v.unionAsync([large, v.string()])), env: { APP_A: "80" } })).toEqual({
      a: "80",
    });
  });
});

test.each([Db, v.union([Db, v.number()])])("fromFile takes a path for a variant or a union (%#)", async (inner) => {
  const app = project({ "app.config.yaml": "a: db.yaml", "db.yaml": "type: mysql" });
  expect(await app.config(under(fromFile(inner)))).toEqual({ a: { type: "mysql", port: 3306 } });
});

describe("what was written for one branch stays out of another", () => {
  const mysql = { type: "mysql", port: 3306 };

  test.each([Db, v.union(Db.options)])("a default of one branch is not merged into another (%#)", async (db) => {
    const own = v.object({ db: v.optional(db, PG) });
    expect(await project().config({ schema: own, env: { APP_DB: '{"type":"mysql"}' } })).toEqual({ db: mysql });
    expect(await project().config({ schema: own, env: { APP_DB_HOST: "h" } })).toEqual({ db: { ...PG, host: "h" } });
    const onParent = under(v.optional(v.object({ db }), { db: PG }));
    expect(await single("yaml", "a: { db: { type: mysql } }", onParent).config()).toEqual({ a: { db: mysql } });
    expect(await single("yaml", "a: { db: { port: 1 } }", onParent).config()).toEqual({
      a: { db: { ...PG, port: 1 } },
    });
  });

  const schema = v.variant("t", [
    v.strictObject({ t: v.literal("disk"), dir: v.string(), size: v.number() }),
    v.strictObject({ t: v.literal("s3"), bucket: v.string(), size: v.number() }),
  ]);

  test("a lower layer's keys, when a higher one switches a variant", async () => {
    const file = (env) => single("yaml", "t: disk\ndir: /d\nsize: 1", { schema, env });
    const env = { APP_T: "s3", APP_BUCKET: "b" };
    expect(await file(env).load()).toMatchObject({ config: { t: "s3", bucket: "b", size: 1 }, warnings: [] });
    expect(await file({ ...env, APP_DIR: "/e" }).issue()).toMatchObject({ code: "unknown-key", at: "APP_DIR" });
    expect((await file({ APP_BUCKET: "b" }).issue()).message).not.toContain("did you mean");
  });

  test("in a plain union they are a warning that advises $replace", async () => {
    const app = project({ "app.config.yaml": "url: u", "app.config.local.yaml": "hosts: [h]" });
    const { warnings } = await app.load({
      schema: v.union([v.object({ url: v.string() }), v.object({ hosts: v.array(v.string()) })]),
    });
    expect(warnings).toMatchObject([{ path: ["hosts"], message: expect.stringContaining("$replace") }]);
  });
});

test.each([v.array(v.number()), v.array(v.pipe(v.string(), v.url()))])(
  "a bad value in the branch that was meant is the one issue (%#)",
  async (hosts) => {
    const heard = [];
    const options = {
      schema: v.union([v.object({ url: v.string() }), v.object({ hosts })]),
      unknownKeys: "error",
      onWarning: (one) => heard.push(one),
    };
    expect([await single("yaml", "hosts: [x]", options).issue(), heard]).toMatchObject([{ path: ["hosts", 0] }, []]);
  },
);

test.each(["tagged", "untagged"])(
  "a recursive %s union 40 deep takes no more calls than it has values",
  async (way) => {
    let calls = 0;
    const node = (tag) =>
      v.object({
        [way === "tagged" ? "type" : tag]: v.optional(v.literal(tag)),
        n: after(v.number(), () => calls++),
        next: v.optional(v.lazy(() => schema)),
      });
    const schema = v.union([node("a"), node("b")]);
    let data;
    for (let depth = 0; depth < 40; depth++) data = { ...(way === "tagged" && { type: "b" }), n: 1, next: data };
    await single("json", data, { schema }).load();
    expect(calls).toBe(40);
  },
);

test("an included YAML file that holds null is null, and an overlay that does sets nothing", async () => {
  const app = project({
    "app.config.yaml": "a: [1, { $file: n.yaml }, { $file: e.yaml }, 2]",
    "n.yaml": "~",
    "e.yaml": "---\n# empty",
  });
  app.write({ "app.config.local.yaml": "null" });
  expect(await app.config()).toEqual({ a: [1, null, 2] });
});

test("process.env can be given as a layer, like any plain object", async () => {
  const { config } = await project({ "app.config.yaml": "a: 1" }).load({ overrides: process.env });
  expect(config).toEqual({ a: 1, ...process.env });
});

describe("valibot's own rules hold", () => {
  const five = () => ({ x: 5 });
  test.each([
    [
      "a default under partial",
      v.partial(
        v.object({
          a: v.optional(v.object({ x: v.number() }), { x: 1 }),
          b: after(v.optional(v.number(), 1), (n) => n),
        }),
      ),
      {},
    ],
    ["an async default", v.objectAsync({ a: v.optionalAsync(v.object({ x: v.number() }), async () => five()) }), {}],
    [
      "defaults in an intersection",
      v.intersect([
        v.object({ a: v.optional(v.object({ x: v.number() }), five) }),
        v.object({ a: v.optional(v.object({ y: v.number() }), () => ({ y: 6 })) }),
      ]),
      {},
    ],
    ["pick on a helper", v.pick(fromFile(v.object({ a: v.number(), b: v.number() })), ["a"]), { a: 1 }],
    [
      "omit on a helper",
      v.omit(
        after(v.object({ a: v.number(), b: v.number() }), (value) => value),
        ["b"],
      ),
      { a: 1 },
    ],
  ])("the result is that of v.parseAsync for %s", async (_name, schema, data) => {
    expect(await single("json", data, { schema }).config()).toStrictEqual(await v.parseAsync(schema, data));
  });

  test("a layer merges over an async default", async () => {
    const a = v.optionalAsync(v.object({ x: v.number(), y: v.number() }), async () => ({ x: 1, y: 2 }));
    expect(await project().config({ ...under(a), env: { APP_A_Y: "3" } })).toEqual({ a: { x: 1, y: 3 } });
  });

  test("the global message and language", async () => {
    onTestFinished(() => {
      v.deleteGlobalConfig();
      v.deleteGlobalMessage("de");
      v.deleteSpecificMessage(v.minValue, "de");
    });
    v.setGlobalConfig({ lang: "de" });
    v.setGlobalMessage(({ received }) => `ungültig: ${received}`, "de");
    v.setSpecificMessage(v.minValue, "zu klein", "de");
    const schema = v.object({ a: v.number(), b: v.pipe(v.number(), v.minValue(1)), password: v.number() });
    const { issues } = await single("yaml", "a: x\nb: 0\npassword: hunter2", { schema }).error();
    expect(issues.map(({ message }) => message)).toEqual(['ungültig: "x"', "zu klein", 'ungültig: "[redacted]"']);
  });

  test("v.message around a union or a helper", async () => {
    const schema = v.message(
      v.object({ a: v.union([v.pipe(v.number(), v.minValue(5)), v.boolean()]), b: after(v.number(), (n) => n) }),
      "no good",
    );
    const { issues } = await single("yaml", "a: 2\nb: x", { schema }).error();
    expect(issues.map(({ message }) => message)).toEqual(["no good", "no good"]);
  });
});

test("null goes to a nullable branch, though every branch is an object", async () => {
  const branches = [v.nullable(v.object({ b: v.optional(v.number(), 1) })), v.object({ c: v.string() })];
  const schema = v.object({ a: v.union(branches) });
  expect(await project({ "app.config.json": { a: null } }).config({ schema })).toEqual({ a: null });
});
