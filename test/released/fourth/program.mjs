// A program that uses what the fourth release added. Run it in a copy of `tree`; it prints all that it saw, as JSON.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ConfigError, defineOptions, loadConfig, watchConfig } from "inlay-config";
import options from "./options.mjs";

const seen = {};
const brief = ({ code, path, origin }) => ({ code, path, origin });
const outcome = (given) =>
  loadConfig(defineOptions({ env: {}, onWarning() {}, ...given })).then(
    ({ config, redact, warnings, unchecked }) => ({
      config,
      logged: redact("the password is hunter2-hunter2"),
      warnings: warnings.map(brief),
      unchecked,
    }),
    (error) => (error instanceof ConfigError ? error.issues.map(brief) : error.name),
  );

const attempts = {
  plain: options,
  production: { ...options, env: { NODE_ENV: "production", ZONE: "us" }, local: false },
  appended: { ...options, argv: ["--origins+=http://more"] },
  offline: { ...options, offline: true },
  timeout: { ...options, resolvers: { vault: () => new Promise(() => {}) }, resolverTimeout: 20 },
  properties: { file: "app.properties", formats: { ".properties": "properties" } },
  required: { name: "none", search: { required: true } },
};
for (const [name, given] of Object.entries(attempts)) seen[name] = await outcome(given);

const watcher = await watchConfig({ ...options, env: {}, onWarning() {} });
seen.watched = [watcher.config.token, await watcher.reads("shared/db.yaml")];
await watcher.close();

const manifest = createRequire(import.meta.url).resolve("inlay-config/package.json");
const cli = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.inlay);
for (const args of [
  ["check", "--each-profile", "--offline"],
  ["check", "--each-profile", "--offline", "--strict"],
  ["diff", "--from", "development", "--to", "production", "--exit-code"],
  ["print", "--format", "docker"],
  ["set", "db.host", "db.example", "--profile", "production"],
  ["get", "db.host", "--profile", "production"],
  ["unset", "origins", "--profile", "production"],
  ["get", "origins", "--profile", "production"],
  ["scan", "app.properties"],
]) {
  const { status, stdout } = spawnSync(process.execPath, [cli, ...args]);
  seen[`inlay ${args.join(" ")}`] = { status, stdout: String(stdout) };
}

console.log(JSON.stringify(seen, null, 1).replaceAll(process.cwd(), "."));
