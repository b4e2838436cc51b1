// Builds dist/. The code is CommonJS, because `require` is the one lazy load that is synchronous and that bundlers
// follow. Each entry also gets a thin ES module; see `esEntries`.
import { readdirSync, readFileSync } from "node:fs";

import { dirname, join, relative, resolve } from "node:path";
import { defineConfig } from "rolldown";
import { minifySync } from "rolldown/utils";
import { quickStart } from "./.ci/quick-start.mjs";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const packages = Object.keys({
  ...manifest.dependencies,
  ...manifest.optionalDependencies,
  ...manifest.peerDependencies,
});

const ENTRIES = {
  index: "src/index.ts",
  schema: "src/helpers/valibot/index.ts",
  "json-schema": "src/libraries/json-schema/index.ts",
  zod: "src/helpers/zod/index.ts",
  cosmiconfig: "src/integrations/cosmiconfig/index.ts",
  etcd: "src/integrations/etcd/index.ts",
  vite: "src/integrations/vite/index.ts",
};

/** The ES entry for Zod makes the helpers with the ES copy of Zod, so that a program does not load both. */
const ZOD = {
  input: { "zod-helpers": "src/helpers/zod/helpers.ts" },
  imports: 'import { ZodType } from "zod/v4";\nimport { $constructor } from "zod/v4/core";\n',
  call: ".helpersFor({ ZodType, $constructor })",
  // Only the CommonJS entry can say this: a missing `import` fails before any code runs.
  check:
    'try { require("zod/v4"); } catch (cause) { throw new Error("inlay-config/zod needs Zod 4.0 or newer", { cause }); }',
};

/** src/formats/toml/index.ts gives formats-toml. */
const nameOf = (file) =>
  relative("src", file)
    .replace(/(?:[\\/]index)?\.ts$/, "")
    .replace(/[\\/]/g, "-");

/** A `require("./x.js")` in the source is loaded on first use, so it stays a `require`, of a file of its own. */
const lazyRequires = {
  name: "lazy-requires",
  resolveId(specifier, importer, { kind }) {
    if (kind !== "require-call" || !specifier.startsWith(".") || !importer.endsWith(".ts")) return null;
    const id = resolve(dirname(importer), specifier).replace(/\.js$/, ".ts");
    this.emitFile({ type: "chunk", id, fileName: `${nameOf(id)}.js` });
    return { id: `./${nameOf(id)}.js`, external: true };
  },
};

/** cosmiconfig's explorer is compiled in without its loaders: they are never called, and they require "typescript". */
const withoutLoaders = {
  name: "cosmiconfig-without-loaders",
  load: (id) => (/cosmiconfig.dist.loaders\.js$/.test(id) ? "module.exports = {};" : null),
};

const esEntries = {
  name: "es-entries",
  generateBundle(_, bundle) {
    for (const name of Object.keys(ENTRIES)) {
      const names = `export const { ${bundle[`${name}.cjs`].exports.join(", ")} }`;
      const { imports = "", call = "" } = name === "zod" ? ZOD : {};
      const file = `"./${name === "zod" ? "zod-helpers" : name}.cjs"`;
      const files = {
        // Node, bundlers and file tracers all take this one file, so that none ships what another does not run.
        // Vite's dev server may run the imported file as an ES module, where it exports nothing.
        mjs: `import bundled from ${file};
${imports}
let entry = bundled;
try {
  entry ??= process.getBuiltinModule("node:module").createRequire(import.meta.url)(${file});
} catch (cause) {
  throw new Error("cannot load inlay-config; leave it out of this bundle", { cause });
}
${names} = entry${call};`,
        "d.cts": `export * from "./types/${ENTRIES[name].slice(4, -3)}.js";`,
        "d.mts": `export * from "./types-esm/${ENTRIES[name].slice(4, -3)}.js";`,
      };
      for (const [extension, source] of Object.entries(files))
        this.emitFile({ type: "asset", fileName: `${name}.${extension}`, source: `${source}\n` });
    }
    // The second copy of the declarations is read as ES modules, so that it points at valibot's and Zod's ES ones.
    this.emitFile({ type: "asset", fileName: "types-esm/package.json", source: '{ "type": "module" }\n' });
  },
};

const TIGHT = { mangle: false, compress: false, codegen: { legalComments: "inline", asciiOnly: true } };

/**
 * Only a program's own stack traces go through source maps, or show a line of code. So the chunks of the commands and the
 * editor get no map, and keep no white space.
 */
