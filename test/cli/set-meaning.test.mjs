import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { project, service } from "../support/project.mjs";

const MAIN = "app.config.yaml";
const OVERLAY = "app.config.production.yaml";

/** Edits one file with no schema, and gives its text afterwards. */
function edited(file, text, ...args) {
  const app = project({ [file]: text });
  const result = app.inlay([...args, file]);
  return { ...result, text: app.read(file) };
}

describe("with no schema, a new key has JSON's type if that loses nothing", () => {
  test.each([
    ["false", false],
    ["3", 3],
    ["-1.5", -1.5],
    ["007", "007"],
    ["1.10", "1.10"],
    ["12345678901234567890", "12345678901234567890"],
  ])("%s is written as %j", (typed, value) => {
    expect(JSON.parse(edited("c.json", '{ "a": 1 }', "set", "cache.on", typed).text).cache.on).toBe(value);
  });
});

describe("unset", () => {
  const entries =
    "port: v.number(), tls: v.optional(v.object({ cert: v.optional(v.string()) })), log: v.object({ level: v.optional(v.string()) })";

  test("takes an optional section along with its last key, and leaves one that the schema requires", () => {
    const app = service(entries, { [MAIN]: "port: 1\ntls:\n  cert: c\nlog: { level: info }\n" });
    for (const key of ["tls.cert", "log.level"]) expect(app.inlay(["unset", key]).status).toBe(0);
    expect(app.read(MAIN)).toMatch(/^port: 1\nlog: \{ *\}\n$/);
  });

  test("takes a required section out of an overlay, since the main file still has it", () => {
    const app = service(entries, {
      [MAIN]: "port: 1\nlog: { level: info }\n",
      [OVERLAY]: "port: 2\nlog:\n  level: warn\n",
    });
    app.inlay(["unset", "log.level", "--profile", "production"]);
    expect(app.read(OVERLAY)).toBe("port: 2\n");
  });

  test("removes a key under the path that it has moved from", () => {
    const app = service('port: v.number(), db: v.object({ host: movedFrom(v.optional(v.string()), "old.dbHost") })', {
      [MAIN]: "port: 1\nold:\n  dbHost: h\n",
    });
    expect(app.inlay(["unset", "old.dbHost"])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("unset old.dbHost"),
    });
    expect(app.read(MAIN)).toBe("port: 1\n");
  });
});

test("a profile that nearly spells another is refused, unless it is forced", () => {
  const app = service("port: v.number()", { [MAIN]: "port: 1\n", [OVERLAY]: "port: 2\n" });
  const set = (...more) => app.inlay(["set", "port", "3", "--profile", "prodution", ...more]);
  expect(set()).toMatchObject({ status: 1, stderr: expect.stringContaining('did you mean "production"?') });
  expect(existsSync(app.path("app.config.prodution.yaml"))).toBe(false);
  expect(set("--force").status).toBe(0);
  expect(app.read("app.config.prodution.yaml")).toBe("port: 3\n");
});

