import { homedir } from "node:os";
import { relative } from "node:path";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";

describe("$file", () => {
  test("works under a key, in a list and at the root, relative to the file that holds it", async () => {
    const app = project({
      "app.config.yaml": "$file: conf/main.json",
      "conf/main.json": { db: { $file: "db/db.toml" }, list: [1, { $file: "../two.json" }] },
      "conf/db/db.toml": 'pool = { "$file" = "pool.ini" }',
      "conf/db/pool.ini": "size = 5",
      "two.json": "2",
    });
    const { config, files } = await app.load();
    expect(config).toEqual({ db: { pool: { size: "5" } }, list: [1, 2] });
    expect(files).toEqual(expect.arrayContaining(["app.config.yaml", "conf/db/pool.ini", "two.json"].map(app.path)));
  });

  test("follows an include whose root is an include", async () => {
    const app = project({ "app.config.yaml": "a: { $file: b.yaml }", "b.yaml": "$file: c.yaml", "c.yaml": "x: 1" });
    const { config, explain } = await app.load();
    expect(config).toEqual({ a: { x: 1 } });
    expect(explain("a.x").origin.includedFrom.map(app.at)).toEqual(["b.yaml:1:8", "app.config.yaml:1:13"]);
  });

  test("takes a path literally", async () => {
    const name = "my dir/a#b %20[c]{d}.yaml";
    const app = project({ "app.config.json": { a: { $file: name } }, [name]: "x: 1" });
    expect(await app.config()).toEqual({ a: { x: 1 } });
  });

  test("starts ~/ in the home folder, and fills in variables", async () => {
    const app = project({ "eu.yaml": "x: 1" });
    app.write({ "app.config.json": { a: { $file: `~/${relative(homedir(), app.dir)}/\${REGION}.yaml` } } });
    expect(await app.config({ env: { REGION: "eu" } })).toEqual({ a: { x: 1 } });
    expect(await app.issue()).toMatchObject({ code: "variable", at: "app.config.json:3:14" });
  });

  test("is relative to a linked file as it was reached", async () => {
    const app = project({ "real/a.yaml": "$file: b.yaml", "real/b.yaml": "from: real", "b.yaml": "from: link" });
    app.link("app.config.yaml", "real/a.yaml");
    expect(await app.config()).toEqual({ from: "link" });
  });

  test("merges a list in order, then the keys beside it", async () => {
    const app = project({
      "app.config.yaml": "$file: [a.yaml, { path: b.toml }]\ndb: { c: 3 }",
      "a.yaml": "db: { a: 1, b: 1, c: 1 }\nlist: [1]",
      "b.toml": "list = [2]\n[db]\nb = 2\nc = 2",
    });
    expect(await app.config()).toEqual({ db: { a: 1, b: 2, c: 3 }, list: [2] });
  });

  test("refuses keys beside content that is no object", async () => {
    const app = project({ "app.config.yaml": "a:\n  $file: l.json\n  b: 1", "l.json": "[1]" });
    expect(await app.issue()).toMatchObject({ code: "directive", path: ["a"], at: "app.config.yaml:2:10" });
  });

  test.each([
    ["note.txt", "a\nb"],
    [{ path: "note.txt", format: "raw" }, "a\r\nb\r\n"],
    [{ path: "note.txt", format: "base64" }, "YQ0KYg0K"],
    [{ path: "x.conf", format: "ini" }, { a: "1" }],
    [{ path: "all.yaml", format: "text" }, "servers: { $file: servers.json }"],
    [{ path: "all.yaml", pick: "servers.1" }, { "a.b": 2 }],
    [{ path: "all.yaml", pick: ["servers", 1, "a.b"] }, 2],
    [{ path: "sjis.csv", encoding: "shift_jis" }, [{ city: "東京" }]],
    [{ package: "@acme/config/base" }, { base: true }],
    [{ glob: "r/*.yaml" }, [{ n: "B" }, { n: "a", a: 1 }, { n: "ä" }]],
    [
      { glob: "r/*.yaml", as: "map", pick: "n" },
      { B: "B", a: "a", ä: "ä" },
    ],
    [
      { glob: "r/*.yaml", as: "merge" },
      { n: "ä", a: 1 },
    ],
    [{ glob: "none/*.yaml", optional: true }, []],
    [{ glob: "*.config.*", optional: true }, []],
  ])("%j gives %j", async ($file, expected) => {
    const app = project({
      "app.config.json": { value: { $file } },
      "note.txt": "a\r\nb\r\n",
      "x.conf": "a = 1",
      "all.yaml": "servers: { $file: servers.json }\n",
      "servers.json": [1, { "a.b": 2 }],
      "sjis.csv": Buffer.from("636974790a938c8b9e", "hex"),
      "node_modules/@acme/config/package.json": { exports: { "./base": "./lib/base.yaml" } },
      "node_modules/@acme/config/lib/base.yaml": "base: true",
      "r/a.yaml": "n: a\na: 1",
      "r/ä.yaml": "n: ä",
      "r/B.YAML": "n: B",
    });
    expect((await app.config()).value).toEqual(expected);
  });

  test.each([
    [{ path: "a.yaml", pick: "toString" }, "directive", /has no "toString"/],
    [{ path: "a.yaml", optinal: true }, "directive", /did you mean "optional"/],
    [{ path: "a.yaml", glob: "*" }, "directive", /exactly one/],
    [{ path: "a.yaml", format: "hcl" }, "directive", /must be json, yaml/],
    [{ path: "a.yaml", encoding: "klingon" }, "directive", /unknown encoding/],
    [{ glob: "a.*", as: "map" }, "directive", /a\.toml and a\.yaml would both be/],
    [{ glob: "*.xml" }, "not-found", /no file matches/],
    [{ package: "absent/x.yaml" }, "not-found", /installed/],
    [{ path: "broken.json", optional: true }, "syntax", /cut off/],
    [".", "unreadable", /is a folder/],
    [5, "directive", /takes a path/],
  ])("%j is a %s issue", async ($file, code, message) => {
    const app = project({
      "app.config.json": { value: { $file } },
      "a.yaml": "x: 1",
      "a.toml": "x = 1",
      "broken.json": "{",
    });
    expect(await app.issue()).toMatchObject({ code, path: ["value"], message: expect.stringMatching(message) });
  });

  test("an optional file that is missing sets nothing, and lines after it stay right", async () => {
    const missing = "{ $file: { path: no.yaml, optional: true } }";
    const app = project({ "app.config.yaml": `a: ${missing}\nlist:\n  - ${missing}\n  - x` });
    const { config, explain } = await app.load({ defaults: { a: 1 } });
    expect(config).toEqual({ a: 1, list: ["x"] });
    expect(app.at(explain("list.0").origin)).toBe("app.config.yaml:4:5");
  });

  test("a glob works in a folder whose name looks like a pattern", async () => {
    const app = project({ "(a)/c.yaml": "$file: { glob: 'r/*.json' }", "(a)/r/1.json": "1" });
    expect(await app.config({ file: "(a)/c.yaml" })).toEqual([1]);
  });

  test("reports two missing includes together, each at its $file", async () => {
    const app = project({ "app.config.yaml": "a: { $file: a.yaml }\nb:\n  $file: b.yaml" });
    const { issues } = await app.error({ schema: v.object({ port: v.number() }) });
    expect(issues.map(({ code, path, origin }) => [code, path, app.at(origin)])).toEqual([
      ["not-found", ["a"], "app.config.yaml:1:13"],
      ["not-found", ["b"], "app.config.yaml:3:10"],
    ]);
  });
});

