import { join } from "node:path";
import { expect, test } from "vitest";
import { project, ROOT } from "../support/project.mjs";

const LEGACY = { experimentalDecorators: true, useDefineForClassFields: false };
const FIELDS =
  "class A { set x(value) { this.seen = value } } class B extends A { x = 1; y } export default { ...new B() }";

/** A config, the files beside it, and its compiler options. */
const CASES = {
  enums: ["enum E { A = 1, B = A << 2, C = 'c' } const enum F { X = 7 } enum E { D = 9 } export default { E, x: F.X }"],
  namespaces: [
    "namespace N { export const a = 1; export namespace M { export function f() { return a } } } import f = N.M.f; export default [N.a, f()]",
  ],
  "parameter properties": [
    "class A { constructor(public a: number, private b = 2) {} } export default { ...new A(1) }",
  ],
  "fields that are defined": [FIELDS, {}, { target: "esnext" }],
  "fields that are assigned": [FIELDS, {}, { target: "es2020" }],
  "legacy decorators": [
    `const seen: unknown[] = []; const note = (_: unknown, key?: string) => void seen.push([key ?? null]);
     @note class A { @note a = 1; @note b?: string; @note m(@note p: number) {} @note static c() {} } export default { seen, a: new A().a }`,
    {},
    LEGACY,
  ],
  "a line of a template that starts with @": [
    "export let n = 1; const css = `\n@media print {}`; export default { css, n: ++n }",
  ],
  using: [
    "const log: string[] = []; { using _ = { [Symbol.dispose]: () => log.push('end') }; log.push('body') } export default log",
  ],
  "types without `type`": [
    "import { T, n } from './barrel'; import * as all from './barrel'; export default { n: n as T, all: { ...all } }",
    {
      "barrel.ts": "import { T } from './t'; export { T }; export { n } from './t'",
      "t.ts": "export type T = number; export const n = 1",
    },
  ],
  "a source beside its stale build": [
    "import a from './a.js'; import b from './a'; export default { a, b }",
    { "a.ts": "export default 'ts'", "a.js": "module.exports = 'js'" },
  ],
  tsx: [
    "import a from './b'; import b from './b.js'; export default { a, b }",
    { "b.tsx": "const h = (tag: string, props: object) => ({ tag, props }); export default <i n={1} />" },
    { jsx: "react", jsxFactory: "h" },
  ],
  "require and __dirname": [
    "import c = require('./c.json'); export default { c, d: require('./c'), here: __dirname.length > 0 }",
    { "c.json": "[1]" },
  ],
  "JSON and its keys": ["import c, { a } from './c.json'; export default { c, a }", { "c.json": '{ "a": 1 }' }],
  "CommonJS, live and compiled": [
    "import d from './d.cjs'; import { n, up, m } from './e.cjs'; up(); export default { d, n, m: m() }",
    {
      "d.cjs": "exports.__esModule = true; exports.default = 1",
      "e.cjs": "const e = module.exports = new (class { m() { return 3 } })(); e.n = 1; e.up = () => e.n++",
    },
  ],
  "a folder": ["import i from './lib'; export default { i }", { "lib/index.ts": "export default 1 as const" }],
};

test.each(Object.entries(CASES))(
  "TypeScript gives what tsx gives: %s",
  async (_, [source, files, compilerOptions = {}]) => {
    const main = 'console.log(JSON.stringify(require("./app.config.ts").default))';
    const app = project({ ...files, "app.config.ts": source, "tsconfig.json": { compilerOptions }, "main.cjs": main });
    const { stdout, stderr } = app.node(["--require", join(ROOT, "node_modules/tsx/dist/cjs/index.cjs"), "main.cjs"], {
      TSX_DISABLE_CACHE: "1",
    });
    const { config, warnings } = await app.load();
    expect(`${JSON.stringify(config)}\n`, stderr).toBe(stdout);
    expect(warnings).toEqual([]);
    expect(app.loadSync().config).toEqual(config);
  },
);

test.each([
  ["type T = 1;\nclass A { accessor a = 1 }\nexport default {}", "app.config.ts:2", /accessor/],
  [
    "// é\nnamespace N { export let n; n = 2 }\nexport default { n: N.n }",
    "app.config.ts:2:26",
    /Namespaces exporting non-const/,
  ],
])("%j cannot be compiled faithfully, and is refused by name", async (source, at, message) => {
  const issue = await project({ "app.config.ts": source }).issue();
  expect(issue).toMatchObject({ code: "syntax", at, message: expect.stringMatching(message) });
});

test("a warning of the compiler's is passed on", async () => {
  const { config, warnings } = await project({
    "app.config.ts": "namespace N { export let n = 1 }\nexport default { n: N.n }",
  }).load();
  expect([config, warnings]).toMatchObject([{ n: 1 }, [{ code: "syntax", origin: { line: 1 } }]]);
});

test("a decorator on a static field is applied, or else refused", async () => {
  const source =
    "const seen: string[] = [];\nclass A { @((_, key) => void seen.push(key)) static c = 2 }\nexport default seen";
  const app = project({
    "app.config.ts": source,
    "tsconfig.json": { compilerOptions: { experimentalDecorators: true } },
  });
  expect(await app.config()).toEqual(["c"]);
  app.write({ "tsconfig.json": { compilerOptions: LEGACY } });
  expect((await app.issue()).message).toContain("decorator on a static field");
});

test.each([
  [
    "a decorator with no tsconfig",
    "const d = (A) => { A.n = 2 };\n@d class A {}\nexport default { n: A.n }",
    /experimentalDecorators/,
  ],
  ["a namespace's export let", "namespace N { export let n = 1; n++ }\nexport default { n: N.n }", /non-const/],
  [
    "the same, set from outside",
    "namespace N { export let n = 1; export const get = () => n }\nN.n = 2;\nexport default { n: N.get() }",
    /non-const/,
  ],
  ["a name that JSON lacks", "import { n } from './data.json';\nexport default { n: n ?? 2 }", /no export named "n"/],
])("%s loads, with a warning", async (_, source, message) => {
  const { config, warnings } = await project({ "app.config.ts": source, "data.json": { other: 1 } }).load();
  expect([config, warnings.map((warning) => warning.message)]).toEqual([{ n: 2 }, [expect.stringMatching(message)]]);
});

test("a decorator is refused where a tsconfig says that it is a standard one", async () => {
  const app = project({
    "app.config.ts": "const d = () => {};\n@d class A {}\nexport default {}",
    "tsconfig.json": {},
  });
  expect(await app.issue()).toMatchObject({
    at: "app.config.ts:2",
    message: expect.stringMatching(/experimentalDecorators/),
  });
});
