// Builds dist/: CommonJS chunks, thin entries for `require` and `import`, and type declarations.
// The chunks are CommonJS because `require` is the one lazy load that is synchronous and that bundlers follow.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildChunks, CORE, chunkOf } from "./chunks.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const inPackage = (name, file) => join(dirname(require.resolve(`${name}/package.json`)), file);
rmSync("dist", { recursive: true, force: true });

const OPTIONS = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  format: "cjs",
  logLevel: "warning",
  external: [...Object.keys(manifest.dependencies), "valibot"],
  define: { PACKAGE_VERSION: JSON.stringify(manifest.version) },
  // Less to compile at every start. Names stay for stack traces, and lines stay short because Node prints the one that throws.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 100,
};

// cosmiconfig's explorer is compiled in without its loaders. They are never called, and they require "typescript",
// which would drag the compiler into every application that is bundled.
const withoutLoaders = {
  name: "without-loaders",
  setup: (plugin) => plugin.onLoad({ filter: /cosmiconfig.dist.loaders\.js$/ }, () => ({ contents: "" })),
};
const licences = [
  ["cosmiconfig", "LICENSE"],
  ["env-paths", "license"],
].map(([name, file]) => `${name}\n\n${readFileSync(inPackage(name, file), "utf8")}`);

const EXTRAS = {
  "src/cli/main.ts": { banner: { js: "#!/usr/bin/env node" } },
  "src/discover/explorer.ts": { plugins: [withoutLoaders], footer: { js: `/*!\n${licences.join("\n")}*/` } },
};
const ENTRIES = { index: CORE, schema: "src/schema/index.ts", "json-schema": "src/json-schema/index.ts" };
const exported = await buildChunks(
  [ENTRIES.schema, ENTRIES["json-schema"], "src/cli/main.ts"],
  OPTIONS,
  (source) => EXTRAS[source],
);

const tsc = [
  inPackage("typescript", "bin/tsc"),
  "--noEmit",
  "false",
  "--emitDeclarationOnly",
  "--outDir",
  "dist/types",
];
execFileSync(process.execPath, tsc, { stdio: "inherit" });

for (const [name, source] of Object.entries(ENTRIES)) {
  const names = exported.get(source);
  const chunk = `("./${chunkOf(source)}")${source === CORE ? `.shared["${CORE}"]` : ""}`;
  const types = `export * from "./types/${source.slice(4, -3)}.js";`;
  const files = {
    cjs: [`"use strict";`, `const chunk = require${chunk};`, ...names.map((one) => `exports.${one} = chunk.${one};`)],
    // Node takes milliseconds to set up the import of CommonJS, so this requires it. Bundlers get the plain import.
    mjs: [
      `import { createRequire } from "node:module";`,
      `const require = createRequire(import.meta.url);`,
      `export const { ${names.join(", ")} } = require${chunk};`,
    ],
    "bundler.mjs": [`import entry from "./${name}.cjs";`, `export const { ${names.join(", ")} } = entry;`],
    "d.cts": [types],
    "d.mts": [types],
  };
  for (const [extension, lines] of Object.entries(files))
    writeFileSync(`dist/${name}.${extension}`, `${lines.join("\n")}\n`);
}
