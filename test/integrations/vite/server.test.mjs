import { existsSync, readdirSync, statSync } from "node:fs";
import { exposed, filePath, secret } from "inlay-config/schema";
import { inlay } from "inlay-config/vite";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../../support/project.mjs";
import { eventually } from "../../support/running.mjs";
import { devServer, VITES } from "../../support/vite.mjs";

const schema = v.object({
  page: exposed(v.looseObject({ title: v.string() })),
  logo: v.optional(filePath()),
  db: v.looseObject({ host: v.string(), password: secret(v.string()) }),
});
const FILES = {
  "app.config.yaml":
    "page: { $file: page.yaml }\nlogo: logo.svg\ndb: { $file: [db.json, { path: later.yaml, optional: true }, code.mjs] }",
  "app.config.local.yaml": "db: { a: PLANTED-local }",
  "app.config.production.yaml": "db: { a: PLANTED-production }",
  "page.yaml": "title: Tea",
  "db.json": '{ "host": "PLANTED-host" }',
  "code.mjs": 'export { default } from "./é b.mjs";',
  "é b.mjs": 'export default { b: "PLANTED-module" };',
  "secrets/db/password": "PLANTED-password",
  ".env": "OTHER=PLANTED-env",
  "logo.svg": "<svg/>",
  "index.html": '<script type="module" src="/main.js"></script>',
  "main.js": 'import config from "virtual:inlay-config"; console.log(config);',
};
const plugins = (options) => [
  inlay({ name: "app", schema, secretsDir: "secrets", env: {}, onWarning() {}, ...options }),
];
const MODULE = "/@id/__x00__virtual:inlay-config";

function urlsOf(app, file, base = "") {
  const name = encodeURI(file);
  const encoded = [...Buffer.from(file)]
    .map((byte) => (byte === 47 ? "/" : `%${byte.toString(16).padStart(2, "0")}`))
    .join("");
  const paths = [
    name,
    encoded,
    `x/../${name}`,
    `/${name}`,
    `${name}/`,
    `${name}.map`,
    name.replace(/\.\w+$/, ""),
    `linked/${name}`,
    `alias/${name}`,
  ];
  const absolute = ["@fs", "@id", "@fs/"].map((start) => `${start}${app.dir}/${name}`);
  const queries = ["", "?raw", "?import", "?import&raw", "?raw??", "?inline", "?url&inline", "?t=1", "#x"];
  return [...paths, ...absolute, app.path(name).slice(1)].flatMap((path) =>
    queries.map((query) => `${base}/${path}${query}`),
  );
}

async function leaks(get, urls) {
  const found = [];
  for (const url of urls) {
    const { text } = await get(url);
    const decoded = [...text.matchAll(/base64,([\w+/=]+)/g)].map(([, data]) => Buffer.from(data, "base64"));
    if ([text, ...decoded].join().includes("PLANTED")) found.push(url);
  }
  return found;
}