describe("cycles", () => {
  test("a file that includes itself", async () => {
    expect(await project({ "app.config.yaml": "a: { $file: app.config.yaml }" }).issue()).toMatchObject({
      code: "cycle",
    });
  });

  test("an indirect one shows a line for each step", async () => {
    const app = project({
      "app.config.yaml": "$file: a.yaml",
      "a.yaml": "\nx: { $file: b.json }",
      "b.json": '{"$file": "a.yaml"}',
    });
    expect((await app.issue()).message.split("\n").map((line) => line.trim())).toEqual([
      "a.yaml includes itself; break this cycle:",
      "a.yaml:2:13 includes b.json",
      "b.json:1:11 includes a.yaml",
    ]);
  });

  test("through a linked file or folder", async () => {
    const app = project({ "a.yaml": "$file: link.yaml", "b.yaml": "$file: here/b.yaml" });
    app.link("link.yaml", "a.yaml");
    app.link("here", ".");
    expect((await app.issue({ file: "a.yaml" })).code).toBe("cycle");
    expect((await app.issue({ file: "b.yaml" })).code).toBe("cycle");
  });

  test("a diamond is none: the file is parsed once, and each use is independent", async () => {
    let parses = 0;
    const parse = (text) => {
      parses++;
      return JSON.parse(text);
    };
    const app = project({
      "app.config.yaml": "a: { $file: s.x }\nb: { $file: s.x }\nc: { $file: s.x }",
      "s.x": '{"in":{"n":1}}',
    });
    const config = await app.config({ formats: { ".x": { parse } }, overrides: { a: { in: { n: 2 } } } });
    config.b.in.n = 3;
    expect([config.a.in.n, config.c.in.n, parses]).toEqual([2, 1, 1]);
  });

  test("each YAML alias is independent too", async () => {
    const config = await project({ "app.config.yaml": "a: &x { list: [1] }\nb: *x" }).config();
    config.a.list.push(2);
    expect(config.b).toEqual({ list: [1] });
  });
});

