import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

test.each([
  ["json", '{ // a\n"a": [1,], /* b */ "b": "//x",}', { a: [1], b: "//x" }],
  [
    "json5",
    "{a: 0x10, 'b': 'x\\\ny', c: +.5, d: -Infinity, \\u0065: '\\x41'}",
    { a: 16, b: "xy", c: 0.5, d: -Infinity, e: "A" },
  ],
  ["yaml", "a: &a { x: 1, y: 1 }\nb: { <<: *a, y: 2 }\nc: no", { a: { x: 1, y: 1 }, b: { x: 1, y: 2 }, c: "no" }],
  ["yaml", "---\na: 1\n---\n", { a: 1 }],
  [
    "ini",
    'pw=x;y#z\nk: v ; note\n# c\nq = " a ; b " # c\npath = C:\\new',
    { pw: "x;y#z", k: "v", q: " a ; b ", path: "C:\\new" },
  ],
  ["ini", '[a.b]\nx=1\n["a.b"]\nx=2\n[a]\nl[]=1\nl[]=2', { a: { b: { x: "1" }, l: ["1", "2"] }, "a.b": { x: "2" } }],
  ["env", "export A=1\nB=\"x\ny\" # c\nC='${A}'", { A: "1", B: "x\ny", C: "${A}" }],
  [
    "xml",
    '<c xmlns="u" a="&lt;"><zip>00501</zip><t k="1"> x </t><d><![CDATA[ <> ]]></d></c>',
    { a: "<", zip: "00501", t: { k: "1", "#text": "x" }, d: " <> " },
  ],
  ["xml", "<c><e>😀</e><h>a</h><h>b</h></c>", { e: "😀", h: ["a", "b"] }],
  ["csv", 'a.b,c,No.\n"x,""y""\nz",,1', [{ a: { b: 'x,"y"\nz' }, "No.": "1" }]],
  ["csv", "a\n1\n2", [{ a: "1" }, { a: "2" }]],
  ["ndjson", '{"a":1}\n\n2\n', [{ a: 1 }, 2]],
])("%s gives the values that are written in %j", async (extension, text, expected) => {
  expect(await single(extension, text).config()).toEqual(expected);
});

test.each([
  ["jsonc", '{"a": 1,\n"b": {"c": 2', 2, /cut off/],
  ["json", '{"a": 1,\n"a": 2}', 2, /already set/],
  ["json", '{\n"a": "C:\\x"}', 2, /backslash/],
  ["json", "{a: 1}", 1, /double quotes/],
  ["yaml", "a: 1\na: 2", 2, /already set/],
  ["yaml", "a: 1\n---\nb: 2", 3, /second YAML document/],
  ["yaml", "a: [1\nb: 2", 1, /bracket is not closed/],
  ["toml", "a = 1\nd = 2023-02-30", 2, /date/],
  ["toml", "a = 1\na = 2", 2, /redefine/],
  ["ini", "a = 1\na = 2", 2, /already set/],
  ["ini", "a = 1\nmore words", 2, /key = value/],
  ["ini", "[a\nb=1", 1, /section/],
  ["ini", 'a = "x', 1, /not closed/],
  ["xml", "<c>\n<a>1</a>", 2, /not closed/],
  ["xml", '<!DOCTYPE c [<!ENTITY e SYSTEM "other.txt">]>\n<c>&e;</c>', 2, /entit/],
  ["xml", '<c a="1">\n<a>2</a></c>', 2, /already set/],
  ["csv", "a,b,A\n1,2,3", 1, /same header/],
  ["csv", "a,a.b\n1,2", 1, /same header/],
  ["csv", 'a,b\n"x\ny",2\n1\n3,4', 4, /1 cells/],
  ["csv", "a,b\n1,2,3\n4,5,6", 2, /3 cells/],
  ["csv", "a\n1,5\n2,5", 2, /2 cells/],
  ["csv", 'a,b\n1,2\n"3,4\n5,6\n7,8', 3, /not closed/],
  ["jsonl", '{"a":1}\n{"a":\n1}', 2, /each line/],
])("%s: %j is a syntax error at line %i", async (extension, text, line, message) => {
  expect(await single(extension, text).issue()).toMatchObject({
    code: "syntax",
    origin: { line },
    message: expect.stringMatching(message),
  });
});

test.each([
  ["json", "// nothing\n"],
  ["json5", "/* nothing */"],
  ["yaml", "# nothing\n---\n"],
  ["toml", "# nothing"],
  ["ini", "; nothing"],
  ["xml", '<?xml version="1.0"?>\n<!-- nothing -->'],
  ["js", "// nothing"],
  ["ts", "// nothing"],
])("an empty or comments-only %s file sets nothing", async (extension, text) => {
  for (const content of ["", " \n", text]) {
    expect(await single(extension, content).config()).toEqual({});
    const app = project({ "app.config.json": { a: { $file: `e.${extension}` } }, [`e.${extension}`]: content });
    expect(await app.config({ defaults: { a: 1 } })).toEqual({ a: 1 });
  }
});

