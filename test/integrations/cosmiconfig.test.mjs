import { ConfigError } from "inlay-config";
import { loaders } from "inlay-config/cosmiconfig";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";

// Version 10 needs Node 22.18, so it is tested where `.ci/run` repeats the tests on Node 24.
const packages = process.features.typescript ? ["cosmiconfig", "cosmiconfig-10"] : ["cosmiconfig"];
const explorers = packages.flatMap((name) => ["cosmiconfig", "cosmiconfigSync"].map((maker) => [name, maker]));

describe.each(explorers)("%s, %s", async (name, maker) => {
  const make = (await import(name))[maker];
  const search = async (files, options, more) => {
    const app = project(files);
    const result = await make("tool", { loaders: loaders(options), ...more }).search(app.dir);
    return result && { config: result.config, file: result.filepath.slice(app.dir.length + 1) };
  };

  test("includes, $import, other formats and modules load", async () => {
    const files = {
      ".toolrc.yaml": "$import: base.json\nlist: [2]\ndb: { $file: db.toml }\ncode: { $file: code.ts }",
      "base.json": '\ufeff{ "list": [1] }',
      "db.toml": "port = 1",
      "code.ts": "export default 3 as number;",
    };
    expect(await search(files)).toEqual({ file: ".toolrc.yaml", config: { list: [1, 2], db: { port: 1 }, code: 3 } });
    const places = { searchPlaces: ["tool.toml", "tool.cfg"] };
    expect((await search({ "tool.cfg": "a = b" }, { formats: { ".cfg": "ini" } }, places)).config).toEqual({ a: "b" });
  });

  test("a missing include is a located error, and does not send the search on", async () => {
    const error = await search({ ".toolrc": "a: 1\nb: { $file: no.yaml }", "tool.config.cjs": "exports.a = 1" }).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(ConfigError);
    expect(error.issues).toMatchObject([{ code: "not-found", origin: { line: 2 } }]);
  });

  test("a file that sets nothing is passed over, and an empty object is not", async () => {
    expect((await search({ ".toolrc.yaml": "# nothing", "tool.config.cjs": "exports.a = 1" })).file).toBe(
      "tool.config.cjs",
    );
    expect(await search({ ".toolrc.json": "{}", "tool.config.cjs": "exports.a = 1" })).toEqual({
      file: ".toolrc.json",
      config: {},
    });
  });

  test("only the tool's own key of a manifest is expanded", async () => {
    const manifest = { scripts: { a: "echo ${UNSET}" }, other: { $file: "no" }, tool: { $file: "t.yaml" } };
    expect((await search({ "package.json": manifest, "t.yaml": "a: 1" }, { env: {} })).config).toEqual({ a: 1 });
    expect(await search({ "package.json": { ...manifest, tool: undefined } })).toBeNull();
  });

  test("${…} is left alone unless it is asked for", async () => {
    const files = { ".toolrc.json": { tag: "v${version}" } };
    expect((await search(files)).config).toEqual({ tag: "v${version}" });
    expect((await search(files, { env: { version: "1" } })).config).toEqual({ tag: "v1" });
  });

  test("a module that must be waited for loads in the async explorer, and is an error in the sync one", async () => {
    const loaded = search({ "tool.config.js": "export default { a: await 1 };" });
    if (maker === "cosmiconfig") expect((await loaded).config).toEqual({ a: 1 });
    else await expect(loaded).rejects.toThrow("top-level await");
  });
});

test("an option that loaders cannot honour is a TypeError", () => {
  expect(() => loaders({ schema: {} })).toThrow('unknown option "schema"');
});
