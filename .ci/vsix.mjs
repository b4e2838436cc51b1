// Builds the VS Code extension into inlay-config.vsix, or the file that is named.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "rolldown";

const read = (file) => JSON.parse(readFileSync(file, "utf8"));
const folder = mkdtempSync(join(tmpdir(), "inlay-vsix-"));
try {
  const output = { file: join(folder, "extension.js"), format: "cjs", minify: true };
  await build({ input: "src/editor/vscode/extension.ts", platform: "node", external: ["vscode"], output });
  const manifest = { ...read("src/editor/vscode/manifest.json"), version: read("package.json").version };
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  cpSync("LICENSE", join(folder, "LICENSE"));
  const packagePath = resolve(process.argv[2] ?? "inlay-config.vsix");
  await createVSIX({ cwd: folder, packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
