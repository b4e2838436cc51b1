import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

const text = v.optional(v.string());

describe("INI", () => {
  test.each([
    [
      "password =\n port = 5432",
      { password: text, port: v.optional(v.number()) },
      { password: "", port: 5432 },
      { password: "port = 5432" },
    ],
    [
      "name = x\n  size(mb) = 4",
      { name: text, "size(mb)": text },
      { name: "x", "size(mb)": "4" },
      { name: "x\nsize(mb) = 4" },
    ],
    [
      "name = x\n size(mb) =\n  port = 80",
      { name: text, "size(mb)": text, port: text },
      { name: "x", "size(mb)": "", port: "80" },
      { name: "x\nsize(mb) =", port: "80" },
    ],
    ["dsn:user=bob", { dsn: text }, { dsn: "user=bob" }, { "dsn:user": "bob" }],
    [
      "setenv = A=1\n  B=2\n  n = 1",
      { setenv: v.array(v.string()), n: text },
      { setenv: ["A=1", "B=2"], n: "1" },
      { setenv: "A=1", B: "2", n: "1" },
    ],
    [
      "urls =\n  http://a\n  name = b\nname = c",
      { urls: text, http: text, name: text },
      { urls: "http://a\nname = b", name: "c" },
      { urls: "http://a\nname = b", name: "c" },
    ],
  ])("the schema decides how %j is read", async (lines, entries, decided, byLooks) => {
    const section = v.object(entries);
    expect(await single("ini", lines, { schema: section }).config()).toEqual(decided);
    expect(await single("ini", lines).config()).toEqual(byLooks);
    const app = project({
      "app.config.yaml": "all: { $file: a.ini }",
      "a.ini": `[one]\n${lines}\n[other]\n[two]\n${lines}`,
    });
    const schema = v.object({
      all: v.object({ one: section, other: v.object({}), two: v.union([v.number(), section]) }),
    });
    expect(await app.load({ schema })).toMatchObject({ config: { all: { one: decided, two: decided } }, warnings: [] });
  });

  test("a key that the schema found has its own line, and its own secrecy", async () => {
    const schema = v.object({ db: v.object({ name: v.string(), password: v.number() }) });
    const error = await single("ini", "[db]\nname =\n  password = hunter2", { schema }).error();
    expect(error.issues).toMatchObject([{ path: ["db", "password"], origin: { line: 3, column: 14 } }]);
    expect(error.message).not.toContain("hunter2");
  });

  test.each([
    ["[o]\np = find:\n[o.p.find]\nw = src", { o: { p: { "#text": "find:", find: { w: "src" } } } }],
    ["[o.p.find]\nw = src\n[o]\np = find:", { o: { p: { "#text": "find:", find: { w: "src" } } } }],
    [
      '[branch "v1.2"]\na = 1\n[x.remote "a]"]\nb = 2',
      { 'branch "v1.2"': { a: "1" }, x: { 'remote "a]"': { b: "2" } } },
    ],
    ["[.hidden]\na = 1\n[b.]\nc = 2", { ".hidden": { a: "1" }, "b.": { c: "2" } }],
  ])("%j keeps all that it says", async (lines, expected) => {
    expect(await single("ini", lines).load()).toMatchObject({ config: expected, warnings: [] });
  });

  test.each([
    ['say = "he said "hi" ok"', '"he said "hi" ok"', /quotes inside its quotes/],
    ["say =\n  [db]", "[db]", /a section starts at the left edge/],
  ])("%j gets a warning", async (lines, say, message) => {
    const { config, warnings } = await single("ini", lines).load();
    expect([config, warnings]).toMatchObject([{ say }, [{ message: expect.stringMatching(message) }]]);
  });
});