test.each([
  ["PW=ab#cd", { PW: "ab" }, /quote/],
  ["PW ab", {}, /sets nothing/],
  ['PW="ab', { PW: '"ab' }, /not closed/],
])(".env: %s gets a warning", async (text, expected, message) => {
  const { config, warnings } = await project({ ".env": `# c\n${text}` }).load({ file: ".env" });
  expect(config).toEqual(expected);
  expect(warnings).toMatchObject([{ code: "syntax", origin: { line: 2 }, message: expect.stringMatching(message) }]);
});

test("YAML: `no` stays text for a string, and `yes` is true for a boolean", async () => {
  const schema = v.object({ country: v.string(), debug: v.boolean() });
  expect(await single("yaml", "country: no\ndebug: yes", { schema }).config()).toEqual({ country: "no", debug: true });
});

describe("XML lists", () => {
  const hosts = v.object({ hosts: v.array(v.string()) });
  const servers = v.object({ servers: v.array(v.object({ host: v.string() })) });
  test.each([
    ["<c><hosts>a,b</hosts></c>", hosts, { hosts: ["a,b"] }],
    ['<c hosts="a,b"/>', hosts, { hosts: ["a", "b"] }],
    ["<c><hosts/></c>", hosts, { hosts: [] }],
    ["<c><hosts><host>a</host></hosts></c>", hosts, { hosts: ["a"] }],
    ["<c><hosts><host>a</host><host>b</host></hosts></c>", hosts, { hosts: ["a", "b"] }],
    ["<c><servers><host>a</host></servers></c>", servers, { servers: [{ host: "a" }] }],
    ['<c><servers><server host="a"/></servers></c>', servers, { servers: [{ host: "a" }] }],
    ["<all><n>1</n><n>2</n></all>", v.array(v.number()), [1, 2]],
  ])("a list is read from %s", async (text, schema, expected) => {
    expect(await single("xml", text, { schema }).config()).toEqual(expected);
  });

  test("the attribute inlay-file includes a file", async () => {
    const app = project({
      "app.config.xml": '<c>\n<db inlay-file="db.yaml" port="2"/></c>',
      "db.yaml": "host: h\nport: 1",
    });
    expect(await app.config()).toEqual({ db: { host: "h", port: "2" } });
    app.remove("db.yaml");
    expect((await app.issue()).at).toBe("app.config.xml:2:16");
  });
});

test("loose keys match the schema before they are merged, and two spellings of one key are refused", async () => {
  const schema = v.object({ db: v.object({ poolSize: v.number() }) });
  const app = project({ "app.config.yaml": "db: { poolSize: 1 }", "app.config.local.ini": "[DB]\nPool Size = 2" });
  expect(await app.load({ schema })).toMatchObject({ config: { db: { poolSize: 2 } }, warnings: [] });
  app.write({ "app.config.local.ini": "[db]\npool_size = 2\npool-size = 3" });
  expect((await app.issue({ schema })).at).toBe("app.config.local.ini:3:13");
});

test("a custom format is searched for, can include, and fails as a syntax issue", async () => {
  const app = project({ "app.config.HCL": '{"a": {"$file": "a.json"}}', "a.json": "1" });
  const formats = { ".hcl": { parse: (text, file) => ({ ...JSON.parse(text), file }) } };
  expect(await app.config({ formats })).toEqual({ a: 1, file: app.path("app.config.HCL") });
  app.write({ "app.config.HCL": "{" });
  expect(await app.issue({ formats })).toMatchObject({ code: "syntax", at: "app.config.HCL" });
});

test("positions in JSON5 see past brackets and quotes in strings and comments", async () => {
  const text = `// ] "\n{ /* } */ a: ['}', "\\"]", {}], 'b\\x41' /* : */ : { // {\n c: [0,1.50/**/,], }, }`;
  const { config, explain } = await single("json5", text, {
    schema: v.looseObject({ bA: v.object({ c: v.array(v.string()) }) }),
  }).load();
  expect([config.bA.c, explain("bA.c.1").origin]).toMatchObject([["0", "1.50"], { line: 3, column: 8 }]);
});

test.each(['a."$unset" = {}', 'a."$file" = { path = "x", optional = {} }'])(
  "TOML's %s is refused, though its tables have no toString",
  async (text) => {
    expect((await single("toml", text).issue()).code).toBe("directive");
  },
);

test("an unknown column is reported once, not for each row", async () => {
  const { warnings } = await single("csv", "a,note\n1,x\n2,y", { schema: v.array(v.object({ a: v.number() })) }).load();
  expect(warnings).toMatchObject([{ path: [0, "note"], origin: { line: 2 } }]);
});
