// Installs the package in an empty folder, from a tarball and from git, and runs the shop example there in every way.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "inlay-installed-"));
const run = (command, cwd) => execSync(command, { cwd, encoding: "utf8", env: { ...process.env, SHOP_PORT: "8081" } });

const BY_REQUIRE = `
const { loadConfigSync } = require("inlay-config");
const { schema } = require("./schema.mjs");
console.log(JSON.stringify(loadConfigSync({ name: "shop", schema }).redacted()));
`;

try {
  run(`npm pack --silent --pack-destination "${scratch}"`, root);
  const sources = { tarball: join(scratch, readdirSync(scratch)[0]), git: `git+${pathToFileURL(root)}` };
  for (const [name, source] of Object.entries(sources)) {
    const folder = join(scratch, name);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), "{}");
    run(`npm install "${source}" valibot`, folder);

    cpSync(join(root, "config-examples/shop"), folder, { recursive: true });
    writeFileSync(join(folder, "main.cjs"), BY_REQUIRE);
    writeFileSync(join(folder, "options.ts"), 'export { schema } from "./schema.mjs";');
    for (const command of [
      "node main.mjs",
      "node main.cjs",
      "npx --no inlay print --name shop --schema ../options.ts --cwd routes",
    ]) {
      const { port, db } = JSON.parse(run(command, folder));
      assert.deepEqual([port, db.password, db.replica.maxLag], [8081, "[redacted]", 30_000]);
      console.log(`ok: from ${name}, ${command}`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
