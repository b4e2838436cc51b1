// Times the language server from an edit to its diagnostics: node editor.mjs <files> <edits>
import assert from "node:assert";
import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { languageClient } from "../support/language-client.mjs";
import { writeTree } from "./work.mjs";

const [files, edits] = process.argv.slice(2).map(Number);
const DEBOUNCE = 20;

writeTree(process.cwd(), files);
symlinkSync(fileURLToPath(new URL("../../node_modules", import.meta.url)), "node_modules", "junction");
writeFileSync("package.json", JSON.stringify({ inlay: { schema: "./options.mjs" } }));
writeFileSync("schema.mjs", readFileSync(new URL("schema.mjs", import.meta.url)));
writeFileSync(
  "options.mjs",
  `import * as v from "valibot"; import { serviceSchema } from "./schema.mjs";
  export default { name: "app", schema: v.record(v.string(), serviceSchema(v)) };`,
);
const [, key, file] = /^(\w+):\s*\{?\s*\$file: ["']?([\w./-]+)/m.exec(readFileSync("app.config.yaml", "utf8"));
for (const profile of ["test", "staging", "production"])
  writeFileSync(`app.config.${profile}.yaml`, `${key}: { retries: 1 }`);

const client = await languageClient(process.cwd());
/** The resident size of the server and of its project's process. */
function memory() {
  const { pid } = client.server;
  const sizes = execFileSync("ps", ["-o", "rss=", "-p", pid, "--ppid", pid], { encoding: "utf8" });
  return sizes.split("\n").reduce((sum, size) => sum + size / 1024, 0);
}

const text = readFileSync(file, "utf8");
await client.type(file, text);
const times = [];
let early = 0;
for (let edit = 1; edit <= edits; edit++) {
  const start = performance.now();
  const found = await client.type(file, text.replace(/port: \d+/, `port: ${edit % 2 ? "bad" : ""}${edit}`));
  times.push(performance.now() - start - DEBOUNCE);
  assert.equal(found.length, edit % 2);
  if (edit === 1000) early = memory();
}
console.log(JSON.stringify({ time: times.sort((a, b) => a - b)[edits >> 1], early, late: memory() }));
client.stop();
