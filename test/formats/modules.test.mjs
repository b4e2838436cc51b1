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

const LIBRARY = {
  "n.mjs": "export const port = 1",
  "m.mjs": "export const port = 2",
  "both.mjs": "export * from './n.mjs'; export * from './m.mjs'",
  "c.cjs": "exports.port = 1",
  "t.ts": "export const port = 1",
};

test.each([
  ["mjs", 'import { prot as x } from "./n.mjs"', '"./n.mjs" has no export named "prot"; did you mean "port"?'],
  ["mjs", 'import x from "./n.mjs"', '"./n.mjs" has no default export'],
  ["mjs", 'import { port as x } from "./both.mjs"', "more than one export *"],
  ["mjs", 'import { prot as x } from "./c.cjs"', 'no export named "prot"'],
  ["mjs", 'import { nothing as x } from "node:path"', 'no export named "nothing"'],
  ["ts", 'import { prot as x } from "./t"', 'no export named "prot"'],
])("in %s, %j is an issue where it is read, and else a warning", async (extension, statement, message) => {
  const file = `app.config.${extension}`;
  const app = project({
    ...LIBRARY,
    [file]: `// one\n\n${statement};\nlet port; try { port = x } catch {}\nexport default { port }`,
  });
  expect(await app.issue()).toMatchObject({ at: `${file}:3`, message: expect.stringContaining(message) });
  app.write({ [file]: `// one\n\n${statement};\nexport default { f: () => x }` });
  expect((await app.load()).warnings).toMatchObject([
    { origin: { line: 3 }, message: expect.stringContaining(message) },
  ]);
});

test.each(["mjs", "ts"])("a %s config that passes on a default which is not there is an issue", async (extension) => {
  const app = project({ ...LIBRARY, [`app.config.${extension}`]: 'export { default } from "./t.ts"' });
  expect((await app.issue()).message).toContain("no default export");
});

test("what createRequire loads is fresh, and is among the files", async () => {
  const app = project({
    "app.config.mjs":
      'import { createRequire } from "node:module"; export default createRequire(import.meta.url)("./limits.json")',
    "limits.json": { n: 1 },
  });
  expect((await app.load()).files).toContain(app.path("limits.json"));
  app.write({ "limits.json": { n: 2 } });
  expect(await app.config()).toEqual({ n: 2 });
});

test("a module that awaits one which imports it back does not hang, as it would in Node", async () => {
  const app = project({
    "app.config.mjs": 'export const n = 1; export default (await import("./b.mjs")).default',
    "b.mjs": 'import { n } from "./app.config.mjs"; export default { n }',
  });
  expect(await app.config()).toEqual({ n: 1 });
});

test("packages and local modules run in the order of their imports", async () => {
  const app = project({
    "app.config.mjs": 'import { log } from "./a.mjs"; import "pkg"; import "./b.mjs"; export default log',
    "a.mjs": 'export const log = (globalThis.orderLog = ["a"])',
    "b.mjs": 'orderLog.push("b"); delete globalThis.orderLog',
    "node_modules/pkg/package.json": { type: "module", main: "index.js" },
    "node_modules/pkg/index.js": 'orderLog.push("pkg")',
  });
  expect(await app.config()).toEqual(["a", "pkg", "b"]);
});

test.each([
  ["export default {\n  host: lokalhost }", true],
  ["export default {\n  password: lokalhost }", false],
  ["export default {\n  credentials: {\n    user: lokalhost } }", false],
  ["export default {\n  dsn: lokalhost }", false],
])("in %j, the undefined name is given: %s", async (source, isGiven) => {
  const error = await project({ "app.config.mjs": source }).error({ marks: { dsn: { secret: true } } });
  expect(error.message).toContain(`${isGiven ? "lokalhost" : "a name on this line"} is not defined`);
  expect(error.message.includes("lokalhost")).toBe(isGiven);
});
