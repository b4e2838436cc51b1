import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

const fromText = (type, text) => ({ schema: v.object({ a: type }), argv: [`--a=${text}`] });
const numberOrText = v.union([v.number(), v.string()]);

describe("text becomes what is asked for", () => {
  test.each([
    [v.number(), "-1.5e3", -1500],
    [v.string(), "0042", "0042"],
    [v.bigint(), "9007199254740993", 9007199254740993n],
    [v.boolean(), "FALSE", false],
    [v.boolean(), "0", false],
    [v.boolean(), "Yes", true],
    [v.date(), "2024-09-01T12:00", new Date("2024-09-01T12:00Z")],
    [v.picklist([1, 2, "x"]), "2", 2],
    [v.literal(true), "on", true],
    [v.nullable(v.number()), "null", null],
    [v.nullable(v.string()), "null", "null"],
    [v.tuple([v.number(), v.boolean()]), "1,off", [1, false]],
    [numberOrText, "80", 80],
    [numberOrText, "80abc", "80abc"],
    [v.union([v.string(), v.number()]), "80", "80"],
    [v.union([v.pipe(v.number(), v.minValue(100)), v.string()]), "80", "80"],
    [v.unknown(), "80", "80"],
  ])("%#: %s", async (type, text, expected) => {
    expect((await project().config(fromText(type, text))).a).toEqual(expected);
  });

  test.each([
    [v.number(), "80abc", 'expected a number, got "80abc"'],
    [v.number(), "", 'expected a number, got ""'],
    [v.number(), "9007199254740993", "too large"],
    [v.boolean(), "banana", 'expected a boolean, got "banana"'],
    [v.date(), "2023-02-30", "expected a date"],
    [v.picklist(["a", "b"]), "c", 'expected "a" or "b", got "c"'],
    [v.union([v.number(), v.boolean()]), "x", 'expected a number or a boolean, got "x"'],
    [v.pipe(v.string(), v.minLength(3)), "x", 'expected at least 3 characters, got "x"'],
    [v.pipe(v.number(), v.minValue(1, "must be positive")), "0", "must be positive"],
  ])("%#: text that cannot be converted is refused", async (type, text, message) => {
    expect((await project().issue(fromText(type, text))).message).toContain(message);
  });
});

describe("a string keeps its text as written", () => {
  const schema = v.record(v.string(), v.string());
  test.each([
    [
      "yaml",
      "a: 1.10\nb: 01234\nc: True\nd: no\n007: 0x1F",
      { a: "1.10", b: "01234", c: "True", d: "no", "007": "0x1F" },
    ],
    ["yaml", "a: &n 1.10\nb: *n", { a: "1.10", b: "1.10" }],
    ["json", '{"a": 1.10, "b": 1e3, "c": true}', { a: "1.10", b: "1e3", c: "true" }],
    ["toml", "a = 1.10\nb = 2024-09-01 10:00:00.123456z", { a: "1.10", b: "2024-09-01T10:00:00.123456Z" }],
  ])("in %s: %j", async (extension, text, expected) => {
    expect(await single(extension, text, { schema }).config()).toEqual(expected);
  });

  test("but a union leaves a number a number", async () => {
    const schema = v.object({ a: v.union([v.string(), v.number()]) });
    expect(await single("yaml", "a: 80", { schema }).config()).toEqual({ a: 80 });
  });
});

test.each([
  ["json", '{"id": 1234567890123456789}'],
  ["json5", "{id: 1234567890123456789}"],
  ["yaml", "id: 1234567890123456789"],
  ["toml", "id = 1234567890123456789"],
])("a 19-digit id in %s is exact, or an issue", async (extension, text) => {
  const as = (id) => single(extension, text, { schema: id && v.object({ id }) });
  expect(await as().config()).toEqual({ id: 1234567890123456789n });
  expect(await as(v.string()).config()).toEqual({ id: "1234567890123456789" });
  expect(await as(v.bigint()).config()).toEqual({ id: 1234567890123456789n });
  expect((await as(v.number()).issue()).message).toMatch(/too large.*1234567890123456789/);
});

test.each([
  ["yaml", "at: 2024-09-01T10:00:00"],
  ["toml", "at = 2024-09-01T10:00:00"],
])("a date in %s stays text unless a date is asked for, and is then UTC", async (extension, text) => {
  expect(await single(extension, text).config()).toEqual({ at: "2024-09-01T10:00:00" });
  expect(await single(extension, text, { schema: v.object({ at: v.date() }) }).config()).toEqual({
    at: new Date("2024-09-01T10:00Z"),
  });
});

