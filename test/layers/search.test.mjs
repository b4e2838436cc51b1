import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";

const MODULE = (value) => `module.exports = ${JSON.stringify(value)}`;

describe("the search", () => {
  test("keeps the order of cosmiconfig's own places", async () => {
    const places = createRequire(import.meta.url)("cosmiconfig").getDefaultSearchPlaces("app");
    const app = project();
    for (const place of places) {
      const content =
        place === "package.json" ? { app: { place } } : /\.[cm]?[jt]s$/.test(place) ? MODULE({ place }) : { place };
      app.write({ [place]: content });
    }
    for (const place of places) {
      expect(await app.config({ search: { strategy: "none" } })).toEqual({ place });
      app.remove(place);
    }
  });

  test.each([
    [".apprc", "a: 1"],
    [".apprc", '// note\n{"a": 1,}'],
    [".apprc", "{a: 1} # it's YAML / not JSON"],
    [".config/apprc.toml", "a = 1"],
    ["app.config.JSON5", "{a: 1}"],
    ["app.config.xml", "<c a='1'/>"],
  ])("finds %s holding %j", async (name, content) => {
    const { config, explain } = await project({ [name]: content }).load({ schema: v.object({ a: v.number() }) });
    expect([config, explain("a").origin.line]).toEqual([{ a: 1 }, content.split("\n").length]);
  });

  test("goes up to the project's root, and no further", async () => {
    const app = project({
      "app.config.yaml": "a: { $file: a.json }",
      "a.json": "1",
      "src/deep/x": "",
      "other/package.json": "{}",
    });
    expect(await app.config({ cwd: app.path("src/deep") })).toEqual({ a: 1 });
    expect(await app.config({ cwd: app.path("other") })).toEqual({});
    expect(await app.config({ cwd: app.path("src"), search: { strategy: "none" } })).toEqual({});
    expect(await app.config({ cwd: app.path("other"), search: { stopDir: ".." } })).toEqual({ a: 1 });
  });

  test.runIf(process.platform === "linux")("the global strategy ends in the user's config folder", () => {
    const app = project({ "xdg/app/config.toml": "a = 1" }).installed();
    const program =
      'console.log(require("inlay-config").loadConfigSync({ name: "app", search: { strategy: "global", stopDir: "." } }).config)';
    expect(app.node(["-e", program], { XDG_CONFIG_HOME: app.path("xdg") }).stdout).toBe("{ a: 1 }\n");
  });

  test("takes other places", async () => {
    const app = project({ "etc/main.yaml": "a: 1", "app.config.yaml": "a: 2" });
    expect(await app.config({ search: { places: ["no.yaml", "etc/main.yaml"] } })).toEqual({ a: 1 });
  });

  test("points into package.json, and ignores one without the key", async () => {
    const app = project({ "package.json": { name: "app", app: { port: "x" } } });
    expect((await app.issue({ schema: v.object({ port: v.number() }) })).at).toBe("package.json:4:13");
    app.write({ "package.json": '{"name": "app", "name": "twice"}', "app.config.yaml": "port: 1" });
    expect(await app.load()).toMatchObject({ config: { port: 1 }, files: [app.path("app.config.yaml")] });
  });

  test("a found file with a missing include, or that cannot be read, never gives way to another", async () => {
    const app = project({ ".apprc.yaml": "$file: gone.yaml", "app.config.yaml": "a: 1" });
    expect(await app.issue()).toMatchObject({ code: "not-found", at: ".apprc.yaml:1:8" });
    app.link(".apprc.json", ".apprc.json");
    expect(await app.issue()).toMatchObject({ code: "unreadable", at: ".apprc.json" });
  });

  test("finding nothing is no error, but a failed validation then says where it looked", async () => {
    const app = project();
    expect(await app.config()).toEqual({});
    const { message } = await app.error({ schema: v.object({ port: v.number() }) });
    expect(message).toContain("app.config.*");
    expect(message).toContain(app.dir);
  });

  test("a missing `file` is an error", async () => {
    expect(await project().issue({ file: "no.yaml" })).toMatchObject({ code: "not-found", at: "no.yaml" });
  });

  test("works from another folder, and never runs cosmiconfig's meta config", () => {
    const app = project({
      "app.config.yaml": "a: { $file: a.json }",
      "a.json": "1",
      "sub/.config/config.js": 'require("fs").writeFileSync(__dirname + "/ran", "")',
    }).installed();
    const program = 'process.chdir("sub"); console.log(require("inlay-config").loadConfigSync({ name: "app" }).config)';
    expect(app.node(["-e", program]).stdout).toBe("{ a: 1 }\n");
    expect(existsSync(app.path("sub/.config/ran"))).toBe(false);
  });
});

describe("overlays", () => {
  const files = { "app.config.prod.toml": "a = 2", "app.config.local.json": { b: 2 } };

  test("follow the profile, which is NODE_ENV unless given", async () => {
    const app = project({ "app.config.yaml": "a: 1", ...files });
    expect(await app.config({ env: { NODE_ENV: "prod" } })).toEqual({ a: 2, b: 2 });
    expect(await app.config({ env: { NODE_ENV: "prod" }, profile: false })).toEqual({ a: 1, b: 2 });
  });

  test("are named after the file found, or after <name>.config", async () => {
    expect(await project({ ".apprc": "a: 1", ".apprc.local.yaml": "c: 3", ...files }).config()).toEqual({ a: 1, c: 3 });
    expect(await project({ "package.json": { app: { a: 1 } }, ...files }).config()).toEqual({ a: 1, b: 2 });
    expect(await project(files).config({ profile: "prod" })).toEqual({ a: 2, b: 2 });
  });

  test("go with an explicit file only when a profile is passed", async () => {
    const app = project({ "app.config.yaml": "a: 1", ...files });
    expect(await app.config({ file: "app.config.yaml", env: { NODE_ENV: "prod" } })).toEqual({ a: 1 });
    expect(await app.config({ file: "app.config.yaml", profile: "prod" })).toEqual({ a: 2, b: 2 });
  });
});
