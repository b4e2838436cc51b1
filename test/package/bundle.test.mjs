import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { project, ROOT } from "../support/project.mjs";

const APPLICATION = `
  import * as v from "valibot";
  import { watchConfig } from "inlay-config";
  import { duration } from "inlay-config/schema";
  const schema = v.object({ json: v.number(), toml: v.object({ wait: duration(), day: v.string() }), code: v.number() });
  watchConfig({ name: "app", schema, cwd: "sub" }).then((watcher) => {
    console.log(JSON.stringify(watcher.config));
    return watcher.close();
  }, (error) => console.log(error.message));`;

const BANNER = 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);';

test.each([
  ["cjs", "app.cjs", ""],
  ["esm", "app.mjs", BANNER],
])("an application bundled as %s runs with no node_modules, and holds no compiler", async (format, name, banner) => {
  const source = project({ "main.js": APPLICATION }).installed();
  const target = project({
    "app.config.yaml": "json: { $file: n.json }\ntoml: { $file: t.toml }\ncode: { $file: c.cjs }",
    "n.json": "1",
    "t.toml": 'wait = "1s"\nday = 2024-01-01',
    "c.cjs": "module.exports = 2",
    "sub/.keep": "",
  });
  const options = { bundle: true, platform: "node", format, banner: { js: banner }, metafile: true };
  const { metafile, warnings } = await build({
    ...options,
    entryPoints: [source.path("main.js")],
    outfile: target.path(name),
  });
  expect(warnings).toEqual([]);
  expect(Object.keys(metafile.inputs).filter((file) => /node_modules.(?:typescript|jiti)/.test(file))).toEqual([]);
  expect(readFileSync(target.path(name)).length).toBeLessThan(1_500_000);
  expect(target.node([name]).stdout).toBe('{"json":1,"toml":{"wait":1000,"day":"2024-01-01"},"code":2}\n');

  target.write({ "c.cjs": "export default 3" });
  expect(target.node([name]).stdout).toContain('"code":3');
  target.write({ "c.cjs": 'module.exports = require("./c.ts")', "c.ts": "export = 4 as number" });
  expect(target.node([name]).stdout).toContain("needs the jiti package");
  target.link("node_modules/jiti", join(ROOT, "node_modules/jiti"));
  expect(target.node([name]).stdout).toContain('"code":4');
});
