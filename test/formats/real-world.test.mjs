import { getProperties } from "properties-file";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { project, single } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const texts = v.array(v.string());
const PROPERTIES = { formats: { ".properties": "properties" } };

test.each([
  [
    "xml",
    "<c>\n  <!-- a -->\n  <db>\n    <!-- b -->\n    h<!-- c -->ost\n  </db>\n  <l>\n<!-- d -->\n</l></c>",
    { db: "host", l: "" },
  ],
  ["ini", "needs =\n  left>=1.0\n  # note\n  right = 2\nnext = 1", { needs: "left>=1.0\nright = 2", next: "1" }],
  [
    "ini",
    "a = one\n  two\n\n  b==1\n  http://h\n  T :: U\n  --x=1\n  c = 2",
    { a: "one\ntwo\n\nb==1\nhttp://h\nT :: U\n--x=1", c: "2" },
  ],
  ["ini", "a = 1\n  [s]\n  b = 2\n  skip-networking ; note", { a: "1", s: { b: "2", "skip-networking": true } }],
  ["ini", "@acme:registry=https://r/\n//r/:_authToken=t", { "@acme:registry": "https://r/", "//r/:_authToken": "t" }],
  [
    "ini",
    "a = 1\nurl: http://h/?x=1\nrun: X=1 go\nidmap * : backend = tdb",
    { a: "1", url: "http://h/?x=1", run: "X=1 go", "idmap * : backend": "tdb" },
  ],
  ["ini", `cmd = "a b" "c d" ; note\nb = 'it's'\nc = "{"x":1}"`, { cmd: '"a b" "c d"', b: "it's", c: '{"x":1}' }],
  [
    "csv",
    ",role\nann,admin\nbob,user",
    [
      { "(column 1)": "ann", role: "admin" },
      { "(column 1)": "bob", role: "user" },
    ],
  ],
  ["csv", "tags\na;b\nc\nd;e;f", [{ tags: "a;b" }, { tags: "c" }, { tags: "d;e;f" }]],
  ["csv", "tags\na;b", [{ tags: "a;b" }]],
  ["csv", 'tags\n"a"\n"b";', [{ tags: "a" }, { tags: "b" }]],
  ["csv", "sep=,\ntags\na;b\nc;d", [{ tags: "a;b" }, { tags: "c;d" }]],
  ["csv", "Prices\nitem;price\ntea;4", [{ item: "tea", price: "4" }]],
  [
    "properties",
    "a.b = 1\nl[1]:y\nl[0] x\\\n  z\nm[p.q]=\\u0041\nlog=on\nlog.level=2",
    { a: { b: "1" }, l: ["xz", "y"], m: { "p.q": "A" }, log: { "#text": "on", level: "2" } },
  ],
])("%s as other programs write it loads with no warning: %j", async (extension, text, config) => {
  expect(await single(extension, text, PROPERTIES).load()).toMatchObject({ config, warnings: [] });
  expect(await single(extension, text, PROPERTIES).config()).toEqual(config);
});

test.each([
  ["csv", "tags\na;b\nc;d", 1, /one column, or a title/],
  ["ini", "a = 1\nb = 2\na = 3", 3, /already set/],
  ["yaml", "a: 1\nb: 2\nid: {{ x }}", 3, /needs quotes/],
  ["yaml", "a: 1\nb: !Ref other", 2, /!Ref/],
  ["yaml", "a: 1\npassword: !secret db", 2, /!secret/],
  ["yaml", "password: !hunter", 1, /^(?!.*hunter)/],
  ["jsonl", '[\n{"a":1},\n{"a":2}\n]', 1, /one JSON array/],
  ["properties", "l[0]=a\nl[2]=b", 2, /skips a position/],
  ["properties", "a=1\nb=C:\\users", 2, /four hexadecimal/],
])("%s: %j is refused at line %i", async (extension, text, line, message) => {
  const issue = await single(extension, text, PROPERTIES).issue();
  expect(issue).toMatchObject({ code: "syntax", origin: { line }, message: expect.stringMatching(message) });
});

test.each([
  ["ini", "a = 1\ncolor = #f00", { a: "1", color: "" }, /starts a comment/],
  ["csv", "Full name\nSmith;John\nDoe;Jane", [{ Smith: "Doe", John: "Jane" }], /taken for the header/],
  ["properties", "a=1\na=2", { a: "2" }, /last one counts/],
])("%s: %j loads with a warning", async (extension, text, config, message) => {
  const warnings = [{ origin: { line: 2 }, message: expect.stringMatching(message) }];
  expect(await single(extension, text, PROPERTIES).load()).toMatchObject({ config, warnings });
});

