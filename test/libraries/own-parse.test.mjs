// Rare constructs, each held to its library's own parse.
import Ajv from "ajv";
import { type } from "arktype";
import { configJsonSchema } from "inlay-config/json-schema";
import { before } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import * as z from "zod";
import { dataFor, planOf, userCode } from "../support/plans.mjs";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";
import { valibotLibrary } from "../support/valibot-plans.mjs";
import { watching } from "../support/watching.mjs";
import { zodLibrary } from "../support/zod-plans.mjs";

const zodTree = () =>
  z.object({
    n: z.number(),
    get left() {
      return zodTree().optional();
    },
    get all() {
      return z.array(zodTree()).optional();
    },
  });
const valibotTree = () =>
  v.object({
    n: v.number(),
    get left() {
      return v.optional(valibotTree());
    },
    get all() {
      return v.optional(v.array(valibotTree()));
    },
  });
const tree = (depth) => ({ n: depth, ...(depth > 0 && { left: tree(depth - 1), all: [{ n: 0 }] }) });
const tags = ["a", "b"].map((tag) => z.object({ type: z.literal(tag).catch(tag), [tag]: z.number().optional() }));
const Port = { port: z.number() };

test.each([
  ["preprocess", z.preprocess((text) => JSON.parse(text), z.object(Port)), '{"port":1}'],
  ["before", before(v.object({ port: v.number() }), (text) => JSON.parse(text)), '{"port":1}'],
  ["looseRecord", z.looseRecord(z.string().regex(/^n/), z.number()), { n1: 1, other: "007" }],
  ["a tag with catch", z.discriminatedUnion("type", tags), { type: "b", b: 1 }],
  ["an absent tag with catch", z.union([z.discriminatedUnion("type", tags), z.object(Port)]), { port: 1 }],
  [
    "coerce",
    z.tuple([z.coerce.number(), z.coerce.bigint(), z.coerce.date()]),
    ["0xff", "0b11", "Tue, 01 Sep 2026 12:00:00 GMT"],
  ],
  [
    "an intersection with any",
    z.intersection(z.object({ db: z.object(Port) }), z.any()),
    { db: { port: 1, more: 2 }, other: 1 },
  ],
  [
    "an intersection with custom",
    z.intersection(
      z.custom(() => true),
      z.object(Port),
    ),
    { port: 1, other: 1 },
  ],
  ["valibot's intersection with unknown", v.intersect([v.object({ port: v.number() }), v.unknown()]), { port: 1 }],
  ["a getter that makes Zod afresh", zodTree(), tree(9)],
  ["a getter that makes valibot afresh", valibotTree(), tree(9)],
  ["undefinedable", v.union([v.object({ k: v.undefinedable(v.number(), 1) }), v.unknown()]), {}],
])("%s gives the library's own result, with no warning", async (_, inner, a) => {
  const schema = inner._zod ? z.object({ a: inner }) : v.object({ a: inner });
  const { config, warnings, redacted } = await project({ "app.config.json": { a } }).load({ schema });
  expect([config, warnings]).toEqual([(await schema["~standard"].validate({ a })).value, []]);
  expect(redacted()).toEqual(config);
  expect(configJsonSchema(schema).type).toBe("object");
});

test.each([
  z.object({ a: z.preprocess((text) => JSON.parse(text), z.object(Port)) }),
  v.object({ a: before(v.object({ port: v.number() }), (text) => JSON.parse(text)) }),
])("a function that expected a variable's text is told that its JSON was parsed", async (schema) => {
  expect((await project().issue({ schema, env: { APP_A: '{"port":1}' } })).message).toContain(
    "is parsed before a function gets it",
  );
});

test("with ArkType, config shares nothing with the caller or with a later load", async () => {
  const defaults = { db: { port: 1 } };
  const app = project({ "app.config.json": { log: { level: "info" } } });
  const options = { schema: type({ db: { port: "number" }, log: { level: "string" } }), defaults };
  await app.load({ ...options, freeze: true });
  expect(Object.isFrozen(defaults.db)).toBe(false);
  const { watcher, events } = await watching(app, options);
  watcher.config.log.level = "changed";
  await watcher.reload();
  expect([watcher.config.log.level, events.length]).toEqual(["info", 1]);
});

/** JSON Schema cannot say these. */
const UNSAYABLE = /check|path|lazyByInput|fallback|stages|coerced|looseRecord/;

test.each([
  ["valibot", valibotLibrary],
  ["Zod", zodLibrary],
])("Ajv and the loader agree on which files the JSON Schema of %s takes", async (_, library) => {
  const app = project();
  const seen = { good: 0, bad: 0 };
  const ajv = new Ajv({
    strict: false,
    meta: false,
    validateSchema: false,
    inlineRefs: false,
    code: { optimize: false },
  });
  for (let seed = 1; seen.good < runs(300); seed++) {
    const random = randomFrom(seed);
    const nested = { kind: "array", inner: { kind: "array", inner: planOf(random, 1) } };
    const plan = { kind: "object", entries: { a: planOf(random), b: nested } };
    if (UNSAYABLE.test(JSON.stringify(plan))) continue;
    const schema = library.schemaOf(plan, userCode(), {});
    const data = dataFor(plan, random);
    // Nothing converts this to a list.
    if (random.chance(0.2)) data.b = [[...(data.b[0] ?? [])], { no: "list" }];
    app.write({ "c.json": data });
    const loads = await app.load({ file: "c.json", schema }).then(
      () => true,
      () => false,
    );
    const { success } = await library.parse(schema, data);
    // What the loader takes only by converting it, an editor flags.
    if (loads && !success) continue;
    const about = `seed ${seed}: ${JSON.stringify({ plan, data })}`;
    for (const mode of loads ? ["input", "file"] : ["input"])
      expect(ajv.removeSchema().validate(configJsonSchema(schema, { mode }), data), about).toBe(loads);
    seen[loads ? "good" : "bad"]++;
  }
  expect(seen.bad).toBeGreaterThan(20);
});
