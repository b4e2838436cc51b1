// Compares the built package's public types with test/types/public.txt. `--write` updates that file.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

const REPORT = "test/types/public.txt";
const files = readdirSync("dist/types", { recursive: true }).map((file) => file.replaceAll("\\", "/"));
const declarationsIn = (file) =>
  readFileSync(`dist/types/${file}`, "utf8")
    .replace(/\/\*[\s\S]*?\*\/|^\/\/.*|^import .*|^export \{\};/gm, "")
    .split(/^(?=[a-z])/m)
    .map((text) => text.replace(/\n\s*\n/g, "\n").trim());
const nameOf = (text) => /^(?:export )?(?:declare )?(?:interface|type|class|function|const) (\w+)/.exec(text)?.[1];
const entries = readdirSync("dist")
  .filter((name) => name.endsWith(".d.cts"))
  .map((name) => /types\/(.*)\.js/.exec(readFileSync(`dist/${name}`, "utf8"))[1].concat(".d.ts"));

// All that an entry declares or exports, and each declaration that those name in turn.
const all = files
  .filter((file) => file.endsWith(".d.ts"))
  .sort()
  .flatMap((file) => declarationsIn(file).map((text) => ({ file, text })));
const reached = new Set(all.filter(({ file, text }) => text && entries.includes(file)));
for (const { file, text } of reached) {
  const source = readFileSync(`dist/types/${file}`, "utf8");
  const isNear = (other) => other === file || source.includes(`/${other.split("/").at(-1).replace(".d.ts", ".js")}"`);
  const words = new Set(text.match(/\w+/g));
  for (const one of all) if (words.has(nameOf(one.text)) && isNear(one.file)) reached.add(one);
}
const listed = all.filter((one) => reached.has(one));
const report = listed
  .map(({ file, text }, at) => `${file === listed[at - 1]?.file ? "" : `\n// ${file}\n`}${text}\n`)
  .join("");

if (process.argv.includes("--write")) writeFileSync(REPORT, report);
else if (readFileSync(REPORT, "utf8") !== report) {
  console.error(`The public types have changed. Run "node .ci/types.mjs --write", and review the change to ${REPORT}.`);
  process.exitCode = 1;
}
