import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { getLanguageService, TextDocument } from "vscode-json-languageservice";
import { dataFor, planOf } from "../support/plans.mjs";
import { project, ROOT } from "../support/project.mjs";
import { randomFrom } from "../support/random.mjs";

describe("init with no schema", () => {
  const FILES = {
    "shop.config.yaml": `port: \${PORT:-3000}
url: pg://u:hunter2@h
db: { $file: db.ini }
copy: \${self:db.size}
servers: [{ name: a, tags: [] }, { name: b, tags: [], weight: null }, { name: c, tags: [x], weight: 2 }]
routes: { /cart: { cache: true } }
log-level: info`,
    "db.ini": "size = 5\nzip = 007\npassword = hunter2",
    "shop.config.production.toml": "cdn = 'https://cdn'",
  };

  test("writes what a person would", () => {
    const app = project(FILES).installed();
    expect(app.inlay(["init", "--name", "shop"])).toMatchObject({ status: 0, stdout: "wrote shop.schema.ts\n" });
    expect(app.read("shop.schema.ts")).toBe(`import { secret } from "inlay-config/schema";
import * as v from "valibot";

export const schema = v.object({
  port: v.number(),
  url: secret(v.string()),
  db: v.object({
    size: v.number(),
    zip: v.string(),
    password: secret(v.string()),
  }),
  copy: v.number(),
  servers: v.array(v.object({
    name: v.string(),
    tags: v.array(v.string()),
    weight: v.optional(v.nullable(v.number())),
  })),
  routes: v.record(v.string(), v.object({
    cache: v.boolean(),
  })),
  "log-level": v.string(),
  cdn: v.optional(v.string()),
});

export type Config = v.InferOutput<typeof schema>;
`);
    expect(app.inlay(["init", "--name", "shop"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("already exists"),
    });
  });

  describe.each(["valibot", "zod"])("for %s", (library) => {
    function passes(app, ...profiles) {
      expect(app.inlay(["init", "--name", "shop", "--library", library])).toMatchObject({ status: 0 });
      for (const NODE_ENV of profiles)
        expect(
          app.inlay(["check", "--strict", "--name", "shop", "--schema", "shop.schema.ts"], { NODE_ENV }),
        ).toMatchObject({ status: 0, stderr: "" });
    }

    test("the config passes with each profile", () =>
      passes(project(FILES).installed("zod"), "development", "production"));

    test("so does the example, and so does random data", () => {
      const app = project().installed("zod");
      cpSync(join(ROOT, "config-examples/shop"), app.dir, { recursive: true });
      passes(app, "development");
      const data = (first) =>
        Object.fromEntries(
          Array.from({ length: 200 }, (_, at) => [
            `key${at}`,
            [0, 1].map((more) => dataFor(planOf(randomFrom(at)), randomFrom(first + at + more))),
          ]),
        );
      passes(
        project({ "shop.config.json": data(1), "shop.config.test.json": data(500) }).installed("zod"),
        "development",
        "test",
      );
    });
  });
});

describe("schema --out", () => {
  function written() {
    const app = project({
      "schema.mjs": `import { fromFile } from "inlay-config/schema"; import * as v from "valibot";
        const one = (key) => v.object({ [key]: v.optional(v.string()) });
        const schema = v.object({ db: one("host"), cache: one("ttl"), mail: fromFile(one("from")), log: one("level"), cdn: one("zone"),
          routes: v.record(v.string(), v.object({ limit: one("burst") })) });
        export default { name: "app", schema };`,
      "app.config.json": {
        db: { $file: "db.json" },
        cache: { $file: "sub/db.json" },
        mail: "mail.json",
        log: { $file: "log.toml" },
        routes: { $file: { glob: "routes/*.json", as: "map" } },
      },
      "app.config.production.yaml": "cdn: { $file: { path: all.json, pick: parts.cdn } }",
      "all.json": { parts: { cdn: {} } },
      "routes/cart.json": { limit: { $file: "../limit.json" } },
      ...Object.fromEntries(
        ["db.json", "sub/db.json", "mail.json", "limit.json", "log.toml"].map((file) => [file, ""]),
      ),
    }).installed();
    const before = readdirSync(app.dir);
    const { stdout, stderr } = app.inlay(["schema", "--schema", "schema.mjs", "--out", ".schemas"]);
    expect([stderr, readdirSync(app.dir)]).toEqual(["", [".schemas", ".taplo.toml", ...before]]);
    return { app, settings: JSON.parse(stdout) };
  }

  test("the JSON language service completes each file with its own keys", async () => {
    const { app, settings } = written();
    const service = getLanguageService({});
    service.configure({
      schemas: settings["json.schemas"].map(({ fileMatch, url }) => ({
        fileMatch,
        uri: pathToFileURL(app.path(url)).href,
        schema: JSON.parse(app.read(url)),
      })),
    });
    const keysIn = async (file, text = "{|}") => {
      const document = TextDocument.create(pathToFileURL(app.path(file)).href, "json", 1, text.replace("|", ""));
      const { items } = await service.doComplete(
        document,
        document.positionAt(text.indexOf("|")),
        service.parseJSONDocument(document),
      );
      return items
        .map(({ label }) => label)
        .filter((label) => !label.startsWith("$"))
        .join();
    };
    const files = {
      "db.json": "host",
      "sub/db.json": "ttl",
      "mail.json": "from",
      "routes/new.json": "limit",
      "limit.json": "burst",
      "other.json": "",
    };
    for (const [file, keys] of Object.entries(files)) expect(await keysIn(file), file).toBe(keys);
    expect(await keysIn("all.json", '{"parts":{"cdn":{|}}}')).toBe("zone");
    for (const file of ["app.config.json", "app.config.local.json"])
      expect(await keysIn(file)).toBe("db,cache,mail,log,cdn,routes");
  });

  test("it maps YAML and TOML too, runs again, and overwrites no file of the user's", () => {
    const { app, settings } = written();
    expect(settings["yaml.schemas"]).toEqual({ "./.schemas/app.schema.json": ["/app.config.production.yaml"] });
    expect(Object.keys(settings)).toEqual(["json.schemas", "yaml.schemas"]);
    const again = () => app.inlay(["schema", "--schema", "schema.mjs", "--out", ".schemas"]).status;
    expect(again()).toBe(0);
    app.write({ ".schemas/app.db.schema.json": "{}" });
    expect([again(), app.read(".schemas/app.db.schema.json")]).toEqual([1, "{}"]);
  });
});
