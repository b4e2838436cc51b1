// Writes eager.json: the top-level functions that a sample load calls. The list is committed, so that a build does not
// depend on the machine that makes it. Run this after a change to the steps of a load; a stale list only costs time.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "acorn";
import { build } from "rolldown";
import config from "../rolldown.config.mjs";
import { plainName, quickStart } from "./quick-start.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "node_modules/.cache/inlay-plain");
const scratch = mkdtempSync(join(tmpdir(), "inlay-eager-"));

/** The sample for each chunk that an ordinary load needs. */
const SAMPLES = {
  "core.js": {
    "app.config.yaml": "port: 80\nname: shop\ndb:\n  $file: ./db.yaml\n",
    "db.yaml": "# The database\nhost: h\ntls: true\n",
  },
  "graph.js": { "app.config.mjs": 'export default { port: 80, name: "shop", db: { host: "h", tls: true } };' },
};

const PROGRAM = `
const v = require(${JSON.stringify(join(root, "node_modules/valibot"))});
const db = v.object({ host: v.pipe(v.string(), v.nonEmpty()), tls: v.boolean() });
const schema = v.object({ port: v.number(), name: v.string(), db });
require(${JSON.stringify(join(dist, "index.cjs"))}).loadConfig({ name: "app", schema });`;

function calledIn(chunk, files) {
  const [cwd, coverage] = ["app", "coverage"].map((name) => join(scratch, chunk, name));
  mkdirSync(cwd, { recursive: true });
  for (const [name, text] of Object.entries({ "package.json": "{}", ...files })) writeFileSync(join(cwd, name), text);
  execFileSync(process.execPath, ["-e", PROGRAM], { cwd, env: { NODE_V8_COVERAGE: coverage } });
  const { result } = JSON.parse(readFileSync(join(coverage, readdirSync(coverage)[0]), "utf8"));
  const { functions } = result.find(({ url }) => basename(url) === chunk);
  const called = new Set(functions.flatMap(({ ranges: [{ count, startOffset }] }) => (count > 0 ? startOffset : [])));
  const { body } = parse(readFileSync(join(dist, chunk), "utf8"), { ecmaVersion: "latest" });
  const names = body.flatMap(({ type, id, start }) =>
    type === "FunctionDeclaration" && called.has(start) ? plainName(id.name) : [],
  );
  return [...new Set(names)].sort();
}

try {
  const plugins = config.plugins.filter((plugin) => plugin !== quickStart);
  await build({ ...config, plugins, output: { ...config.output, dir: dist, minify: false } });
  const eager = Object.fromEntries(Object.entries(SAMPLES).map(([chunk, files]) => [chunk, calledIn(chunk, files)]));
  writeFileSync(join(root, ".ci/eager.json"), `${JSON.stringify(eager, null, 2)}\n`);
} finally {
  for (const folder of [scratch, dist]) rmSync(folder, { recursive: true, force: true });
}
