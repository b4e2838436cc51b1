import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { inlay } from "inlay-config/vite";
import { describe, expect, onTestFinished, test } from "vitest";
import { node, project, ROOT } from "../../support/project.mjs";
import { eventually } from "../../support/running.mjs";
import { devServer, VITES } from "../../support/vite.mjs";

const optionsWith = (more = "") => `import { exposed } from "inlay-config/schema"; import * as v from "valibot";
  const schema = v.object({ title: exposed(v.optional(v.string(), "Default")), db: v.object({ host: v.string(), password: v.string() }) });
  export const Shop = { name: "app", schema, ${more} };`;
const FILES = {
  "options.ts": optionsWith(),
  "app.config.yaml": "title: Tea\ndb: { host: PLANTED-host, password: PLANTED-password }",
  "server.js": 'import config from "virtual:inlay-config/server"; console.log(JSON.stringify(config));',
  "handler.js": 'import config from "virtual:inlay-config/server"; export const host = config.db.host;',
  "index.html": '<script type="module" src="/main.js"></script>',
  "main.js": 'import config from "virtual:inlay-config"; console.log(config);',
};
const MODULE = "/@id/__x00__virtual:inlay-config";
const shop = (files) => project({ ...FILES, ...files }).installed();

describe.each(VITES)("Vite %s", (_, vite) => {
  const plugins = (options) => [inlay({ schema: "./options.ts#Shop", ...options })];
  const serving = (app, options, config) =>
    devServer(vite, app, { configFile: false, plugins: plugins(options), ...config });
  const building = (app, options, build) =>
    vite.build({
      root: app.dir,
      configFile: false,
      logLevel: "silent",
      css: { postcss: {} },
      plugins: plugins(options),
      build,
      ssr: { external: ["inlay-config"] },
    });
  const assets = (app) =>
    readdirSync(app.path("dist/assets"))
      .map((file) => app.read(`dist/assets/${file}`))
      .join();

  test.each([true, false])(
    "an edit of the config or its options reaches server code and the page, with hmr: %s",
    async (hmr) => {
      const app = shop();
      const { server, get } = await serving(app, {}, { server: { hmr } });
      const host = async () => (await server.ssrLoadModule("/handler.js")).host;
      expect([await host(), (await get(MODULE)).text]).toEqual(["PLANTED-host", expect.stringContaining("Tea")]);
      app.write({ "app.config.local.yaml": "title: Mint\ndb: { host: second }" });
      expect([(await get(MODULE)).text, await host()]).toEqual([expect.stringContaining("Mint"), "second"]);
      await eventually(async () => {
        app.write({ "options.ts": optionsWith('overrides: { db: { host: "third" } }') });
        expect(await new Promise((resolve) => setTimeout(resolve, 100)).then(host)).toBe("third");
      });
    },
  );

  test("a browser cannot have the server module, by any URL or import", async () => {
    const app = shop({ "main.js": 'import config from "virtual:inlay-config/server"; console.log(config);' });
    const { server, get } = await serving(app);
    await server.ssrLoadModule("/handler.js");
    const starts = ["/@id/__x00__", "/@id/", "/", "/@id/%00", "/@fs/"];
    const ends = ["virtual:inlay-config/server", "virtual%3Ainlay-config%2Fserver"].flatMap((id) =>
      ["", "?ssr", "?import", ".map"].map((end) => id + end),
    );
    for (const url of ["/main.js", ...starts.flatMap((start) => ends.map((end) => start + end))])
      expect((await get(url)).text, url).not.toContain("PLANTED");
    expect((await get(`${MODULE}/server`)).status).toBe(403);
    await expect(building(app)).rejects.toThrow(/holds the whole config.*imported by main\.js/);
  });

  test.each(["", "resolvers: { vault: async () => 'x' }"])(
    "a built server has no value in it, and loads from its own folder and variables (%s)",
    async (more) => {
      const app = shop({
        "options.ts": optionsWith(more),
        "elsewhere/package.json": "{}",
        "elsewhere/app.config.production.yaml": "db: { host: there }",
      });
      await building(app, { envPrefix: "SHOP_" }, { ssr: "server.js", sourcemap: true });
      const [file] = readdirSync(app.path("dist"));
      expect(app.read(`dist/${file}`) + app.read(`dist/${file}.map`)).not.toMatch(/PLANTED|Tea/);
      const { stdout, stderr } = node([app.path(`dist/${file}`)], {
        cwd: app.path("elsewhere"),
        env: { SHOP_DB_PASSWORD: "own" },
      });
      expect(stdout, stderr).toBe('{"title":"Default","db":{"host":"there","password":"own"}}\n');
    },
  );

  test.each([
    [{ resolvers: { vault: () => "x" } }, '"resolvers" has a function'],
    [{ overrides: { db: { password: "hunter2" } } }, '"overrides" has a secret'],
  ])("what cannot go in a server's bundle fails the build: %j", async (options, message) => {
    await expect(building(shop(), options, { ssr: "server.js" })).rejects.toThrow(message);
  });

  test("an offline build needs no secret, but an exposed value must be known", async () => {
    const never = 'resolvers: { vault() { throw new Error("called") } }';
    const app = shop({
      "options.ts": optionsWith(never),
      "app.config.yaml": "db: { host: '${HOST_UNSET}', password: '${vault:x}' }",
    });
    await expect(building(app)).rejects.toThrow("called");
    await building(app, { offline: true });
    expect(assets(app)).toContain("Default");
    app.write({ "app.config.local.yaml": "title: ${TITLE_UNSET}" });
    await expect(building(app, { offline: true })).rejects.toThrow(/title: .*cannot be known offline/);
  });

  test("the .env files are those of envDir, and the overlay does not name a missing include", async () => {
    const app = shop({ "env/.env.development": "APP_TITLE=FromEnvDir" });
    const { server, get } = await serving(app, { dotenv: true }, { envDir: "env", mode: "development" });
    expect((await get(MODULE)).text).toContain("FromEnvDir");
    const sent = [];
    Object.defineProperty(server.ws, "clients", { value: new Set([1]) });
    server.ws.send = (message) => sent.push(message);
    app.write({ "app.config.local.yaml": "db: { $file: PLANTED/gone.yaml }" });
    await eventually(() => expect(sent).toMatchObject([{ type: "error" }]));
    expect(JSON.stringify(sent)).not.toContain("PLANTED");
  });

  test("vite build --watch recovers from a bad config, and sees a new overlay", async () => {
    const app = shop({ "app.config.yaml": "title: [" });
    const watcher = await building(app, {}, { watch: {} });
    onTestFinished(() => watcher.close());
    const failures = [];
    watcher.on("event", ({ code, error }) => code === "ERROR" && failures.push(error));
    await eventually(() => expect(failures).toHaveLength(1));
    const shows = (title) =>
      eventually(() => expect(existsSync(app.path("dist/assets")) && assets(app)).toContain(title));
    app.write({ "app.config.yaml": FILES["app.config.yaml"] });
    await shows("Tea");
    app.write({ "app.config.local.yaml": "title: Mint" });
    await shows("Mint");
    app.write({ "app.config.local.yaml": "title: [" });
    await eventually(() => expect(failures.length).toBeGreaterThan(1));
    app.write({ "app.config.local.yaml": "title: Sage" });
    await shows("Sage");
  });
});

