// Cuts the source into CommonJS chunks, so that a start compiles only the code that it runs.
//
// Each `require("./x.js")` in the source starts a chunk. What the main entry imports directly is the core chunk, and the
// other chunks take those modules from it, so that each class and cache exists once. A module that only other chunks
// share is copied into each, so it must hold no state and no class that is tested with `instanceof` across them.
import { relative, resolve } from "node:path";
import { build } from "esbuild";

const sourceOf = (folder, specifier) =>
  relative(".", resolve(folder, specifier)).replaceAll("\\", "/").replace(/\.js$/, ".ts");

export const CORE = "src/index.ts";

/** The file in dist/ of the chunk that starts at a module. */
export const chunkOf = (source) =>
  source === CORE
    ? "core.js"
    : `${source
        .slice(4, -3)
        .replace(/\/index$/, "")
        .replaceAll("/", "-")}.js`;

/** `options` are esbuild's, and `extra(source)` gives more for one chunk. Returns what each start exports. */
export async function buildChunks(starts, options, extra) {
  const pending = new Set(starts);
  const fromCore = new Set();
  let core = new Map();

  const splitter = {
    name: "chunks",
    setup(plugin) {
      plugin.onResolve({ filter: /^\./ }, ({ path, resolveDir, kind, importer, namespace }) => {
        if (namespace === "core") return { path, external: true };
        if (kind === "entry-point" || importer.includes("node_modules")) return undefined;
        const source = sourceOf(resolveDir, path);
        if (kind === "require-call" && !core.has(source)) {
          pending.add(source);
          return { path: `./${chunkOf(source)}`, external: true };
        }
        return core.has(source) ? { path: source, namespace: "core" } : undefined;
      });
      plugin.onLoad({ filter: /./, namespace: "core" }, ({ path }) => {
        fromCore.add(path);
        return { contents: `export const { ${core.get(path)} } = require("./core.js").shared["${path}"];` };
      });
    },
  };
  const bundle = (more) => build({ ...options, metafile: true, ...more, plugins: [splitter, ...(more.plugins ?? [])] });
  const exportsOf = async (sources) => {
    const { metafile } = await build({
      entryPoints: sources,
      format: "esm",
      logLevel: "error",
      outdir: "out",
      write: false,
      metafile: true,
    });
    return new Map(Object.values(metafile.outputs).map(({ entryPoint, exports }) => [entryPoint, exports]));
  };

  const inCore = Object.keys((await bundle({ entryPoints: [CORE], write: false })).metafile.inputs);
  const clash = inCore.find((source) => pending.has(source));
  if (clash) throw new Error(`${clash} is both required lazily and imported by the core`);
  const coreExports = await exportsOf(inCore);

  core = coreExports;
  for (const source of pending)
    await bundle({ entryPoints: [source], outfile: `dist/${chunkOf(source)}`, ...extra(source) });
  core = new Map();

  const modules = [CORE, ...fromCore].map((source, index) => ({
    source,
    names: coreExports.get(source).map((name) => [name, `${name}$${index}`]),
  }));
  const contents = [
    ...modules.map(({ source, names }) => `import { ${names.map((pair) => pair.join(" as "))} } from "./${source}";`),
    `export const shared = { ${modules.map(({ source, names }) => `"${source}": { ${names.map((pair) => pair.join(": "))} }`)} };`,
  ].join("\n");
  await bundle({ stdin: { contents, resolveDir: "." }, outfile: "dist/core.js" });
  return exportsOf([CORE, ...starts]);
}
