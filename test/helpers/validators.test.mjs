import { after, alias, before, envName, fromFile, plain, restartRequired, secret, wrap } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

const same = (value) => value;
const through = (value, next) => next(value);
const fail = () => {
  throw new Error("no good");
};

const HELPERS = {
  before: (fn) => before(v.number(), fn),
  after: (fn) => after(v.number(), fn),
  wrap: (fn) => wrap(v.number(), (value, _next, info) => fn(value, info)),
  plain: (fn) => plain(fn),
};

describe.each(Object.entries(HELPERS))("%s", (_name, make) => {
  test("is told where its value stands", async () => {
    const seen = [];
    const n = make((value, { origin, ...info }) => {
      seen.push({ ...info, line: origin.line });
      return value;
    });
    await single("yaml", "list:\n  - { n: 1, id: a }\n  - { n: 1, id: b }", {
      schema: v.object({ list: v.array(v.object({ n, id: v.string() })) }),
      context: "c",
    }).load();
    expect(seen).toEqual([
      { path: ["list", 0, "n"], key: "n", context: "c", data: { n: 1, id: "a" }, line: 2 },
      { path: ["list", 1, "n"], key: "n", context: "c", data: { n: 1, id: "b" }, line: 3 },
    ]);
  });

  test("turns what it throws into an issue, in a load and under v.parse", async () => {
    const schema = v.object({ n: make(fail) });
    expect(await single("yaml", "n: 1", { schema }).issue()).toMatchObject({
      code: "invalid",
      message: "no good",
      path: ["n"],
      at: "config.yaml:1:4",
    });
    expect(() => v.parse(schema, { n: 1 })).toThrow("no good");
  });
});

test("stacked, the outermost runs first on the way in and last on the way out", async () => {
  const order = [];
  const log = (step) => (value) => {
    order.push(step);
    return value;
  };
  const inner = before(after(v.number(), log("after 1")), log("before 1"));
  const schema = after(
    before(
      wrap(inner, (value, next) => log("wrap out")(next(log("wrap in")(value)))),
      log("before 2"),
    ),
    log("after 2"),
  );
  expect(await single("txt", "5", { schema }).config()).toBe(5);
  expect(order).toEqual(["before 2", "wrap in", "before 1", "after 1", "wrap out", "after 2"]);
});

test("before sees the raw value, and its result is coerced", async () => {
  const schema = v.object({ a: before(v.array(v.number()), (value) => value.split(":")) });
  expect(await project().config({ schema, env: { APP_A: "1:2" } })).toEqual({ a: [1, 2] });
});

test("what before leaves alone keeps its spelling, and a key that it moves is not unknown", async () => {
  const migrate = (value) => {
    value.port = value.old;
    delete value.old;
    return value;
  };
  const schema = before(v.object({ version: v.string(), port: v.number() }), migrate);
  expect(await single("yaml", "version: 1.10\nold: '80'", { schema }).load()).toMatchObject({
    config: { version: "1.10", port: 80 },
    warnings: [],
  });
});

test("wrap may catch the inner failure, or let it through", async () => {
  const orZero = (value, next) => {
    try {
      return next(value);
    } catch {
      return 0;
    }
  };
  expect(await single("yaml", "n: x", { schema: v.object({ n: wrap(v.number(), orZero) }) }).config()).toEqual({
    n: 0,
  });
  const issue = await single("yaml", "\nn: x", { schema: wrap(v.object({ n: v.number() }), through) }).issue();
  expect(issue).toMatchObject({ message: 'expected a number, got "x"', at: "config.yaml:2:4" });
});

test("async functions and inner schemas work, each with its own path", async () => {
  const withPath = after(v.number(), async (_value, { path }) => path.join("."));
  const slow = v.pipeAsync(
    v.number(),
    v.checkAsync(async () => true),
  );
  const schema = v.objectAsync({
    list: v.arrayAsync(withPath),
    n: wrap(slow, async (value, next) => (await next(value)) + 1),
  });
  expect(await single("yaml", "list: [1, 1]\nn: '1'", { schema }).config()).toEqual({
    list: ["list.0", "list.1"],
    n: 2,
  });
});

