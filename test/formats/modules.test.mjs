import { readdirSync } from "node:fs";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

test.each([
  ["js", "module.exports = { a: 1 }"],
  ["js", "export default { a: 1 }"],
  ["cjs", "exports.a = 1"],
  ["mjs", "export const a = 1"],
  ["ts", "enum E { One = 1 }\nexport default { a: E.One as number }"],
  ["mts", "export default { a: 1 } satisfies object"],
  ["cts", "const a: number = 1; export = { a }"],
])("%s: %j loads, and nothing is written beside it", async (extension, text) => {
  const app = project({ [`app.config.${extension}`]: text, "node_modules/.keep": "" });
  expect([await app.config(), app.loadSync().config]).toEqual([{ a: 1 }, { a: 1 }]);
  expect(readdirSync(app.dir, { recursive: true })).toHaveLength(4);
});

test("a function gets the profile, variables and context, and its result can include", async () => {
  const app = project({
    "app.config.mjs":
      'export default ({ profile, env, context }) => ({ profile, x: env.X, context, a: { $file: "a.json" } })',
    "a.json": "1",
    ".env": "X=x",
  });
  expect(await app.config({ profile: "p", context: 5, dotenv: true })).toEqual({
    profile: "p",
    x: "x",
    context: 5,
    a: 1,
  });
});

test("local modules, JSON, packages and Node's own can be imported, and local ones are never stale", async () => {
  const app = project({
    "app.config.ts": `
      import { basename } from "node:path";
      import esm, { named } from "esm-only";
      import cjs from "common";
      import { n } from "./lib/n.js";
      import old from "./old.cjs";
      export default { n, old, esm, named, cjs, file: basename(import.meta.url) };`,
    "lib/n.ts": "export const n: number = 1",
    "old.cjs": 'module.exports = require("./data").d',
    "data.json": { d: 1 },
    "node_modules/esm-only/package.json": { type: "module", exports: { import: "./i.js" } },
    "node_modules/esm-only/i.js": 'export default "e"; export const named = "n"',
    "node_modules/common/index.js": 'module.exports = { c: "c" }',
  });
  const packages = { esm: "e", named: "n", cjs: { c: "c" }, file: "app.config.ts" };
  const { config, files } = await app.load();
  expect(config).toEqual({ n: 1, old: 1, ...packages });
  expect(files).toEqual(expect.arrayContaining([app.path("lib/n.ts"), app.path("data.json")]));
  app.write({ "lib/n.ts": "export const n = 2", "data.json": { d: 2 } });
  expect([await app.config(), app.loadSync().config]).toEqual(Array(2).fill({ n: 2, old: 2, ...packages }));
});

test.each([
  ["export default {\n  a: 1 b }", "syntax", "app.config.ts:2:8"],
  ['const a = 1;\nthrow new Error("no region")', "unreadable", "app.config.ts:2"],
  ['import "./gone"', "not-found", "app.config.ts"],
  ['import "./broken"', "syntax", "broken.ts:1:9"],
])("%j is a %s issue", async (text, code, at) => {
  expect(await project({ "app.config.ts": text, "broken.ts": "let a = ;" }).issue()).toMatchObject({ code, at });
});

test("a key that is inherited or cannot be enumerated is reported as missing", async () => {
  const app = project({ "app.config.cjs": 'module.exports = Object.defineProperty({ a: 1 }, "b", { value: 2 })' });
  const schema = v.object({ a: v.number(), b: v.number(), valueOf: v.number() });
  const { issues } = await app.error({ schema });
  expect(issues).toMatchObject([
    { path: ["b"], message: expect.stringMatching(/^missing/) },
    { path: ["valueOf"], message: expect.stringMatching(/^missing/) },
  ]);
});