test("where a list is asked for, an INI value's lines and a repeated key are its elements", async () => {
  const schema = v.object({ needs: texts, port: v.array(v.number()), one: v.union([v.number(), texts]), pair: texts });
  const text = "needs =\n  a>=1,<2\n\n  b\nport = 1\none = x\nport = 2\none = y\npair = a, b";
  const { config, explain } = await single("ini", text, { schema }).load();
  expect(config).toEqual({ needs: ["a>=1,<2", "b"], port: [1, 2], one: ["x", "y"], pair: ["a", "b"] });
  expect(explain("port.1").origin.line).toBe(7);
  expect(await single("ini", "a = 1\na = 2", { schema: v.object({ a: v.string() }) }).issue()).toMatchObject({
    at: "config.ini:2:5",
  });
});

test("a column with no name is an unknown one", async () => {
  const schema = v.array(v.object({ role: v.string() }));
  const { config, warnings } = await single("csv", ",role\nann,admin\nbob,user", { schema }).load();
  expect([config, warnings.map(({ code }) => code)]).toEqual([[{ role: "admin" }, { role: "user" }], ["unknown-key"]]);
});

test.each([
  'cmd: [\n  "a",\n  b\n]\nnext: 1',
  "a:\n  env: {\n    X: 1, # one ]\n  }\n  b: [\n    it's,\n    [\n      'x]'\n    ]\n  ]",
  "text: |\n  x: [\n  ]\nlist:\n- [\n  1\n]\n- k: &a [ # note\n    2,\n\n  ]",
])("YAML with a closing bracket at its key's indent loads as in the yaml package: %j", async (text) => {
  expect(await single("yaml", text).config()).toEqual(parseYaml(text));
});

test("a value after such a bracket keeps its line", async () => {
  const schema = v.object({ cmd: texts, n: v.number() });
  expect((await single("yaml", "cmd: [\n  a\n]\nn: x", { schema }).issue()).at).toBe("config.yaml:4:4");
});

test("YAML's !include does what $file does, in each of its forms", async () => {
  const text = "a: !include db.yaml\nb: !include [db.yaml, x.json]\nc: !include { path: db.yaml, pick: h }";
  const app = project({ "app.config.yaml": text, "db.yaml": "h: 1", "x.json": { x: 2 } });
  expect(await app.config()).toEqual({ a: { h: 1 }, b: { h: 1, x: 2 }, c: 1 });
  app.write({ "app.config.yaml": "a: 1\nb: !include gone.yaml" });
  expect(await app.issue()).toMatchObject({ code: "not-found", path: ["b"], at: "app.config.yaml:2:13" });
});

test("a word of `as` takes no dot", async () => {
  const app = project({ "app.config.yaml": "$file: { glob: 'r/*', as: .map }", "r/a.json": "1" });
  expect((await app.issue()).code).toBe("directive");
});

describe("formats by name", () => {
  test("an extension can be given a built-in format, which the search then tries", async () => {
    expect(await project({ "app.config.cfg": "a = 1" }).config({ formats: { ".cfg": "ini" } })).toEqual({ a: "1" });
    await expect(project().load({ formats: { ".cfg": "inni" } })).rejects.toThrow(TypeError);
  });

  test("a .properties file stays text unless its format is named, and the error says so", async () => {
    const app = project({ "app.config.yaml": "db: { $file: db.properties }", "db.properties": "pool-size=5" });
    expect(await app.config()).toEqual({ db: "pool-size=5" });
    const schema = v.object({ db: v.object({ poolSize: v.number() }) });
    expect((await app.issue({ schema })).message).toContain("format: properties");
    app.write({ "app.config.yaml": "db: { $file: { path: db.properties, format: properties } }" });
    expect(await app.config({ schema })).toEqual({ db: { poolSize: 5 } });
  });
});

test("random .properties files give what the properties-file package gives", async () => {
  const app = project();
  const parts = [
    "a",
    "b",
    "é",
    " ",
    "\t",
    "=",
    ":",
    "\n",
    "\n",
    "#",
    "!",
    "\\\n",
    "\\\n  ",
    "\\\\",
    "\\ ",
    "\\=",
    "\\n",
    "\\u0041",
    "\\q",
  ];
  for (let seed = 0; seed < runs(500); seed++) {
    const { times, pick } = randomFrom(seed);
    // The package and Java part ways on a line that starts with a join.
    const text = `k${times(1, 14, () => pick(parts)).join("")}z`.replace(/^([ \t]*)\\\n/gm, "$1k\\\n");
    app.write({ "c.properties": text });
    expect(app.loadSync({ file: "c.properties", ...PROPERTIES }).config, JSON.stringify(text)).toEqual(
      getProperties(text),
    );
  }
});

test.each(["^bad request: x", "mail[to=x]"])("INI: an indented %s continues a value", async (line) => {
  expect(await single("ini", `a = first\n    ${line}\nb = 1`).config()).toEqual({ a: `first\n${line}`, b: "1" });
});