describe("objects", () => {
  const schema = v.object({ db: v.object({ port: v.optional(v.number(), 5432), host: v.string() }) });

  test.each(["", "db:"])("the section in %j counts as {}", async (text) => {
    expect(await single("yaml", text, { schema, env: { APP_DB_HOST: "h" } }).config()).toEqual({
      db: { port: 5432, host: "h" },
    });
    expect(await single("yaml", text, { schema }).issue()).toMatchObject({
      path: ["db", "host"],
      message: expect.stringContaining("APP_DB_HOST"),
    });
  });

  test.each([v.object({}), v.record(v.string(), v.number()), v.union([v.object({}), v.string()])])(
    "a list is not an object (%#)",
    async (a) => {
      expect((await single("yaml", "a: [1]", { schema: v.object({ a }) }).issue()).message).toMatch(/got a list/);
    },
  );

  test("a list goes to a union's list, past an object branch that valibot would let take it", async () => {
    for (const first of [v.record(v.string(), v.string()), v.object({ x: v.optional(v.string()) })]) {
      const schema = v.object({ a: v.union([first, v.array(v.string())]) });
      expect(await single("yaml", "a: [p, q]", { schema }).config()).toStrictEqual({ a: ["p", "q"] });
    }
  });

  test("a bad value in a union's only object branch is reported at its own line", async () => {
    const schema = v.object({ a: v.union([v.string(), v.object({ n: v.number() })]) });
    expect(await single("yaml", "a:\n  n: x", { schema }).issue()).toMatchObject({
      path: ["a", "n"],
      at: "config.yaml:2:6",
    });
  });

  test("a variant goes by its key, whichever layer sets it", async () => {
    const schema = v.variant("type", [
      v.object({ type: v.literal(1), n: v.string() }),
      v.object({ type: v.literal(2), n: v.number() }),
    ]);
    expect(await single("ini", "N = 07", { schema, env: { APP_TYPE: "2" } }).config()).toEqual({ type: 2, n: 7 });
    expect(await single("ini", "N = 07", { schema, env: { APP_TYPE: "3" } }).issue()).toMatchObject({
      path: ["type"],
      message: expect.stringContaining("expected 1 or 2"),
    });
  });

  test("an absent or empty variant counts as {} too", async () => {
    const variant = (type) => v.object({ a: v.variant("type", [v.object({ type, n: v.optional(v.number(), 1) })]) });
    for (const text of ["", "a:"]) {
      expect((await single("yaml", text, { schema: variant(v.literal("x")) }).issue()).message).toContain("APP_A_TYPE");
      expect(await single("yaml", text, { schema: variant(v.optional(v.literal("x"), "x")) }).config()).toEqual({
        a: { type: "x", n: 1 },
      });
    }
  });

  test("among several object branches, a bad value is reported under the one that has its key", async () => {
    const schema = v.union([v.object({ x: v.number(), y: v.number() }), v.object({ z: v.string() })]);
    expect(await single("yaml", "x: 1\ny: q", { schema }).issue()).toMatchObject({
      path: ["y"],
      at: "config.yaml:2:4",
    });
    expect((await single("yaml", "w: 1", { schema }).issue()).message).toContain("2 alternatives");
  });

  test("a recursive union takes text without wrapping it for ever", async () => {
    const schema = v.lazy(() =>
      v.union([v.string(), v.number(), v.null(), v.record(v.string(), schema), v.array(schema)]),
    );
    expect(await single("yaml", "a: [1, { b: [x, null] }]", { schema }).config()).toEqual({
      a: [1, { b: ["x", null] }],
    });
    expect(await single("xml", "<c><a>x</a><b><d>y</d></b></c>", { schema }).config()).toEqual({
      a: "x",
      b: { d: "y" },
    });
  });

  test("a fallback still catches what the loader refuses", async () => {
    const schema = v.object({ a: v.fallback(v.object({}), { fell: true }) });
    expect(await single("yaml", "a: [1]", { schema }).config()).toEqual({ a: { fell: true } });
  });
});

describe("unknown keys", () => {
  const entries = { port: v.optional(v.number()), host: v.optional(v.string()) };
  const text = "prot: 1\nhots:\n  a: 1\nzzz: 1";
  const expected = [
    { code: "unknown-key", path: ["prot"], message: 'unknown key; did you mean "port"?', origin: { line: 1 } },
    { code: "unknown-key", path: ["hots"], message: 'unknown key; did you mean "host"?', origin: { line: 2 } },
    { code: "unknown-key", path: ["zzz"], message: "unknown key", origin: { line: 4 } },
  ];

  test("are all reported: as warnings, as errors, or not at all", async () => {
    const schema = v.object(entries);
    const heard = [];
    expect(
      (await single("yaml", text, { schema, onWarning: (warning) => heard.push(warning) }).load()).warnings,
    ).toMatchObject(expected);
    expect(heard).toMatchObject(expected);
    expect((await single("yaml", text, { schema, unknownKeys: "error" }).error()).issues).toMatchObject(expected);
    expect((await single("yaml", text, { schema, unknownKeys: "ignore" }).load()).warnings).toEqual([]);
  });

  test("are all errors in a strict object, and kept in a loose one", async () => {
    expect((await single("yaml", text, { schema: v.strictObject(entries) }).error()).issues).toMatchObject(expected);
    expect(await single("yaml", text, { schema: v.looseObject(entries) }).load()).toMatchObject({
      warnings: [],
      config: { zzz: 1 },
    });
  });

  test("include the elements that a tuple would drop", async () => {
    expect((await single("json", "[1, 2]", { schema: v.tuple([v.number()]) }).load()).warnings).toMatchObject([
      { path: [1] },
    ]);
  });
});
