// Packs the package, installs it beside the application in ./app, and runs that under each toolchain.
// node run.mjs [part of a name]
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { nodeFileTrace } from "@vercel/nft";
import { tarballIn } from "../tarball.mjs";
import { checkEditor, checkEditorFiles } from "./editor.mjs";
import { checkLinks, recipesIn } from "./packed-docs.mjs";

const here = fileURLToPath(new URL(".", import.meta.url));
const tools = join(here, "node_modules");
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "inlay-toolchains-")));
const tarball = tarballIn(scratch);
const app = join(scratch, "npm");
const EXPECTED = JSON.stringify({
  before: { name: "shop", port: 80, page: { title: "Before", heading: "Before" }, db: { wait: 2000 } },
  after: "After",
});

/** Gives all that a command prints, warnings included. */
function run(command, cwd = app) {
  const env = { ...process.env, EXPECTED, NO_COLOR: "1", PATH: join(tools, ".bin") + delimiter + process.env.PATH };
  try {
    return execSync(`${command} 2>&1`, { cwd, env, encoding: "utf8", timeout: 180_000 }).trim();
  } catch (error) {
    // Node quotes the line that threw, and a minified bundle is one line.
    throw new Error(`${command}\n${String(error.stdout).replace(/^(.{500}).+/gm, "$1…")}`);
  }
}

function install(folder, command) {
  cpSync(join(here, "app"), folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  run(`${command} "${tarball}" valibot`, folder);
}

const runs = (command, cwd) => assert.equal(run(command, cwd), EXPECTED);

/** The bundle must also run where there is no node_modules, given a config that needs no compiler. */
function bundles(command, entry) {
  rmSync(join(app, "out"), { recursive: true, force: true });
  assert.doesNotMatch(run(command), /warning|critical dependency|\(!\) (?!circular)/i);
  runs(`node out/${entry}`);
  const alone = mkdtempSync(join(scratch, "alone-"));
  for (const file of ["out", "plain.yaml", "db.toml"]) cpSync(join(app, file), join(alone, file), { recursive: true });
  runs(`node out/${entry} plain.yaml`, alone);
}

/** Each file is compiled as CommonJS and as an ES module under nodenext, and once as a bundler sees it. */
function compiles(...names) {
  for (const name of names)
    for (const extension of ["mts", "cts"])
      cpSync(join(app, `types/${name}.ts`), join(app, `types/${name}-too.${extension}`));
  const each = (...endings) => names.flatMap((name) => endings.map((ending) => `types/${name}${ending}`)).join(" ");
  const strict = `--strict --declaration --outDir out --target es2022 --typeRoots "${tools}/@types" --types node`;
  for (const compiler of ["typescript-5", "typescript"]) {
    const tsc = `node "${tools}/${compiler}/bin/tsc" ${strict}`;
    run(`${tsc} --module nodenext ${each("-too.mts", "-too.cts")}`);
    run(`${tsc} --module esnext --moduleResolution bundler ${each(".ts")}`);
  }
}

const BANNER = `--banner:js='import { createRequire } from "node:module"; const require = createRequire(import.meta.url);'`;
const rollup = (format, file) =>
  `rollup main.mjs -f ${format} -o out/${file} -p "${tools}/@rollup/plugin-node-resolve/dist/cjs/index.js={exportConditions:['node']}" -p "${tools}/@rollup/plugin-commonjs/dist/cjs/index.js"`;

const CHECKS = {
  Node: () => runs("node main.mjs"),
  Bun: () => runs("bun main.mjs"),
  Deno: () => runs("deno run --allow-read --allow-write --allow-env --allow-sys --allow-ffi main.mjs"),
  "esbuild, CommonJS": () => bundles("esbuild main.mjs --bundle --platform=node --outfile=out/main.cjs", "main.cjs"),
  "esbuild, ES module": () =>
    bundles(
      `esbuild main.mjs --bundle --platform=node --format=esm --minify ${BANNER} --outfile=out/main.mjs`,
      "main.mjs",
    ),
  "esbuild, down-levelled and minified"() {
    const flags = "--bundle --platform=node --target=es2017 --minify --log-level=error";
    bundles(`esbuild main.mjs ${flags} --outfile=out/main.cjs`, "main.cjs");
    run(`esbuild wrappers.mjs ${flags} --outfile=out/wrappers.cjs`);
    for (const file of ["wrappers.mjs", "out/wrappers.cjs"]) assert.equal(run(`node ${file}`), '["5","5","5","5"]');
  },
  "Rollup, CommonJS": () => bundles(rollup("cjs", "main.cjs"), "main.cjs"),
  "Rollup, ES module": () => bundles(rollup("es", "main.mjs"), "main.mjs"),
  webpack: () => bundles("webpack ./main.mjs --target node --mode production -o out", "main.js"),
  ncc: () => bundles("ncc build main.mjs -o out --no-cache", "index.mjs"),
  "esbuild, with conditions of its own": () =>
    bundles("esbuild main.mjs --bundle --platform=node --conditions=own --outfile=out/main.cjs", "main.cjs"),
  async "the files that @vercel/nft traces"() {
    const { fileList } = await nodeFileTrace([join(app, "main.mjs")], { base: app });
    const alone = mkdtempSync(join(scratch, "alone-"));
    for (const file of [...fileList, "plain.yaml", "db.toml"]) cpSync(join(app, file), join(alone, file));
    runs("node main.mjs plain.yaml", alone);
  },
  "bun build": () => bundles("bun build main.mjs --target node --outfile out/main.mjs", "main.mjs"),
  "Vite SSR, built": () => {
    writeFileSync(join(app, "all.config.mjs"), "export default { ssr: { noExternal: true } };");
    bundles("vite build --ssr main.mjs --outDir out -c all.config.mjs", "main.mjs");
  },
  "Vite SSR, dev server": () => runs(`node vite-dev.mjs "${tools}/vite/dist/node/index.js"`),
  Jest() {
    run("esbuild program.mjs --format=cjs --outfile=program.cjs");
    assert.match(run("jest program.test.cjs"), /1 passed/);
  },
  pnpm() {
    install(join(scratch, "pnpm"), "pnpm add");
    runs("node main.mjs", join(scratch, "pnpm"));
  },
  "TypeScript, without Zod": () => compiles("valibot"),
  "TypeScript, with Zod and ArkType"() {
    run("npm install zod arktype");
    compiles("others");
  },
  "the recipes for secret managers, against the real clients' types"() {
    const recipes = recipesIn(readFileSync(join(app, "node_modules/inlay-config/docs/secrets.md"), "utf8"));
    assert.equal(recipes.length, 2);
    run(`ln -s "${tools}/@aws-sdk" node_modules/`);
    for (const [at, code] of recipes.entries()) writeFileSync(join(app, `recipe${at}.mts`), code);
    run(
      `node "${tools}/typescript/bin/tsc" --strict --noEmit --skipLibCheck --module nodenext recipe0.mts recipe1.mts --typeRoots "${tools}/@types" --types node`,
    );
  },
  "the links in the packed docs": () => checkLinks(join(app, "node_modules/inlay-config")),
  "yaml-language-server": () => checkEditor(app),
  "yaml-language-server, with a schema for each file": () => checkEditorFiles(app),
};

try {
  install(app, "npm install");
  for (const [name, check] of Object.entries(CHECKS).filter(([name]) => name.includes(process.argv[2] ?? ""))) {
    try {
      await check();
      console.log(`ok: ${name}`);
    } catch (error) {
      console.error(`FAILED: ${name}\n${error.message}`);
      process.exitCode = 1;
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
