import { filePath, fromFile, plain, wrap } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

const NAMES = ["a", "b", "c"];
const slowly = v.checkAsync(() => new Promise((resolve) => setTimeout(resolve, 1, true)));
const fail = () => {
  throw new Error("no good");
};

describe("a helper knows which value it is validating", () => {
  const cert = (schema) => v.objectAsync({ cert: schema });
  test.each(
    Object.entries({
      "an async pipe": cert(v.pipeAsync(v.string(), v.trim(), slowly, filePath())),
      "an async union": v.unionAsync([
        cert(v.pipeAsync(v.number(), slowly)),
        cert(v.pipeAsync(v.string(), slowly, filePath())),
      ]),
      "a later stage": v.pipe(v.object({ cert: v.string() }), v.object({ cert: filePath() })),
      "a renaming transform": v.pipe(
        v.object({ cert: v.string() }),
        v.transform(({ cert }) => [cert]),
        v.array(filePath()),
        v.transform(([cert]) => ({ cert })),
      ),
      "a fallback": v.fallbackAsync(cert(v.pipeAsync(v.string(), slowly, filePath())), {}),
      "a cache": cert(v.cache(v.pipe(v.string(), filePath()))),
    }),
  )("in %s", async (_name, part) => {
    const app = project({
      "app.config.json": Object.fromEntries(NAMES.map((name) => [name, { $file: `${name}/c.yaml` }])),
    });
    for (const name of NAMES) app.write({ [`${name}/c.yaml`]: "cert: cert.pem", [`${name}/cert.pem`]: "" });
    const config = await app.config({ schema: v.recordAsync(v.string(), part) });
    expect(NAMES.map((name) => config[name].cert)).toEqual(NAMES.map((name) => app.path(`${name}/cert.pem`)));
  });

  test("in JSON that a pipe parses", async () => {
    const app = project({ "sub/c.json": { a: '{"cert":"cert.pem"}' }, "sub/cert.pem": "" });
    const schema = v.object({ a: v.pipe(v.string(), v.parseJson(), v.object({ cert: filePath() })) });
    expect(await app.config({ schema, file: "sub/c.json" })).toEqual({ a: { cert: app.path("sub/cert.pem") } });
  });

  test("in a map, a set and the rest of an object or tuple", async () => {
    const where = plain((_, { path }) => path.join("."));
    const schema = v.objectWithRest(
      { m: v.map(v.string(), where), s: v.set(where), t: v.tupleWithRest([v.number()], where) },
      where,
    );
    const overrides = { m: new Map([["k", 1]]), s: new Set([1]), x: 1, t: [1, 1], y: 1 };
    expect(await project().config({ schema, overrides })).toEqual({
      m: new Map([["k", "m.k"]]),
      s: new Set(["s.0"]),
      t: [1, "t.1"],
      x: "x",
      y: "y",
    });
  });
});

describe("an exception", () => {
  test.each([false, true])(
    "is reported at its path with the other issues, and nothing runs twice (async: %s)",
    async (async) => {
      const calls = [];
      const logged = (name, work) =>
        async
          ? v.pipeAsync(
              v.number(),
              v.transformAsync(async (n) => calls.push(name) && work(n)),
            )
          : v.pipe(
              v.number(),
              v.transform((n) => calls.push(name) && work(n)),
            );
      const list = (async ? v.arrayAsync : v.array)(logged("list", (n) => (n === 2 ? fail() : n)));
      const schema = v.objectAsync({ a: logged("a", Number), list, b: v.number(), c: v.optional(v.number(), fail) });
      const { issues } = await single("yaml", "a: 1\nlist:\n- 1\n- 2\nb: x", { schema }).error();
      expect(issues.map(({ path, message, origin }) => `${path.join(".")} ${origin.line} ${message}`).sort()).toEqual([
        'b 5 expected a number, got "x"',
        "c undefined no good",
        "list.1 4 no good",
      ]);
      expect(calls).toEqual(["a", "list", "list"]);
    },
  );

  const throwing = v.object({ n: v.pipe(v.number(), v.transform(fail)) });

  test.each([v.union([throwing, v.looseObject({})]), v.fallback(throwing, {})])(
    "is not lost in a union or a fallback (%#)",
    async (schema) => {
      expect((await single("yaml", "n: 1", { schema }).issue()).message).toBe("no good");
    },
  );

  test("can be caught by wrap", async () => {
    const caught = (value, next) => {
      try {
        return next(value);
      } catch (error) {
        return error.message;
      }
    };
    expect(await single("yaml", "n: 1", { schema: wrap(throwing, caught) }).config()).toBe("no good");
  });
});

describe("waits", () => {
  /** Resolves only once `count` callers are waiting, so work that took turns would never end. */
  function meeting(count) {
    const waiting = [];
    return () => new Promise((resolve) => waiting.push(resolve) === count && waiting.map((go) => go()));
  }

  test("modules, formats, sources and overlays run side by side, each once", async () => {
    const meet = meeting(6);
    const module = (value) =>
      `module.exports = async ({ context }) => { await context(); return ${JSON.stringify(value)} }`;
    const app = project({
      "app.config.json": { a: { $file: "a.cjs" }, b: { $file: { glob: "b/*.cjs" } }, c: { $file: "c.slow" } },
      "app.config.local.cjs": module({ d: 4 }),
      "a.cjs": module(1),
      "b/1.cjs": module(1),
      "b/2.cjs": module(2),
      "c.slow": "3",
    });
    const formats = { slow: { parse: (text) => meet().then(() => Number(text)) } };
    const sources = [{ name: "s", load: () => meet().then(() => ({ e: 5 })) }];
    expect(await app.config({ context: meet, formats, sources })).toEqual({ a: 1, b: [1, 2], c: 3, d: 4, e: 5 });
  });

  test("so do the files of fromFile, under a sync schema", async () => {
    const meet = meeting(3);
    const app = project({
      "app.config.json": NAMES.map((name) => `${name}.slow`),
      ...Object.fromEntries(NAMES.map((name) => [`${name}.slow`, name])),
    });
    const formats = { slow: { parse: (name) => meet().then(() => ({ name })) } };
    const config = await app.config({ schema: v.array(fromFile(v.object({ name: v.string() }))), formats });
    expect(config).toEqual(NAMES.map((name) => ({ name })));
  });

  const formats = { slow: { parse: async (text) => JSON.parse(text) } };

  test("files that wait and include each other are a cycle", async () => {
    const app = project({
      "app.config.json": [{ $file: "a.slow" }, { $file: "b.slow" }],
      "a.slow": '{"$file":"b.slow"}',
      "b.slow": '{"$file":"a.slow"}',
    });
    expect(new Set((await app.error({ formats })).issues.map(({ code }) => code))).toEqual(new Set(["cycle"]));
  });

  test("an async parse that rejects is a syntax issue, and loadConfigSync names loadConfig", async () => {
    const app = project({ "app.config.slow": "{" });
    expect((await app.issue({ formats })).code).toBe("syntax");
    expect(() => app.loadSync({ formats })).toThrow("use loadConfig");
  });
});
