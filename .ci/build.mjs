// Builds dist/: CommonJS bundles, thin entries for `require` and `import`, and type declarations.
// The bundles are CommonJS because `require` is the one lazy load that is synchronous and that bundlers follow.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
rmSync("dist", { recursive: true, force: true });

const common = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  format: "cjs",
  logLevel: "warning",
  external: [...Object.keys(manifest.dependencies), "valibot", "./explorer.js"],
  define: { PACKAGE_VERSION: JSON.stringify(manifest.version) },
};

// cosmiconfig's explorer is compiled in without its loaders. They are never called, and they require "typescript",
// which would drag the compiler into every application that is bundled.
const withoutLoaders = {
  name: "without-loaders",
  setup: (plugin) => plugin.onLoad({ filter: /cosmiconfig.dist.loaders\.js$/ }, () => ({ contents: "" })),
};
const licenceOf = (name, file) => readFileSync(join(dirname(require.resolve(`${name}/package.json`)), file), "utf8");
const notices = `/*!\ncosmiconfig\n\n${licenceOf("cosmiconfig", "LICENSE")}\nenv-paths\n\n${licenceOf("env-paths", "license")}*/`;

await Promise.all([
  build({ ...common, entryPoints: { core: "src/core.ts", "json-schema": "src/json-schema/index.ts" }, outdir: "dist" }),
  build({ ...common, entryPoints: ["src/cli/main.ts"], outfile: "dist/cli.js", banner: { js: "#!/usr/bin/env node" } }),
  build({
    ...common,
    entryPoints: ["src/discover/explorer.ts"],
    outdir: "dist",
    plugins: [withoutLoaders],
    footer: { js: notices },
  }),
]);

const tsc = join(dirname(require.resolve("typescript/package.json")), "bin/tsc");
execFileSync(process.execPath, [tsc, "--noEmit", "false", "--emitDeclarationOnly", "--outDir", "dist/types"], {
  stdio: "inherit",
});

const ENTRIES = [
  { name: "index", source: "index", bundle: "core" },
  { name: "schema", source: "schema/index", bundle: "core" },
  { name: "json-schema", source: "json-schema/index", bundle: "json-schema" },
];

for (const { name, source, bundle } of ENTRIES) {
  const { metafile } = await build({
    ...common,
    entryPoints: [`src/${source}.ts`],
    format: "esm",
    write: false,
    metafile: true,
  });
  const names = Object.values(metafile.outputs)[0].exports;
  const lines = names.map((exported) => `exports.${exported} = bundle.${exported};`);
  writeFileSync(`dist/${name}.cjs`, `"use strict";\nconst bundle = require("./${bundle}.js");\n${lines.join("\n")}\n`);
  writeFileSync(
    `dist/${name}.mjs`,
    `import entry from "./${name}.cjs";\nexport const { ${names.join(", ")} } = entry;\n`,
  );
  for (const extension of ["d.cts", "d.mts"])
    writeFileSync(`dist/${name}.${extension}`, `export * from "./types/${source}.js";\n`);
}
