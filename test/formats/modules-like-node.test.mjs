import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

const SHARED = {
  "lib/package.json": { main: "src/start" },
  "lib/src/start.js": "module.exports = { from: 'main' }",
  "flagged.cjs": "Object.defineProperty(exports, '__esModule', { value: true }); exports.a = 1",
  "compiled.cjs": "Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 1",
  "count.cjs": "module.exports = globalThis.count = (globalThis.count ?? 0) + 1",
  "live.mjs":
    "export let n = 1; export const bump = () => ++n; export { n as 'a b' }; export default function () { return 'nameless' }",
  "star.mjs":
    "export * from './live.mjs'; export * as all from './live.mjs'; export { default as named, bump as up } from './live.mjs'",
  "even.mjs": "import { odd } from './odd.mjs'; export function even(n) { return n === 0 || odd(n - 1) }",
  "odd.mjs":
    "import { even } from './even.mjs'; export function odd(n) { return n !== 0 && even(n - 1) } export const early = even(2)",
  "data.json": { d: 1 },
  "a b.mjs": "export default 'space'",
  "other/node_modules/far/index.js": "module.exports = 1",
  "node_modules/dual/package.json": { exports: { import: "./i.mjs", require: "./r.cjs" } },
  "node_modules/dual/i.mjs": "export default 'import'; export const way = 'import'",
  "node_modules/dual/r.cjs": "exports.way = 'require'",
  "node_modules/flagged/index.js": "Object.defineProperty(exports, '__esModule', { value: true }); exports.a = 1",
  "self.mjs": "export function f() { return typeof this } export const top = typeof this",
  "slow.mjs": "export let n = 1; await new Promise((resolve) => setTimeout(resolve, 5)); n = 2",
  "fails.mjs": "await 0; throw new Error('no')",
  "barrel/index.mjs": "export * from './a.mjs'; export * from './b.mjs'",
  "barrel/a.mjs": "export const a = 1",
  "barrel/b.mjs": "import { a } from './index.mjs'; export const b = a + 1",
  "db.json": '"json"',
  "db.ts": "export default 'ts'",
  "dir/index.js": "module.exports = 'folder'",
  "dir.ts": "export default 'ts'",
  "package.json": { imports: { "#path": "path", "#own": { import: "./live.mjs", default: "./flagged.cjs" } } },
};

const MODULES = [
  ["mjs", "const { dirname, filename, url } = import.meta; export default { dirname, filename, url }"],
  ["mjs", "export default ['./gone.txt', 'dual', 'node:fs'].map(import.meta.resolve)"],
  [
    "mjs",
    "import a from './flagged.cjs'; import b from 'flagged'; import c from './compiled.cjs'; export default { a, b, c }",
  ],
  ["mjs", "import d, { way } from 'dual'; import { n } from '#own'; export default { d, way, n }"],
  [
    "mjs",
    "import f, { n, bump, 'a b' as ab } from './live.mjs'; const first = n; bump(); export default [first, n, ab, f()]",
  ],
  ["mjs", "import * as s from './star.mjs'; export default [Object.keys(s), s.up(), s.n, s.all.n, s.named()]"],
  ["mjs", "import { even } from './even.mjs'; import { early } from './odd.mjs'; export default [even(3), early]"],
  ["mjs", "import d from './data.json' with { type: 'json' }; import s from './a%20b.mjs'; export default { d, s }"],
  ["mjs", "export default { r: typeof require, d: typeof __dirname, self: this ?? 'none' }"],
  ["mjs", "#!/usr/bin/env node\nconst text = `\nexport default 1`\nconst n = 1\nexport { /* } */ n as default, text }"],
  [
    "mjs",
    "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url), __dirname = 1; export default [require('dual'), __dirname]",
  ],
  [
    "mjs",
    "import path, { sep } from 'node:path'\nimport * as os from 'os'\nexport const { a, b: [c] } = { a: path.sep + sep, b: [os.EOL] }, e = async () => await 1\nexport default { a, c }",
  ],
  [
    "mjs",
    "export default { a: (await import('./live.mjs')).n, b: await (Promise.resolve(2)), c: (await import('dual')).way }",
    "async",
  ],
  ["mjs", "import { f, top } from './self.mjs'\nf()\nf`x`\nexport default [f(), (f)?.(), f`x`, top]"],
  [
    "mjs",
    "const seen = await Promise.all([import('./slow.mjs'), import('./slow.mjs')].map(async (m) => (await m).n)); export default seen",
    "async",
  ],
  ["mjs", "import { b } from './barrel/index.mjs'; export default { b }"],
  [
    "mjs",
    "import d from 'data:text/javascript,export default 1'; import { sep } from '#path'; export default { d, sep }",
  ],
  ["mjs", "import f from './live.mjs'; export default (class {}, { name: typeof f })"],
  [
    "mjs",
    "const all = [1, 2].map(() => import('./fails.mjs').catch((error) => error)); export default [await all[0] === await all[1]]",
    "async",
  ],
  ["cjs", "module.exports = [require('./db'), require('./dir')]"],
  ["js", "import { n } from './live.mjs'; export default { n }"],
  [
    "cjs",
    "module.exports = { lib: require('./lib'), dual: require('dual'), own: require('#own'), es: require('./live.mjs').n }",
  ],
  [
    "cjs",
    "const first = require('./count.cjs'), same = require('./count.cjs'); delete require.cache[require.resolve('./count.cjs')]; module.exports = [same - first, require('./count.cjs') - first]",
  ],
  [
    "cjs",
    "module.exports = [require.resolve('far', { paths: [__dirname + '/other'] }), require.resolve('./lib'), require.resolve('fs'), require.main === module]",
  ],
  ["cjs", "try { require('./gone') } catch ({ code }) { module.exports = { code } }"],
];