describe("other directives", () => {
  test("$import concatenates lists, but not with lower layers", async () => {
    const app = project({
      "app.config.yaml": "$import: [a.yaml, b.json]\nin: { list: [4] }",
      "a.yaml": "$import: base\nin: { list: [2] }",
      base: "in: { list: [1], x: 1 }",
      "b.json": { in: { list: [3] } },
    });
    expect(await app.config({ defaults: { in: { list: [0] } } })).toEqual({ in: { list: [1, 2, 3, 4], x: 1 } });
  });

  test("$schema at a root is dropped, $$ escapes, and other $ keys are data", async () => {
    const app = project({ "app.config.yaml": "$schema: s.json\n$ref: r\na: { $$file: x, $$$unset: 1, $schema: s }" });
    const { config, explain } = await app.load();
    expect(config).toEqual({ $ref: "r", a: { $file: "x", $$unset: 1, $schema: "s" } });
    expect(app.at(explain(["a", "$file"]).origin)).toBe("app.config.yaml:3:14");
  });

  test("they run in defaults and overrides, and are data in variables, sources and rows", async () => {
    const directive = { $file: "one.json" };
    const app = project({ "one.json": "1", "rows.jsonl": '{"$file":"${X}"}', "rows.csv": "$file\n${X}" });
    const config = await app.config({
      defaults: { a: directive, env: {} },
      overrides: { b: directive, rows: [{ $file: "rows.jsonl" }, { $file: "rows.csv" }] },
      sources: [{ name: "s", load: () => ({ source: directive }) }],
      env: { APP_ENV: JSON.stringify(directive) },
    });
    expect(config).toEqual({
      a: 1,
      b: 1,
      env: directive,
      source: directive,
      rows: [[{ $file: "${X}" }], [{ $file: "${X}" }]],
    });
  });
});

describe("interpolation", () => {
  test.each([
    ["${A}-${B:-b}", "a-b"],
    ["${EMPTY:-d}${B:-}", "d"],
    ["$${A} $A 5$ $$", "${A} $A 5$ $$"],
    ["${AGAIN}", "${A}"],
    ["${DOT}", "file"],
  ])("%s gives %s", async (text, expected) => {
    const app = project({ "app.config.json": { text }, ".env": "DOT=file\nA=lower" });
    expect(await app.config({ dotenv: true, env: { A: "a", EMPTY: "", AGAIN: "${A}" } })).toEqual({ text: expected });
  });

  test("an unset variable is an error that shows the escape, but only if its value survives", async () => {
    const app = project({ "app.config.yaml": "port: ${PORT}" });
    const schema = v.object({ port: v.number() });
    expect(await app.issue({ schema })).toMatchObject({
      code: "variable",
      at: "app.config.yaml:1:7",
      message: expect.stringContaining("$${PORT}"),
    });
    expect(await app.config({ schema, env: { APP_PORT: "1" } })).toEqual({ port: 1 });
    expect(await app.config({ schema, env: { PORT: "2" } })).toEqual({ port: 2 });
    expect(await app.config({ interpolate: false })).toEqual({ port: "${PORT}" });
  });

  test.each(["${A", "${A:-${B}", "${{ x }}"])("%s is refused, not kept or half filled", async (text) => {
    expect((await project({ "app.config.json": { text } }).issue({ env: { A: "a", B: "b" } })).code).toBe("variable");
  });
});
