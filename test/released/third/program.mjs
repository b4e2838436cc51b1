// A program that uses what the third release added. Run it in a copy of `tree`; it prints all that it saw, as JSON.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ConfigError, loadConfig, loadConfigSync, watchConfig } from "inlay-config";
import { mergeBy } from "inlay-config/schema";
import { inlay } from "inlay-config/vite";
import * as helpers from "inlay-config/zod";
import * as v from "valibot";
import { build } from "vite";
import * as z from "zod";
import options from "./options.mjs";

const seen = {};
const brief = ({ code, rule, path, origin }) => ({ code, rule, path, origin });
const outcome = (given) =>
  loadConfig({ env: {}, onWarning() {}, ...given }).then(
    ({ config, redacted, warnings }) => ({ config, redacted: redacted(), warnings: warnings.map(brief) }),
    (error) => (error instanceof ConfigError ? [error.issues.map(brief), error.exposed().message] : error.name),
  );

const app = { name: "app", profile: "production", resolvers: { vault: () => undefined } };
const Server = v.object({ name: v.string(), port: v.optional(v.number(), 80), tls: v.optional(v.boolean()) });
const attempts = {
  valibot: { ...app, schema: v.looseObject({ servers: mergeBy(v.array(Server), "name") }) },
  zod: { ...app, schema: z.looseObject({ servers: helpers.mergeBy(z.array(z.any()), "name") }) },
  marks: { ...app, marks: { servers: { mergeBy: "name" } } },
  files: { file: ["base.yaml", { path: "none.yaml", optional: true }, { path: "secrets/signer.json", secret: true }] },
  strictTypes: { ...options, strictTypes: true },
  offline: { ...options, offline: true },
  noPrefix: { envPrefix: "", env: { db__poolSize: "7" }, schema: v.object({ db: v.object({ poolSize: v.number() }) }) },
  dotenv: {
    envPrefix: "APP_",
    cwd: "api",
    schema: v.object({ host: v.string(), url: v.string(), price: v.string(), n: v.number() }),
    dotenv: { files: ["dotenv.txt"], searchUp: "all", expand: true, required: true },
  },
  required: { dotenv: { required: true } },
};
for (const [name, given] of Object.entries(attempts)) seen[name] = await outcome(given);

try {
  loadConfigSync({ ...options, resolvers: { vault: async () => "late" } });
} catch (error) {
  seen.needsAsync = error.needsAsync;
}

// It is never closed, and the program still ends.
seen.persistent = (await watchConfig({ ...options, persistent: false })).exposed();

const plugins = [inlay({ schema: "./options.mjs", offline: true, runtime: "config.js", types: false })];
const lib = { entry: "entry", formats: ["es"] };
const entry = {
  name: "entry",
  resolveId: (id) => (id.endsWith("entry") ? "\0entry" : null),
  load: (id) => (id === "\0entry" ? 'export { default } from "virtual:inlay-config"' : null),
};
const [{ output }] = await build({ logLevel: "silent", plugins: [entry, ...plugins], build: { lib, write: false } });
seen.runtime = output.find(({ fileName }) => fileName === "config.js").source;

const manifest = createRequire(import.meta.url).resolve("inlay-config/package.json");
const cli = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.inlay);
const show = ["node", "-p", "[process.env.APP_PORT, process.env.APP_TITLE, process.env.APP_TOKEN].join()"];
for (const [command, ...args] of [
  ["get", "port"],
  ["get", "token"],
  ["get", "token", "--reveal"],
  ["print", "--format", "env"],
  ["print", "--format", "shell", "--reveal"],
  ["print", "--format", "script", "--exposed"],
  ["print", "--offline"],
  ["check", "--offline", "--json"],
  ["run", "--", ...show],
]) {
  const { status, stdout } = spawnSync(process.execPath, [cli, command, "--schema", "options.mjs", ...args]);
  seen[`inlay ${command} ${args.join(" ")}`] = { status, stdout: String(stdout) };
}

console.log(JSON.stringify(seen, null, 1).replaceAll(process.cwd(), "."));
