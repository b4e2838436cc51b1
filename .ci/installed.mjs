// Installs the package in an empty folder in each way, checks its size, and runs the shop example there.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { cpSync, existsSync, lstatSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { tarballIn } from "./tarball.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "inlay-installed-"));
const run = (command, cwd) => execSync(command, { cwd, encoding: "utf8", env: { ...process.env, SHOP_PORT: "8081" } });

const BY_REQUIRE = `
const { loadConfigSync } = require("inlay-config");
const { schema } = require("./schema.mjs");
console.log(JSON.stringify(loadConfigSync({ name: "shop", schema }).redacted()));
`;

const TYPESCRIPT_OPTIONS = `
import { schema } from "./schema.mjs";
const name: string = "shop";
export default { name, schema };
`;

function sizeOf(folder) {
  const entries = readdirSync(folder, { recursive: true }).map((name) => lstatSync(join(folder, name)));
  const files = entries.filter((entry) => entry.isFile());
  return { mebibytes: files.reduce((sum, { size }) => sum + size, 0) / 2 ** 20, files: files.length };
}

function checkExample(folder, way) {
  cpSync(join(root, "config-examples/shop"), folder, { recursive: true });
  writeFileSync(join(folder, "main.cjs"), BY_REQUIRE);
  writeFileSync(join(folder, "options.ts"), TYPESCRIPT_OPTIONS);
  for (const command of [
    "node main.mjs",
    "node main.cjs",
    "npx --no inlay print --schema ../options.ts --cwd routes",
  ]) {
    const { port, db } = JSON.parse(run(command, folder));
    assert.deepEqual([port, db.password, db.replica.maxLag], [8081, "[redacted]", 30_000]);
    console.log(`ok: ${way}, ${command}`);
  }
}

try {
  const tarball = tarballIn(scratch);
  const installs = [
    { way: "from a tarball", source: tarball, flags: "", limit: 19, hasCompiler: true },
    { way: "without optional packages", source: tarball, flags: "--omit=optional", limit: 11, hasCompiler: false },
    { way: "from git", source: `git+${pathToFileURL(root)}`, flags: "", limit: 19, hasCompiler: true },
  ];
  for (const { way, source, flags, limit, hasCompiler } of installs) {
    const folder = join(scratch, way.replaceAll(" ", "-"));
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), "{}");
    run(`npm install "${source}" valibot ${flags}`, folder);

    const { mebibytes, files } = sizeOf(join(folder, "node_modules"));
    console.log(`${way}: ${mebibytes.toFixed(1)} MiB in ${files} files`);
    assert.ok(mebibytes < limit, `${way}, the install is over ${limit} MiB`);
    assert.equal(existsSync(join(folder, "node_modules/oxc-transform")), hasCompiler);
    checkExample(folder, way);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
