// Writes the declarations that the entries reach: once for `require`, and once for `import`.
import { execSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { posix } from "node:path";

execSync("tsc -p tsconfig.build.json --outDir dist/all-types", { stdio: "inherit" });

const reached = new Set();
function follow(text, folder) {
  for (const [, specifier] of text.matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g)) {
    const file = `${posix.join(folder, specifier).replace(/^types\//, "")}.d.ts`;
    if (reached.has(file)) continue;
    reached.add(file);
    follow(readFileSync(`dist/all-types/${file}`, "utf8"), posix.dirname(file));
  }
}
for (const entry of readdirSync("dist").filter((name) => name.endsWith(".d.cts")))
  follow(readFileSync(`dist/${entry}`, "utf8"), ".");

for (const folder of ["types", "types-esm"])
  for (const file of reached) cpSync(`dist/all-types/${file}`, `dist/${folder}/${file}`);
rmSync("dist/all-types", { recursive: true });
