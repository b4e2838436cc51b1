import { existsSync } from "node:fs";
import { filePath, fromFile } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

describe("confineTo", () => {
  function confined(a) {
    const app = project({
      "outside/x.json": "1",
      "in-too/x.json": "1",
      "node_modules/p/x.json": "1",
      "in/x.json": "1",
      "in/m.cjs": 'module.exports = require("../outside/x.json")',
    });
    app.link("in/link.json", "../outside/x.json");
    app.link("in/sub/folder", "../../outside");
    app.write({ "in/app.config.json": { a: typeof a === "function" ? a(app) : a } });
    return { app, options: { cwd: app.path("in"), env: { UP: ".." } } };
  }

  test.each([
    ["..", { $file: "../outside/x.json" }],
    ["a folder whose name starts alike", { $file: "../in-too/x.json" }],
    ["an absolute path", (app) => ({ $file: app.path("outside/x.json") })],
    ["a linked file", { $file: "link.json" }],
    ["a linked folder", { $file: "sub/folder/x.json" }],
    ["an optional file", { $file: { path: "../outside/x.json", optional: true } }],
    ["a glob", { $file: { glob: "../outside/*.json" } }],
    ["a glob that matches a link", { $file: { glob: "l*.json" } }],
    ["a glob through a link", { $file: { glob: "sub/**/*.json" } }],
    ["a glob that climbs in braces", { $file: { glob: "{../outside,none}/*.json", optional: true } }],
    ["a package", { $file: { package: "p/x.json" } }],
    ["an interpolated path", { $file: "${UP}/outside/x.json" }],
    ["a module's import", { $file: "m.cjs" }],
    ["fromFile", "../outside/x.json", v.object({ a: fromFile(v.number()) })],
    ["filePath", "../outside/x.json", v.object({ a: filePath() })],
  ])("holds against %s", async (name, a, schema) => {
    const { app, options } = confined(a);
    const outcome = await app.load({ ...options, schema, confineTo: "." }).catch((error) => error);
    if (name.includes("braces") && outcome.config) expect(outcome.config).toEqual({ a: [] });
    else expect(outcome.issues).toMatchObject([{ code: "forbidden" }]);
    await expect(app.load({ ...options, schema, confineTo: [".", ".."] })).resolves.toBeDefined();
  });

  test("allows what is inside, and does not tell whether a file outside exists", async () => {
    const inside = confined({ $file: "sub/../x.json" });
    expect(await inside.app.config({ ...inside.options, confineTo: "." })).toEqual({ a: 1 });
    const missing = confined({ $file: "../absent.json" });
    expect((await missing.app.issue({ ...missing.options, confineTo: "." })).code).toBe("forbidden");
  });
});

test.each([
  ["a found module", { "app.config.js": "CODE" }],
  ["an overlay", { "app.config.local.cjs": "CODE" }],
  ["an include", { "app.config.yaml": "$import: m.ts", "m.ts": "CODE" }],
  ["a format by name", { "app.config.yaml": "$file: { path: m.txt, format: js }", "m.txt": "CODE" }],
  ["a glob", { "app.config.yaml": "$file: { glob: '*.cjs' }", "m.cjs": "CODE" }],
])("with allowCode: false, %s is not run", async (_name, files) => {
  const app = project();
  const code = `require("fs").writeFileSync(${JSON.stringify(app.path("ran"))}, "")`;
  app.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, text.replace("CODE", code)])));
  expect((await app.issue({ allowCode: false })).code).toBe("forbidden");
  expect(existsSync(app.path("ran"))).toBe(false);
  await app.load();
  expect(existsSync(app.path("ran"))).toBe(true);
});

describe("__proto__ is forbidden, and changes no prototype", () => {
  const json = '{"__proto__": {"polluted": 1}}';

  test.each([
    ["json", json],
    ["json", '{"a": [{"\\u005f_proto__": 1}]}'],
    ["json5", "{__proto__: {polluted: 1}}"],
    ["jsonl", json],
    ["yaml", "__proto__: { polluted: 1 }"],
    ["toml", "[__proto__]\npolluted = 1"],
    ["ini", "[__proto__]\npolluted = 1"],
    ["xml", "<c><__proto__><polluted>1</polluted></__proto__></c>"],
    ["csv", "__proto__.polluted\n1"],
    ["env", "__proto__=1"],
    ["cjs", `module.exports = JSON.parse('${json}')`],
  ])("in %s", async (extension, text) => {
    expect((await single(extension, text).issue()).code).toBe("forbidden");
    expect({}.polluted).toBeUndefined();
  });

  test.each([
    { env: { APP_A: json } },
    { env: { APP_A____proto____polluted: "1" } },
    { argv: ["--a.__proto__.polluted=1"] },
    { argv: [`--a=${json}`] },
    { sources: [{ name: "s", load: () => JSON.parse(json) }] },
    { overrides: JSON.parse(json) },
  ])("in %j", async (options) => {
    expect((await project().issue({ schema: v.object({ a: v.record(v.string(), v.any()) }), ...options })).code).toBe(
      "forbidden",
    );
    expect({}.polluted).toBeUndefined();
  });

  test("nor does constructor.prototype", async () => {
    const config = await single("ini", "[constructor.prototype]\npolluted = 1", { defaults: { a: 1 } }).config();
    expect([config.constructor.prototype.polluted, {}.polluted]).toEqual(["1", undefined]);
  });
});