test.each(MODULES)("a %s module gives what Node gives: %s", (extension, source, only) => {
  const file = `c.${extension}`;
  const program = `
    import { loadConfig, loadConfigSync } from "inlay-config";
    const load = { node: async () => ({ config: (await import("./${file}")).default }), async: loadConfig, sync: loadConfigSync };
    console.log(JSON.stringify((await load[process.argv[2]]({ file: "${file}" })).config));`;
  const app = project({ ...SHARED, [file]: source, "main.mjs": program }).installed();
  const outputs = ["node", "async", ...(only ? [] : ["sync"])].map((way) =>
    app.node(["--no-warnings", "main.mjs", way]),
  );
  expect(outputs[0]).toMatchObject({ status: 0, stderr: "" });
  expect(outputs).toEqual(outputs.map(() => outputs[0]));
});

test("tsconfig paths are resolved, in a config and in --schema, and nothing is written", async () => {
  const app = project({
    "tsconfig.json": '{ "extends": "./base.json" /* note */ }',
    "base.json": { compilerOptions: { paths: { "@/*": ["./src/*"] } } },
    "src/port.ts": "export const port: number = 80; export type Port = number",
    "app.config.ts":
      'import { type Port, port } from "@/port"; import { Unused } from "./types"; export default { port: port as Port as Unused }',
    "schema.ts":
      'import * as v from "valibot"; import { port } from "@/port.js"; export default v.object({ port: v.literal(port) })',
  }).installed();
  const before = readdirSync(app.dir);
  const { config, files } = await app.load();
  expect([config, app.loadSync().config]).toEqual([{ port: 80 }, { port: 80 }]);
  expect(files).toContain(app.path("src/port.ts"));
  expect(app.inlay(["check", "--name", "app", "--schema", "schema.ts"])).toMatchObject({ status: 0 });
  expect(readdirSync(app.dir)).toEqual(before);
});

test("TypeScript takes the default of a module that was compiled from ES, and an exception keeps its line", async () => {
  const app = project({
    ...SHARED,
    "app.config.ts": "import c from './compiled.cjs'; import f from './flagged.cjs'; export default { c, f }",
  });
  expect(await app.config()).toEqual({ c: 1, f: { a: 1 } });
  app.write({
    "app.config.ts":
      "interface A {\n  a: 1\n}\n\ntype B = A;\nconst a = 1;\n\nthrow new Error('no');\nexport default {}",
  });
  expect((await app.issue()).at).toBe("app.config.ts:8");
});

test("loadConfigSync refuses a top-level await, also one that looks like a call", () => {
  expect(() => project({ "app.config.mjs": "export default await (1)" }).loadSync()).toThrow("top-level await");
});