describe("CSV", () => {
  test.each([
    [",Sales,,\nregion,q1,q2,q3\nnorth,1,2,3", [{ region: "north", q1: "1", q2: "2", q3: "3" }]],
    [
      ",x,y\na,b,c\nd,e,f",
      [
        { "(column 1)": "a", x: "b", y: "c" },
        { "(column 1)": "d", x: "e", y: "f" },
      ],
    ],
    [
      'item,n\n3" pipe,1\n"a, ""b""",2\n4" pipe,3',
      [
        { item: '3" pipe', n: "1" },
        { item: 'a, "b"', n: "2" },
        { item: '4" pipe', n: "3" },
      ],
    ],
    [
      'item;n\n3" pipe;1\n4" pipe;2',
      [
        { item: '3" pipe', n: "1" },
        { item: '4" pipe', n: "2" },
      ],
    ],
  ])("the header is found, with no warning, in %j", async (lines, expected) => {
    const { config, warnings } = await single("csv", lines).load();
    expect([config, warnings]).toEqual([expected, []]);
  });

  test("an open quote does not swallow rows up to a bare one", async () => {
    expect(await single("csv", 'item,n\n2" pipe,1\n"cup,1\n3" pipe,2').issue()).toMatchObject({
      code: "syntax",
      at: "config.csv:3:1",
    });
  });
});

describe("YAML", () => {
  const FILES = {
    "a.yaml": "x: a\ndb: { host: a, port: 1 }",
    "b.yaml": "x: b\ny: b\ndb: { user: b }",
    "list.yaml": "[1]",
  };
  const db = { host: "a", port: 1 };
  test.each([
    ["<<: [{ $file: a.yaml }, { $file: b.yaml }]", { x: "a", y: "b", db }],
    ["<<: !include a.yaml\ndb: { port: 2 }", { x: "a", db: { port: 2 } }],
    ["<<: !include a.yaml\n<<: !include b.yaml", { x: "a", y: "b", db }],
    ["<<: [!include a.yaml, { x: c, z: c }]", { x: "a", z: "c", db }],
    ["<<: { $file: b.yaml }\n$file: a.yaml", { x: "a", y: "b", db }],
    ["p: &p { <<: !include a.yaml, db: 1 }\nq: { <<: *p, x: q }", { p: { x: "a", db: 1 }, q: { x: "q", db: 1 } }],
    ["<<: { $file: a.yaml }\ndb: { port: 2 }", { x: "a", db: { host: "a", port: 2 } }],
  ])("a merge key takes an include: %j", async (lines, expected) => {
    expect(await project({ ...FILES, "app.config.yaml": lines }).config()).toEqual(expected);
  });

  test("what is merged keeps its origin, and a fault its line", async () => {
    const app = project({ ...FILES, "app.config.yaml": "s:\n  <<:\n    - !include a.yaml\n    - { z: 1 }" });
    const { explain } = await app.load();
    expect(["s.db.port", "s.z"].map((path) => app.at(explain(path).origin))).toEqual([
      "a.yaml:2:22",
      "app.config.yaml:4:12",
    ]);
    app.remove("a.yaml");
    expect(await app.issue()).toMatchObject({ code: "not-found", path: ["s"], at: "app.config.yaml:3:16" });
    app.write({ "app.config.yaml": "a: 1\n<<: !include list.yaml" });
    expect(await app.issue()).toMatchObject({ code: "directive", origin: { line: 2 } });
  });

  test.each([
    ["a: 1\ntitle: [Leaf\nb: 2\nc: [3]\n", "2:8", "bracket"],
    ["a:\n  b: { c: [1],\n    d: 2\ne: 1\n", "2:6", "bracket"],
    ['title: "Leaf\nb: 2\nc: "x"\n', "1:8", "quote"],
  ])("%j is reported where it opens", async (lines, at, what) => {
    expect(await single("yaml", lines).issue()).toMatchObject({
      at: `config.yaml:${at}`,
      message: expect.stringContaining(`${what} is not closed`),
    });
  });

  test("keys that differ in their dollar signs keep their own text", async () => {
    const lines = "$a: 1.10\n$$a: 2.20\n$$file: 3.30\n$file: { path: gone.yaml, optional: true }";
    const { config, explain } = await single("yaml", lines, { schema: v.record(v.string(), v.string()) }).load();
    expect(config).toEqual({ $a: "1.10", $$a: "2.20", $file: "3.30" });
    expect(Object.keys(config).map((key) => explain([key]).origin.line)).toEqual([1, 2, 3]);
  });
});