test("in Vitest, server code has the config of the mode test, and the run ends", () => {
  const app = project({
    ...FILES,
    "app.config.test.yaml": "db: { host: for-tests }",
    "vite.config.mjs":
      'import { inlay } from "inlay-config/vite"; export default { plugins: [inlay({ schema: "./options.ts#Shop" })] };',
    "a.test.js":
      'import { expect, test } from "vitest"; import { host } from "./handler.js"; test("host", () => expect(host).toBe("for-tests"));',
  }).installed("vitest");
  const { status, stdout, stderr } = app.node([join(ROOT, "node_modules/vitest/vitest.mjs"), "run"]);
  expect(status, stdout + stderr).toBe(0);
});

test.each(["", "polling: true"])(
  "a watcher that is not persistent lets the process end, and works until then (%s)",
  (more) => {
    const program = `import { writeFileSync } from "node:fs"; import { watchConfig } from "inlay-config";
    const busy = setInterval(() => {}, 1000);
    await watchConfig({ name: "app", persistent: false, onChange: ({ config }) => console.log(config.a) ?? clearInterval(busy), ${more} });
    writeFileSync("app.config.yaml", "a: 2");`;
    expect(project({ "app.config.yaml": "a: 1", "main.mjs": program }).installed().node(["main.mjs"])).toMatchObject({
      status: 0,
      stdout: "2\n",
    });
  },
);
