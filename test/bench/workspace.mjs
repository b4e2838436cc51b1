// Checks a workspace in four profiles, with one command or with one for each: node workspace.mjs together|apart <services>
import assert from "node:assert";
import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

const [how, count] = [process.argv[2], Number(process.argv[3])];
const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const PROFILES = ["development", "test", "staging", "production"];
const services = Array.from({ length: count }, (_, n) => `services/s${n}`);

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

write("./package.json", JSON.stringify({ workspaces: ["services/*"] }));
write("./peak.cjs", 'process.on("exit", () => console.error(process.resourceUsage().maxRSS / 1024));');
symlinkSync(near("../../node_modules"), "node_modules", "junction");
for (const profile of ["", ...PROFILES])
  write(`shared/db${profile && `.${profile}`}.yaml`, `host: db-${profile}\npool: 5`);
for (const service of services) {
  write(`${service}/package.json`, JSON.stringify({ inlay: { schema: "./options.ts" } }));
  write(
    `${service}/options.ts`,
    `import * as v from "valibot";
    const db = v.object({ host: v.string(), pool: v.number() });
    export default { name: "app", schema: v.object({ port: v.number(), db }) };`,
  );
  write(`${service}/app.config.yaml`, "port: 80\ndb: { $file: { path: ../../shared/db.yaml, overlays: true } }");
  for (const profile of PROFILES) write(`${service}/app.config.${profile}.yaml`, "port: 8080");
}

function check(...args) {
  const { status, stderr } = spawnSync(
    process.execPath,
    ["-r", "./peak.cjs", near("../../dist/cli-main.js"), "check", ...args],
    { encoding: "utf8" },
  );
  assert.equal(status, 0, stderr);
  return Number(stderr);
}

const start = performance.now();
const peaks =
  how === "together"
    ? [check("--workspaces")]
    : services.flatMap((service) => PROFILES.map((profile) => check("--cwd", service, "--profile", profile)));
console.log(JSON.stringify({ time: performance.now() - start, memory: Math.max(...peaks) }));
