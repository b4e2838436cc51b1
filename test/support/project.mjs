import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { ConfigError, loadConfig, loadConfigSync } from "inlay-config";
import { expect, onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url)).replace(/[\\/]$/, "");
export const CLI = join(ROOT, "dist/cli-main.js");

/** The environment of a child process: nothing that could be taken for config. */
export const BARE_ENV = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot };

/** A private folder with these files, and ways to load it under the name "app" with no variables set. */
export function project(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "inlay-")));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  const path = (name) => join(dir, name);
  const prepared = (name) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    return path(name);
  };
  const options = (given) => ({ name: "app", cwd: dir, env: {}, onWarning() {}, ...given });
  const self = {
    dir,
    path,
    options,
    read: (name) => readFileSync(path(name), "utf8"),
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        const isText = typeof content === "string" || Buffer.isBuffer(content);
        writeFileSync(prepared(name), isText ? content : JSON.stringify(content, null, 2));
      }
    },
    link: (name, target) => symlinkSync(target, prepared(name)),
    remove: (name) => rmSync(path(name), { recursive: true }),
    load: (given) => loadConfig(options(given)),
    loadSync: (given) => loadConfigSync(options(given)),
    config: async (given) => (await self.load(given)).config,

    /** The error of a load that must fail. */
    async error(given) {
      const error = await self.load(given).then(
        ({ config }) =>
          expect.unreachable(
            `it loaded: ${JSON.stringify(config, (_, value) => (typeof value === "bigint" ? `${value}n` : value))}`,
          ),
        (caught) => caught,
      );
      if (!(error instanceof ConfigError)) throw error;
      return error;
    },

    /** The one issue of a load that must fail, with its origin written as `at`. */
    async issue(given) {
      const { issues } = await self.error(given);
      expect(issues).toHaveLength(1);
      return { ...issues[0], at: self.at(issues[0].origin) };
    },

    /** An origin as "file:line:column", or else as its name or kind. */
    at({ kind, file, line, column, name }) {
      return file
        ? [relative(dir, file).replaceAll("\\", "/"), line, column].filter(Boolean).join(":")
        : (name ?? kind);
    },

    /** Lets programs in the folder import this package, valibot and some others. */
    installed(...others) {
      symlinkSync(ROOT, prepared("node_modules/inlay-config"), "junction");
      for (const name of ["valibot", ...others])
        symlinkSync(join(ROOT, "node_modules", name), path(`node_modules/${name}`), "junction");
      return self;
    },

    node: (args, env) => node(args, { cwd: dir, env }),
    inlay: (args, env, input) => node([CLI, ...args], { cwd: dir, env, input }),
  };
  self.write({ "package.json": "{}", ...files });
  return self;
}

export function node(args, { cwd = ROOT, env, input } = {}) {
  const settings = { cwd, input, env: { ...BARE_ENV, ...env }, encoding: "utf8", timeout: 50_000, maxBuffer: 1 << 26 };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, settings);
  return { status, stdout, stderr };
}

/** Loads one file of a format. */
export function single(extension, content, options) {
  const file = `config.${extension}`;
  const folder = project({ [file]: content });
  const given = { file, ...options };
  return {
    load: () => folder.load(given),
    config: () => folder.config(given),
    issue: () => folder.issue(given),
    error: () => folder.error(given),
  };
}

/** The text of an options module for the config "app". `entries` are those of a valibot object, and `more` are further options. */
export function optionsModule(entries, more = "") {
  return `import * as helpers from "inlay-config/schema";
    import * as v from "valibot";
    const { secret, notSecret, exposed, mergeBy, movedFrom, restartRequired, envName, filePath } = helpers;
    export default { name: "app", ${entries === undefined ? "" : `schema: v.object({ ${entries} }),`} ${more} };`;
}

/** A package with the `inlay` key, whose commands need no flags. */
export function service(entries, files = {}, more = "") {
  const manifest = { inlay: { schema: "./options.mjs" } };
  return project({ "package.json": manifest, "options.mjs": optionsModule(entries, more), ...files }).installed();
}