describe("--in", () => {
  const files = {
    [MAIN]: "db:\n  $file: { path: shared/db.yaml, overlays: true }\n",
    "shared/db.yaml": "host: h\npool: 1\n",
  };
  const make = () => service("db: v.object({ host: v.string(), pool: v.number() })", files);

  test.each([
    [MAIN, `${files[MAIN]}  pool: 9\n`],
    [OVERLAY, "db:\n  pool: 9\n"],
    ["app.config.staging.local.yaml", "db:\n  pool: 9\n"],
    ["shared/db.production.yaml", "pool: 9\n"],
  ])("overrides a shared file's value in %s", (file, text) => {
    const app = make();
    app.write({ "app.config.staging.yaml": "{}" });
    expect(app.inlay(["set", "db.pool", "9", "--in", file])).toMatchObject({ status: 0, stderr: "" });
    expect([app.read(file), app.read("shared/db.yaml")]).toEqual([text, files["shared/db.yaml"]]);
  });

  test("refuses a file that no load would read", () => {
    const app = make();
    expect(app.inlay(["set", "db.pool", "9", "--in", "other.yaml"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("no load reads other.yaml"),
    });
    expect(existsSync(app.path("other.yaml"))).toBe(false);
  });
});

test("--raw writes a reference, which is no secret, though a default in it is", async () => {
  const app = service("password: secret(v.string())", { [MAIN]: "password: postgres\n" });
  expect(app.inlay(["set", "password", "${DB_PASSWORD}", "--raw"]).status).toBe(0);
  expect(await app.config({ env: { DB_PASSWORD: "x" } })).toEqual({ password: "x" });
  expect(app.inlay(["set", "password", "${DB_PASSWORD:-PLANTED}", "--raw"]).stderr).toContain("is a secret");
});

test.each([
  ["has no such list", "{}\n", []],
  ["has other elements", "servers:\n  - name: web\n    port: 9\n", [{ name: "web", port: 9 }]],
])("an element of a mergeBy list gets its id in an overlay that %s", async (_, overlay, others) => {
  const app = service('servers: mergeBy(v.array(v.object({ name: v.string(), port: v.number() })), "name")', {
    [MAIN]: "servers:\n  - { name: web, port: 1 }\n  - { name: db, port: 2 }\n",
    [OVERLAY]: overlay,
  });
  for (const [path, port] of [
    ["servers.1.port", 5],
    ["servers[name=db].port", 6],
  ]) {
    expect(app.inlay(["set", path, String(port), "--profile", "production"])).toMatchObject({ status: 0, stderr: "" });
    expect(await app.config({ file: OVERLAY })).toEqual({ servers: [...others, { name: "db", port }] });
  }
});

test("an empty text for a variable's line is refused, with the advice to unset it", () => {
  const app = service("name: v.string()", { [MAIN]: "name: a\n", ".env": "APP_NAME=b\n" }, "dotenv: true");
  expect(app.inlay(["set", "name", ""]).stderr).toMatch(/an empty variable counts as unset.*inlay unset/);
});

test.each([
  [["set", "hosts.5", "x"], /hosts has 2 elements, so index 5 is past its end; to add one, set index 2/],
  [["unset", "hosts.2"], /hosts has 2 elements, so index 2 is past its end/],
  [["unset", "b.size"], /comes in by <</],
  [["set", "b.pool.max", "3"], /"pool" comes in by <</],
  [["set", "name", "--PLANTED-value"], /put -- in front/],
])("the refusal of %j names its cause", (args, cause) => {
  const before = "hosts: [a, b]\na: &a { size: 1, pool: { min: 1, max: 2 } }\nb:\n  <<: *a\n  own: 1\n";
  const { stderr, text } = edited("c.yaml", before, ...args);
  expect(stderr).toMatch(cause);
  expect([text, stderr]).toEqual([before, expect.not.stringContaining("PLANTED")]);
});

describe("a whole section", () => {
  test("keeps the comments of the keys that stay, and names the line of one that goes", () => {
    const before = "db:\n  # where\n  host: a # primary\n  old: 1 # unused\n  ratio: 1.0\n";
    const { text, stderr } = edited("c.yaml", before, "set", "db", '{"host":"b","ratio":1,"tls":{"on":true}}');
    expect(text).toBe('db:\n  # where\n  host: b # primary\n  ratio: 1.0\n  tls:\n    "on": true\n');
    expect(stderr).toBe("warning: the comment on line 4 goes with its entry\n");
  });

  test("stays a table in TOML, and a section in INI", () => {
    const value = '{"host":"b","port":2}';
    expect(edited("c.toml", "[db] # main\nhost = 'a' # h\n", "set", "db", value).text).toBe(
      "[db] # main\nhost = 'b' # h\nport = 2\n",
    );
    expect(edited("c.ini", "[db]\n; h\nhost = a\n", "set", "db", value).text).toBe("[db]\n; h\nhost = b\nport = 2\n");
  });
});

test.each([
  ["image: nginx\n", "image.tag", 'all of image, which was "nginx"'],
  ["image: { name: nginx, password: PLANTED-1 }\n", "image", 'which was {"name": "nginx", "password": "[redacted]"}'],
  ["token: PLANTED-1\n", "token.kind", "all of token, which was [redacted]"],
])("over %j, setting %s says what it replaces", (before, path, warning) => {
  const { status, stderr } = edited("c.yaml", before, "set", "--force", path, "1");
  expect([status, stderr]).toEqual([0, expect.stringContaining(warning)]);
});

test.each([
  [
    "c.yaml",
    "ann:\n  prometheus.io/scrape: true\n",
    "ann.prometheus.io/scrape",
    "false",
    "ann:\n  prometheus.io/scrape: false\n",
  ],
  ["c.yaml", "ann:\n  a: 1\n", 'ann."b.c"', "2", "ann:\n  a: 1\n  b.c: 2\n"],
  ["c.ini", "[DB]\nHost = a\n", "db.host", "b", "[DB]\nHost = b\n"],
  ["c.toml", "ratio = 0.5\n", "ratio", "1.0", "ratio = 1.0\n"],
  ["c.toml", "ratio = 0.5\n", "ratio", "2", "ratio = 2.0\n"],
  ["c.yaml", "mode: 0644\n", "mode", "0755", "mode: 0755\n"],
  ["c.json", '{ "n": 1 }', "n", "007", '{ "n": 7 }'],
  ["c.ini", "a = 1\nb = 2\n", "a", "", "a =\nb = 2\n"],
  ["c.ini", "hosts =\n    a\n    b\nn = 1\n", "hosts", '["c","d","e"]', "hosts =\n    c\n    d\n    e\nn = 1\n"],
  ["c.env", "A= # note\n", "A", "x", "A=x # note\n"],
])("in %s, %j with %s set to %j keeps the key and the spelling", (file, before, path, value, after) => {
  expect(edited(file, before, "set", path, value)).toMatchObject({ status: 0, text: after });
});

test("a key that << brings in is not unset, even if it is the only one of its section", () => {
  const before = "a: &a { size: 1 }\nb:\n  <<: *a\n";
  const refusal = { status: 1, stderr: expect.stringContaining("comes in by <<"), text: before };
  expect(edited("c.yaml", before, "unset", "b.size")).toMatchObject(refusal);
});

test.each([
  ["a: &a { pool: { max: 1 } }\nb:\n  <<: *a\n", "b.pool.max", "comes in by <<"],
  ["a: &a { size: 1 }\nb: *a\n", "b.size", "inside an alias"],
])("in %j, unsetting %s is refused, and does not take the borrowed section along", (before, path, cause) => {
  const refusal = { status: 1, stderr: expect.stringContaining(cause), text: before };
  expect(edited("c.yaml", before, "unset", path)).toMatchObject(refusal);
});

test("unsetting the only key beside a << leaves the <<", () => {
  const base = "a: &a { size: 1 }\nb:\n  <<: *a\n";
  expect(edited("c.yaml", `${base}  size: 2\n`, "unset", "b.size")).toMatchObject({ status: 0, text: base });
});

test.each([
  ["c.yaml", "image: nginx # web\nn: 1\n", "image.tag", "1", "image: # web\n  tag: 1\nn: 1\n"],
  ["c.yaml", "db: # soon\nn: 1\n", "db.pool", "1", "db: # soon\n  pool: 1\nn: 1\n"],
  ["c.yaml", "db: {}\n", "db", '{"pool":{"min":1}}', "db:\n  pool:\n    min: 1\n"],
  ["c.yaml", "a:\n    b: 1\n", "all", '[{"id":"x","p":1}]', "a:\n    b: 1\nall:\n    - id: x\n      p: 1\n"],
  ["c.yaml", "all: []\n", "all", '[{"id":"x"}]', "all:\n  - id: x\n"],
  ["c.yaml", "{ a: 1 }\n", "a.b", "1", '{ a: {"b": 1} }\n'],
  ["c.json", '{\n\t"a": 1\n}\n', "db.pool", "1", '{\n\t"a": 1,\n\t"db": {\n\t\t"pool": 1\n\t}\n}\n'],
])("in %s, %j with %s set to %s gets a section in the style of the file", (file, before, path, value, after) => {
  expect(edited(file, before, "set", path, value)).toMatchObject({ status: 0, text: after });
});

test.each([
  ["the file has already", "c.yaml", "a: 1\nb: 2\nc: 3\n", "c.yaml:2"],
  ["is added after a comma", "c.json", '{\n  "a": 1\n}\n', "c.json:3"],
])("set names the line of a value that %s", (_, file, before, place) => {
  expect(edited(file, before, "set", "b", "2").stdout).toBe(`set b in ${place}\n`);
});

test("a value of two words that has no quotes is refused, and not cut short", () => {
  const app = service("title: v.string()", { ".env": "APP_TITLE=a\n" }, "dotenv: true");
  const { status, stderr } = app.inlay(["set", "title", "two", "PLANTED"]);
  expect([status, stderr, app.read(".env")]).toEqual([1, expect.stringContaining("in quotes"), "APP_TITLE=a\n"]);
  expect(stderr).not.toContain("PLANTED");
});
