// Secret values in what a browser gets, as opposed to whole files.
import { writeFileSync } from "node:fs";
import { inlay } from "inlay-config/vite";
import { describe, expect, test } from "vitest";
import { project } from "../../support/project.mjs";
import { eventually } from "../../support/running.mjs";
import { devServer, VITES } from "../../support/vite.mjs";

const SECRET = "PLANTED-4f9c1e7a";
const OPTIONS = `import { exposed, secret } from "inlay-config/schema"; import * as v from "valibot";
  export default { name: "app", schema: v.looseObject({ seed: secret(v.optional(v.string(), "PLANTED-default-77")), page: v.optional(exposed(v.any())) }) };`;

describe.each(VITES)("Vite %s", (_, vite) => {
  const site = (files) =>
    project({
      "options.mjs": OPTIONS,
      "app.config.yaml": `password: ${SECRET}`,
      "main.js": "",
      "index.html": '<script type="module" src="/main.js"></script>',
      ...files,
    }).installed();
  const plugin = (options) => inlay({ schema: "./options.mjs", env: {}, types: false, onWarning() {}, ...options });
  const build = (app, options, { plugins = [], ...config } = {}) =>
    vite
      .build({
        root: app.dir,
        configFile: false,
        logLevel: "silent",
        css: { postcss: {} },
        plugins: [plugin(options), ...plugins],
        ...config,
      })
      .then(
        () => "built",
        ({ message }) => message,
      );
  const refused = (key) => expect.stringContaining(`allowValues: ["${key}"]`);

  test("a .env of one line is no leak just because the code has that line's text", async () => {
    const line = "PUBLIC_API_URL=https://api.example.com/v1";
    const app = site({ ".env": `${line}\n`, "main.js": `console.log("Put ${line} in your .env")` });
    expect(await build(app, { dotenv: true })).toBe("built");
  });

  test.each([
    [
      "envPrefix",
      { "main.js": "console.log(import.meta.env)", ".env": "APP_SEED=PLANTED-env-9931" },
      { envPrefix: "APP_" },
      "seed",
    ],
    ["define", { "main.js": "console.log(X)" }, { define: { X: JSON.stringify(SECRET) } }, "password"],
    ["a default that a page has copied", { "main.js": 'console.log("PLANTED-default-77")' }, {}, "seed"],
    ["a copy in public", { "public/notes.txt": `it is ${SECRET}` }, { build: { copyPublicDir: false } }, "password"],
  ])("a secret by %s fails the build, unless its key is allowed", async (_, files, config, key) => {
    expect([await build(site(files), {}, config), await build(site(files), { allowValues: [key] }, config)]).toEqual([
      refused(key),
      "built",
    ]);
  });

  test("so does one that another plugin writes after the bundle, or in a linked folder of public", async () => {
    const app = site({ "elsewhere/a.txt": SECRET });
    const worker = { name: "worker", closeBundle: () => writeFileSync(app.path("dist/sw.js"), SECRET) };
    expect(await build(app, {}, { plugins: [worker] })).toEqual(refused("password"));
    app.link("public/linked", "../elsewhere");
    expect(await build(app)).toEqual(refused("password"));
  });

  test("a marked value in overrides does not go into a server's bundle", async () => {
    const app = site({ "server.js": 'import config from "virtual:inlay-config/server"; console.log(config);' });
    expect(await build(app, { overrides: { seed: "short" } }, { build: { ssr: "server.js" } })).toContain(
      '"overrides" has a secret',
    );
  });

  test.each([
    [
      "an exposed include with < in it",
      {
        "app.config.yaml": "page: { $file: page.json }",
        "page.json": '{"banner":"<b>Free delivery on every order</b>"}',
        "main.js": 'import c from "virtual:inlay-config"; console.log(c)',
      },
    ],
    [
      "a {} overlay beside a {} asset",
      {
        "app.config.production.json": "{}",
        "empty.json": "{}",
        "main.js": 'console.log(new URL("./empty.json", import.meta.url))',
      },
    ],
    [
      "a .env whose words are in a message",
      { ".env": "NODE_ENV=production", "main.js": 'console.log("run with NODE_ENV=production")' },
    ],
    ["a development password", { "app.config.yaml": "password: postgres", "main.js": 'console.log("postgres")' }],
  ])("%s builds", async (_, files) => {
    expect(await build(site(files), { dotenv: true })).toBe("built");
  });

  test("an allowed file may be imported and served, unless it has a secret", async () => {
    const app = site({
      "app.config.yaml": "theme: { $file: theme.json }",
      "theme.json": { accent: "a long enough name of a colour" },
      "main.js": 'import t from "./theme.json"; console.log(t)',
    });
    const allow = ["theme.json"];
    expect([await build(app), await build(app, { allow })]).toEqual([expect.stringContaining('"allow"'), "built"]);
    const { get } = await devServer(vite, app, { configFile: false, plugins: [plugin({ allow })] });
    expect((await get("/theme.json")).status).toBe(200);
    app.write({ "theme.json": { token: SECRET } });
    expect([await build(app, { allow }), await get("/theme.json")]).toEqual([
      refused("theme.token"),
      { status: 403, text: refused("theme.token") },
    ]);
  });

  test("the dev server sends no secret by import.meta.env or define", async () => {
    const app = site({ "main.js": "console.log(import.meta.env)", ".env": `APP_PASSWORD=${SECRET}` });
    const { get } = await devServer(vite, app, {
      configFile: false,
      plugins: [plugin()],
      envPrefix: "APP_",
      define: { X: JSON.stringify(SECRET) },
    });
    for (const path of ["/main.js", "/@vite/env"]) expect((await get(path)).text, path).not.toContain(SECRET);
  });

  test("with envDir and required, a new .env.local is seen", async () => {
    const app = site({ "env/.env": "APP_PAGE=first", "app.config.yaml": "page: none" });
    const { get } = await devServer(vite, app, {
      configFile: false,
      envDir: "env",
      server: { watch: null },
      plugins: [plugin({ dotenv: { required: true } })],
    });
    app.write({ "env/.env.local": "APP_PAGE=second" });
    await eventually(async () => expect((await get("/@id/__x00__virtual:inlay-config")).text).toContain("second"));
  });

  test("a runtime build may lack an exposed value, which print then requires, and follows renderBuiltUrl", async () => {
    const app = site({ "options.mjs": OPTIONS.replace("v.optional(exposed(v.any()))", "exposed(v.string())") });
    const experimental = { renderBuiltUrl: (file) => `https://cdn.example/${file}` };
    expect([await build(app), await build(app, { runtime: "config.js" }, { experimental })]).toEqual([
      expect.stringContaining("page: missing"),
      "built",
    ]);
    expect(app.read("dist/index.html")).toContain('src="https://cdn.example/config.js"');
    expect(app.inlay(["print", "--schema", "options.mjs", "--exposed", "--format", "script"])).toMatchObject({
      status: 1,
      stdout: "",
    });
  });

  test("under a relative base, a worker finds the script from its own folder", async () => {
    const app = site({
      "main.js": 'new Worker(new URL("./w.js", import.meta.url))',
      "w.js": 'import c from "virtual:inlay-config"; postMessage(c)',
    });
    const worker = { rollupOptions: { output: { entryFileNames: "a/b/c/w.js" } } };
    expect(await build(app, { runtime: "config.js" }, { base: "./", worker, build: { minify: false } })).toBe("built");
    expect(app.read("dist/a/b/c/w.js")).toMatch(/"\.\.\/\.\.\/\.\.\/(?:" *\+ ")?config\.js"/);
  });
});
