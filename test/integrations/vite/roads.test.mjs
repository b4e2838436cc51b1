// Each road by which Vite can reach a file, crossed with each kind of file that belongs to the config.
import { existsSync, readdirSync, statSync } from "node:fs";
import { inlay } from "inlay-config/vite";
import { describe, expect, test } from "vitest";
import { project } from "../../support/project.mjs";
import { devServer, VITES } from "../../support/vite.mjs";

const KINDS = {
  "db.yaml": "host: PLANTED-in-an-include",
  "app.config.staging.yaml": "db: { host: PLANTED-in-another-profile }",
  "secrets/unknown.txt": "PLANTED",
  "big.json": JSON.stringify({ pad: "x".repeat(5000), a: "PLANTED" }),
};
const FILES = {
  ...KINDS,
  "app.config.yaml": "db: { $file: [db.yaml, big.json] }",
  "logo.txt": "A logo, which is public",
};

const script = (code, more) => ({ "main.js": code, ...more });
const inWorker = (code, query) =>
  script(
    query
      ? `import W from "./w.js?${query}"; new W();`
      : 'new Worker(new URL("./w.js", import.meta.url), { type: "module" });',
    { "w.js": code },
  );
const style = (css) => script('import "./style.css";', { "style.css": css });
const raw = (file) => `import text from "./${file}?raw"; console.log(text);`;
const url = (file) => `console.log(new URL("./${file}", import.meta.url));`;

const ROADS = {
  "?raw": (file) => script(raw(file)),
  "?url": (file) => script(`import url from "./${file}?url"; console.log(url);`),
  "new URL": (file) => script(url(file)),
  "new URL, inlined": (file) => script(url(`${file}?inline`)),
  "a glob": (file) =>
    script(`console.log(import.meta.glob("./${file.slice(0, -2)}*", { query: "?raw", eager: true }));`),
  "a worker's import": (file) => inWorker(raw(file)),
  "an inlined worker's URL": (file) => inWorker(url(file), "worker&inline"),
  "url() in CSS": (file) => style(`a { background: url("./${file}") }`),
  "url() in CSS, inlined": (file) => style(`a { background: url("./${file}?inline") }`),
  "<img>": (file) => ({ ...script(""), html: `<img src="./${file}">` }),
  "<link>": (file) => ({ ...script(""), html: `<link rel="prefetch" href="./${file}?inline">` }),
  "<style>": (file) => ({ ...script(""), html: `<style>a { background: url("./${file}?inline") }</style>` }),
};

function appWith({ html = "", ...files }) {
  return project({ ...FILES, ...files, "index.html": `${html}<script type="module" src="/main.js"></script>` });
}

function hasMarker(text) {
  return (
    text.includes("PLANTED") ||
    [...text.matchAll(/base64,([\w+/=]+)/g)].some(([, data]) => hasMarker(Buffer.from(data, "base64").toString()))
  );
}

describe.each(VITES)("Vite %s", (_, vite) => {
  const plugins = () => [inlay({ name: "app", secretsDir: "secrets", env: {}, types: false, onWarning() {} })];
  async function built(app, given) {
    const config = {
      root: app.dir,
      configFile: false,
      logLevel: "silent",
      css: { postcss: {} },
      build: { sourcemap: true },
    };
    const error = await vite.build({ ...config, plugins: given }).then(
      () => undefined,
      ({ message }) => message,
    );
    const files = existsSync(app.path("dist"))
      ? readdirSync(app.path("dist"), { recursive: true }).map((file) => `dist/${file}`)
      : [];
    return {
      error,
      output: files
        .filter((file) => statSync(app.path(file)).isFile())
        .map(app.read)
        .join("\n"),
    };
  }

  test.each(Object.entries(ROADS))("a build refuses each file by %s, and takes any other", async (_, road) => {
    for (const file of Object.keys(KINDS)) {
      const app = appWith(road(file));
      const { error, output } = await built(app, plugins());
      expect(hasMarker(output), file).toBe(false);
      // What Vite would not have published anyway may build.
      if (error !== undefined || hasMarker((await built(app, [])).output))
        expect(error).toMatch(
          new RegExp(`${file} is part of the config.*; (?:main\\.js|w\\.js|style\\.css|index\\.html) asks for it`),
        );
    }
    expect((await built(appWith(road("logo.txt")), plugins())).error).toBeUndefined();
  });

  test("a build refuses a file that another plugin reads by itself", async () => {
    const app = appWith(script("console.log(TEXT);"));
    const inlines = { name: "inlines", transform: (code) => code.replace("TEXT", JSON.stringify(KINDS["db.yaml"])) };
    const emits = {
      name: "emits",
      generateBundle() {
        this.emitFile({ type: "asset", fileName: "copy", source: "PLANTED" });
      },
    };
    for (const other of [inlines, emits])
      expect((await built(app, [...plugins(), other])).error).toContain("is part of the config");
  });

  test.each(Object.entries(ROADS))("the dev server sends no file by %s", async (_, road) => {
    for (const file of Object.keys(KINDS)) {
      const { get, server } = await devServer(vite, appWith(road(file)), {
        configFile: false,
        plugins: plugins(),
        server: { watch: null },
      });
      const urls = new Set(["/", "/main.js", "/w.js?worker_file&type=module", "/style.css", "/style.css?direct"]);
      for (const next of urls) {
        const { text } = await get(next, { accept: next === "/" ? "text/html" : "*/*" });
        expect(hasMarker(text), `${file} at ${next}`).toBe(false);
        for (const [, found] of text.matchAll(/["'(]\.?(\/[^\s"'()\\]+)/g))
          if (!/vite|node_modules/.test(found) && urls.size < 20) urls.add(found);
      }
      await server.close();
    }
  });
});