describe.each(VITES)("Vite %s", (_, vite) => {
  const serving = (app, options, config) =>
    devServer(vite, app, { configFile: false, plugins: plugins(options), ...config });
  const built = async (app, options) => {
    await vite.build({
      root: app.dir,
      configFile: false,
      logLevel: "silent",
      plugins: plugins(options),
      // A build that fails early would leave the search for a PostCSS config running while the folder is removed.
      css: { postcss: {} },
      build: { sourcemap: true },
    });
    const files = readdirSync(app.path("dist"), { recursive: true }).map((file) => `dist/${file}`);
    return files
      .filter((file) => statSync(app.path(file)).isFile())
      .map(app.read)
      .join("\n");
  };

  test.each(["", "/base"])("no file of the config is served by any URL, under the base %j", async (base) => {
    const app = project(FILES);
    app.link("linked", app.dir);
    // Vite's own watcher would follow the link round and round.
    const server = { watch: { ignored: ["**/linked/**"] } };
    const config = { base: `${base}/`, resolve: { alias: { "/alias": app.dir } }, server };
    const files = Object.keys(FILES).filter((file) => FILES[file].includes("PLANTED") && file !== ".env");
    const urls = files.flatMap((file) => urlsOf(app, file, base));
    const bare = await serving(app, {}, { ...config, plugins: [] });
    expect((await leaks(bare.get, urls.slice(0, 20))).length, "Vite alone serves them").toBeGreaterThan(5);

    const { get } = await serving(app, {}, config);
    expect(await leaks(get, urls)).toEqual([]);
    expect((await get(`${base}/page.yaml`)).status).toBe(403);
    for (const file of ["logo.svg", "package.json", "main.js"]) expect((await get(`${base}/${file}`)).status).toBe(200);
  });

  test("a file is refused from the moment that a load would read it, even a load that fails, and stays refused", async () => {
    const app = project(FILES);
    const { get } = await serving(app, { debounce: 300 });
    for (const files of [
      { "later.yaml": "c: PLANTED" },
      { "secrets/db/deep/new": "PLANTED" },
      { "bad.yaml": "a: [PLANTED", "app.config.local.yaml": "db: { $file: bad.yaml }" },
    ]) {
      app.write(files);
      expect((await get(`/${Object.keys(files)[0]}`)).status).toBe(403);
    }
    app.write({ "app.config.local.yaml": "db: {}" });
    expect((await get("/bad.yaml")).status).toBe(403);
  });

  test("Vite's own refusals stay, beside those of the user", async () => {
    const app = project({ ...FILES, "mine.txt": "PLANTED" });
    for (const server of [{}, { fs: { deny: ["mine.txt"] } }]) {
      const { get } = await serving(app, {}, { server });
      expect(await leaks(get, ["/.env", "/mine.txt"])).toEqual(server.fs ? [] : ["/mine.txt"]);
    }
  });

  test("the module holds the exposed part alone, with dates and bigints, for the mode's profile", async () => {
    const page = 'title = "</script>"\nday = 2030-01-02T03:04:05Z\nbig = 9007199254740993';
    const app = project({ ...FILES, "app.config.staging.toml": `[page]\n${page}` });
    const typed = v.object({
      ...schema.entries,
      page: exposed(v.object({ title: v.string(), day: v.date(), big: v.bigint() })),
    });
    const { server, get } = await serving(app, { schema: typed }, { mode: "staging" });
    expect((await server.ssrLoadModule("virtual:inlay-config")).default).toEqual({
      page: { title: "</script>", day: new Date("2030-01-02T03:04:05Z"), big: 9007199254740993n },
    });
    expect((await get(MODULE)).text).toContain("9007199254740993n");
    expect((await get(MODULE)).text).not.toMatch(/PLANTED|<\/script/);
  });

  test("a restart leaves one watcher, and closing leaves none", async () => {
    let open = 0;
    const watch = () => {
      open++;
      return () => open--;
    };
    const app = project(FILES);
    const { server, get } = await serving(app, { sources: [{ name: "counter", load: () => ({}), watch }] });
    for (const title of ["One", "Two"]) {
      await server.restart();
      expect(open).toBe(1);
      await get(MODULE);
      app.write({ "page.yaml": `title: ${title}` });
      await eventually(async () => expect((await get(MODULE)).text).toContain(title));
    }
    await server.close();
    expect(open).toBe(0);
  });

  test("a build holds the exposed part, and nothing private in its code or maps", async () => {
    const output = await built(project(FILES));
    expect(output).toContain("Tea");
    expect(output).toContain('"mappings"');
    expect(output).not.toContain("PLANTED");
  });

  test.each([
    ["a bad config", { "page.yaml": "title: []" }, "page.yaml:1:8"],
    [
      "an import of a config file",
      { "main.js": 'import db from "./db.json"; console.log(db);' },
      "db.json is part of the config",
    ],
    [
      "a config file in public",
      { "public/p.yaml": "title: x", "page.yaml": "$file: public/p.yaml" },
      "would be published",
    ],
  ])("%s fails the build", async (_, files, message) => {
    await expect(built(project({ ...FILES, ...files }))).rejects.toThrow(message);
  });

  test("with no schema to import, the types follow the exposed values; a file of the user's is never overwritten", async () => {
    const app = project(FILES);
    await built(app, { types: false });
    expect(existsSync(app.path("inlay-config.d.ts"))).toBe(false);
    await built(app);
    expect(app.read("inlay-config.d.ts").replace(/\s+/g, " ")).toContain(
      'const config: { "page": { "title": string; }; };',
    );
    await built(app, { types: "main.js" });
    expect(app.read("main.js")).toBe(FILES["main.js"]);
  });
});
