// What differs on other systems, as far as Linux can show it. `.ci/windows.mjs` runs Windows' own Node.
import { spawnSync } from "node:child_process";
import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { toolPath } from "./support/outside-tools.mjs";
import { project, ROOT } from "./support/project.mjs";

const TAPLO = toolPath("TAPLO", "taplo");
const ACTIONLINT = toolPath("ACTIONLINT", "actionlint");

test.each([
  ["${DIR}/*.yaml", { DIR: "Program Files (x86)/[a]{b}" }],
  ["Program Files (x86)/[a]{b}/*.yaml", {}],
  ["PROGRAM files (X86)/*/*.yaml", {}],
])("the glob %s finds a folder with brackets", async (glob, env) => {
  const app = project({
    "app.config.json": { $file: { glob, as: "merge" } },
    "Program Files (x86)/[a]{b}/x.yaml": "a: 1",
  });
  expect(await app.config({ env })).toEqual({ a: 1 });
});

/** Makes `fs` find a file by its name in any case, as macOS and Windows do. */
const IGNORE_CASE = `const fs = require("node:fs"), path = require("node:path");
  const real = (file) => path.dirname(file) !== __dirname ? file
    : path.join(__dirname, fs.readdirSync(__dirname).find((name) => name.toLowerCase() === path.basename(file).toLowerCase()) ?? path.basename(file));
  for (const name of ["statSync", "readFileSync"]) { const own = fs[name]; fs[name] = (file, ...rest) => own(typeof file === "string" ? real(file) : file, ...rest); }`;

test("a name in another case is found where the file system ignores case, and only there", () => {
  const app = project({
    "package.json": {},
    ".MyToolrc.json": { a: 1 },
    ".mytoolRC.Production.yaml": "b: 2",
    "case.cjs": IGNORE_CASE,
    "main.cjs": 'console.log(require("inlay-config").loadConfigSync({ name: "mytool", profile: "production" }).config)',
  }).installed();
  expect([app.node(["-r", "./case.cjs", "main.cjs"]).stdout, app.node(["main.cjs"]).stdout]).toEqual([
    "{ a: 1, b: 2 }\n",
    "{}\n",
  ]);
});

const WATCH = `const { watchConfig } = require("inlay-config");
  watchConfig({ name: "app", search: { strategy: "global" }, onError: console.log, onChange: ({ config }) => { console.log(config); process.exit(); } })
    .then(() => setTimeout(() => require("node:fs").writeFileSync("app.config.yaml", "a: 2\\n"), 60));
  setTimeout(() => process.exit(1), 30000);`;

test("a write is seen although the folder's watch starts late", () => {
  const app = project({
    "app.config.yaml": "a: 1\n",
    "main.cjs": WATCH,
    "late.cjs": `const fs = require("node:fs"), { watch } = fs, start = Date.now();
      fs.watch = (...args) => {
        const watcher = watch(...args), { emit } = watcher;
        watcher.emit = (event, ...rest) => event === "change" && Date.now() - start < 5000 || emit.call(watcher, event, ...rest);
        return watcher;
      };
      require("node:module").syncBuiltinESMExports();`,
  }).installed();
  expect(app.node(["-r", "./late.cjs", "main.cjs"])).toMatchObject({ stdout: "{ a: 2 }\n", status: 0 });
});

test("under Node's permission model, the search stops at a denied folder, and the watcher works", () => {
  const app = project({ "main.cjs": WATCH }).installed();
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const allowed = [realpathSync(app.dir), ROOT].map((folder) => `--allow-fs-read=${folder}`);
  expect(app.node([flag, "--no-warnings", ...allowed, `--allow-fs-write=${app.dir}`, "main.cjs"])).toMatchObject({
    stdout: "{ a: 2 }\n",
    stderr: "",
  });
});

test.runIf(TAPLO)("taplo checks a TOML include by the .taplo.toml of schema --out", () => {
  const app = project({
    "o.mjs":
      'import * as v from "valibot"; export default { name: "app", schema: v.object({ db: v.object({ port: v.number() }) }) }',
    "app.config.yaml": "db: { $file: db.toml }",
    "db.toml": "port = 1",
  }).installed();
  expect(app.inlay(["schema", "--schema", "o.mjs", "--out", "schemas"]).status).toBe(0);
  const lint = (text) => {
    app.write({ "db.toml": text });
    return spawnSync(TAPLO, ["lint", "db.toml"], { cwd: app.dir }).status;
  };
  expect([lint("port = 2"), lint("port = true")]).toEqual([0, 1]);
});

test.runIf(ACTIONLINT).each([".github/workflows/ci.yml", "config-examples/workspace/.github/workflows/config.yml"])(
  "%s passes actionlint",
  (file) => {
    expect(spawnSync(ACTIONLINT, [file], { cwd: ROOT, encoding: "utf8" })).toMatchObject({ status: 0, stdout: "" });
  },
);

test("too old a Zod or Vite gets a message that names the version needed", () => {
  const app = project({
    "node_modules/zod/package.json": { exports: { ".": "./index.js" } },
    "vite.cjs":
      '[require("inlay-config/vite").inlay({ name: "app" })].flat().forEach((plugin) => plugin.configResolved?.({ worker: { plugins: [] } }))',
  }).installed();
  app.write({ "zod.cjs": readFileSync(join(ROOT, "dist/zod.cjs"), "utf8") });
  expect(app.node(["zod.cjs"]).stderr).toMatch(/Error: .*needs Zod 4\.0/);
  expect(app.node(["vite.cjs"]).stderr).toMatch(/Error: .*needs Vite 5/);
});