const smallToolChunks = {
  name: "small-tool-chunks",
  generateBundle(_, bundle) {
    const isOfTool = (id) => /[\\/]src[\\/](?:cli|editor|deployment|git|inspection)[\\/]/.test(id);
    for (const chunk of Object.values(bundle)) {
      if (
        chunk.type !== "chunk" ||
        !(chunk.moduleIds.some(isOfTool) || !chunk.moduleIds.some((id) => id.endsWith(".ts")))
      )
        continue;
      delete bundle[`${chunk.fileName}.map`];
      const code = chunk.code.replace(/\n\/\/# sourceMappingURL=.*\n?$/, "\n");
      chunk.code = minifySync(chunk.fileName, code, TIGHT).code;
    }
  },
};

/** The modules that an entry needs at once go in one file, since each file costs time at start-up. */
function isNeededBy(entry, id, context, seen = new Set()) {
  if (id === resolve(entry)) return true;
  if (seen.size === seen.add(id).size) return false;
  return context.getModuleInfo(id).importers.some((importer) => isNeededBy(entry, importer, context, seen));
}

const groupOf = (entry, name) => ({
  debugName: name,
  name: (id, context) => (id !== resolve(entry) && isNeededBy(entry, id, context) ? name : null),
});

/**
 * A package that is no dependency is compiled in, with its licence. Those are the ones that only the commands and the
 * editor use; cosmiconfig; and @valibot/to-json-schema, which as a dependency would ask users for a newer valibot.
 */
function licencesOf({ moduleIds }) {
  const folders = new Set(
    moduleIds.flatMap((id) => /^[^\0]*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? []),
  );
  const texts = [...folders].sort().map((folder) => {
    const { name } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((one) => /^licen[cs]e/i.test(one));
    if (!file) throw new Error(`${name} is compiled in, and has no licence file`);
    return `${name}\n\n${readFileSync(join(folder, file), "utf8").replaceAll("*/", "* /")}`;
  });
  return texts.length > 0 ? `/*!\n${texts.join("\n")}*/` : "";
}

const isEntry = (chunk, name) => chunk.facadeModuleId === resolve(ENTRIES[name]);
const isPublic = (chunk) => chunk.isEntry && chunk.name in { ...ENTRIES, ...ZOD.input };

export default defineConfig({
  input: {
    ...ENTRIES,
    ...ZOD.input,
    "cli-main": "src/cli/main.ts",
    "cli-thread": "src/cli/run/thread-main.ts",
    "cli-package": "src/cli/check/package-main.ts",
    "editor-project": "src/editor/project-main.ts",
  },
  platform: "node",
  external: (id) => packages.some((name) => id === name || id.startsWith(`${name}/`)),
  transform: { target: "node20.19", define: { PACKAGE_VERSION: JSON.stringify(manifest.version) } },
  plugins: [lazyRequires, withoutLoaders, esEntries, quickStart, smallToolChunks],
  output: {
    dir: "dist",
    cleanDir: true,
    format: "cjs",
    strict: true,
    esModule: false,
    generatedCode: { symbols: false },
    // Classes keep their names, which errors and `console.log` show.
    // Line ends stay, because Node prints the whole line that threw an error which nothing catches.
    minify: {
      mangle: { keepNames: { function: false, class: true } },
      compress: false,
      codegen: { removeWhitespace: false },
    },
    sourcemap: true,
    // A stack trace needs only the names of files and their lines.
    sourcemapExcludeSources: true,
    comments: { jsdoc: false, annotation: false },
    // Node reads and parses a file of ASCII alone in four fifths of the time.
    charset: "ascii",
    entryFileNames: (chunk) => (isPublic(chunk) ? "[name].cjs" : "[name].js"),
    chunkFileNames: "[name].js",
    codeSplitting: {
      groups: [groupOf(ENTRIES.index, "core"), groupOf(ENTRIES.schema, "schema")],
    },
    banner: (chunk) => (chunk.name === "cli-main" ? "#!/usr/bin/env node" : ""),
    intro: (chunk) =>
      isPublic(chunk) ? `if (typeof module === "object") {${isEntry(chunk, "zod") ? ZOD.check : ""}` : "",
    outro: (chunk) => (isPublic(chunk) ? "}" : ""),
    // publint guesses a file's kind from its text, and the Vite entry has ES modules in its strings.
    postFooter: (chunk) => (isEntry(chunk, "vite") ? 'if (typeof module === "object") module.exports = exports;' : ""),
    footer: licencesOf,
  },
});
