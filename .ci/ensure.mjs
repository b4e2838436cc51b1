// Makes a checkout ready to run: installs from the lockfile and builds, each only if it is out of date.
import { execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
// Their output goes to standard error, so that the output of `npm start` stays the config alone.
const run = (command) => execSync(command, { cwd: root, stdio: ["ignore", 2, 2] });

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json"))
  run("npm ci --include=dev --ignore-scripts");

const sources = readdirSync(join(root, "src"), { recursive: true }).map((file) => join("src", file));
const built = changedAt("dist/types-esm/index.d.ts");
if (
  [...sources, "package.json", "rolldown.config.mjs", ".ci/quick-start.mjs", ".ci/eager.json"].some(
    (file) => changedAt(file) > built,
  )
)
  run("npm run --silent build");