test("an optional key stays optional inside a helper", async () => {
  const schema = v.object({
    a: after(v.optional(v.number(), 1), (n) => n + 1),
    b: before(v.optional(v.number()), fail),
  });
  expect([await project().config({ schema }), v.parse(schema, {})]).toEqual([{ a: 2 }, { a: 2 }]);
});

test("jsonSchemaInput validates nothing", async () => {
  const schema = v.object({
    a: before(v.number(), same, { jsonSchemaInput: v.boolean() }),
    b: plain(same, { jsonSchemaInput: v.number() }),
  });
  expect(await project().config({ schema, env: { APP_A: "1", APP_B: "1" } })).toEqual({ a: 1, b: "1" });
});

describe("coercion, variable names and unknown keys see through", () => {
  const entries = { poolSize: v.number(), on: v.boolean() };
  const Db = v.object(entries);
  const tagged = v.object({ ...entries, type: v.optional(v.literal("a")) });
  const own = (schema) => ({ schema, steps: [] });

  test.each(
    Object.entries({
      fromFile: own(fromFile(Db)),
      before: own(before(Db, same)),
      after: own(after(Db, same)),
      wrap: own(wrap(Db, through)),
      secret: own(secret(Db)),
      alias: own(alias(Db, "other")),
      envName: own(envName(Db, "OTHER")),
      restartRequired: own(restartRequired(Db)),
      optional: own(v.optional(Db)),
      exactOptional: own(v.exactOptional(Db)),
      nullable: own(v.nullable(Db)),
      nullish: own(v.nullish(Db)),
      undefinedable: own(v.undefinedable(Db)),
      nonNullish: own(v.nonNullish(v.nullish(Db))),
      fallback: own(v.fallback(Db, {})),
      message: own(v.message(Db, "bad")),
      required: own(v.required(v.partial(Db))),
      pipe: own(v.pipe(v.pipe(Db, v.readonly()), v.transform(same))),
      "pipe from unknown": own(v.pipe(v.unknown(), Db)),
      union: own(v.union([v.string(), v.object({ other: v.string() }), Db])),
      variant: own(v.variant("type", [v.object({ type: v.literal("b") }), tagged])),
      intersect: own(v.intersect([v.object({ poolSize: v.number() }), v.lazy(() => v.object({ on: v.boolean() }))])),
      lazy: own(v.lazy(() => Db)),
      "lazy by input": own(v.lazy((input) => (typeof input === "number" ? v.number() : Db))),
      objectAsync: own(v.objectAsync(entries)),
      pipeAsync: own(
        v.pipeAsync(
          Db,
          v.checkAsync(async () => true),
        ),
      ),
      unionAsync: own(v.unionAsync([v.number(), v.objectAsync(entries)])),
      lazyAsync: own(v.lazyAsync(async () => Db)),
      array: { schema: v.array(Db), steps: [0] },
      tuple: { schema: v.tuple([Db]), steps: [0] },
      tupleWithRest: { schema: v.tupleWithRest([], Db), steps: [0] },
      record: { schema: v.record(v.string(), Db), steps: ["k"] },
      objectWithRest: { schema: v.objectWithRest({}, Db), steps: ["k"] },
    }),
  )("%s", async (name, { schema, steps: [step] }) => {
    const nest = (value) => ({ db: step === undefined ? value : step === 0 ? [value] : { [step]: value } });
    const steps = step === undefined ? [] : [step];
    const env = { [["APP_DB", ...steps, "POOL_SIZE"].join("__").toUpperCase()]: "5" };
    const app = project({ "app.config.json": nest({ on: "yes", stray: 1 }) });
    const { config, warnings } = await app.load({ schema: v.objectAsync({ db: schema }), env });
    expect(config).toEqual(nest({ poolSize: 5, on: true }));
    expect(warnings.map(({ path }) => path)).toEqual([["db", ...steps, name === "secret" ? "[redacted]" : "stray"]]);
  });
});
