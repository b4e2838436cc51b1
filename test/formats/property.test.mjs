import { readFileSync } from "node:fs";
import fc from "fast-check";
import { ConfigError } from "inlay-config";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { WRITERS } from "../support/writers.mjs";

const leaf = fc.oneof(
  fc.integer(),
  fc.boolean(),
  fc.stringMatching(/^[a-zé0-9][a-z0-9 #;:=,.]{0,6}[a-z0-9]$/),
  fc.constantFrom("007", "true", "1.10", "null"),
);
const key = fc.constantFrom("a", "bee", "poolSize", "d_e", "toString");
const format = fc.constantFrom(...Object.keys(WRITERS));

/** An object, and for each part of it whether that goes into a file of its own. */
const { tree } = fc.letrec((tie) => ({
  tree: fc.record({
    format: fc.option(format, { freq: 3 }),
    fields: fc.uniqueArray(
      fc.tuple(
        key,
        fc.oneof(
          { maxDepth: 4 },
          leaf,
          fc.array(fc.integer(), { minLength: 1, maxLength: 3 }),
          tie("tree"),
          tie("tree"),
        ),
      ),
      { minLength: 1, maxLength: 3, selector: ([name]) => name },
    ),
  }),
}));

const each = ({ fields }, change) => Object.fromEntries(fields.map(([name, child]) => [name, change(child, name)]));
const LEAVES = { string: v.string(), number: v.number(), boolean: v.boolean() };
const valueOfTree = (node) => (node.fields ? each(node, valueOfTree) : node);
const schemaOf = (node) =>
  node.fields ? v.object(each(node, schemaOf)) : Array.isArray(node) ? v.array(v.number()) : LEAVES[typeof node];
const leavesOf = (value, path = []) =>
  typeof value === "object"
    ? Object.entries(value).flatMap(([name, child]) => leavesOf(child, [...path, name]))
    : [[path, value]];

test("a value split over a tree of files loads back equal, and each origin points at its text", async () => {
  const loadsBack = async (root, rootFormat) => {
    const app = project();
    let count = 0;
    const written = (node, folder) => {
      if (!node.fields) return node;
      if (!node.format) return each(node, (child) => written(child, folder));
      const name = `f${count++}`;
      app.write({
        [`${folder}${name}/c.${node.format}`]: WRITERS[node.format](
          each(node, (child) => written(child, `${folder}${name}/`)),
        ),
      });
      return { $file: `${name}/c.${node.format}` };
    };
    const { config, explain, warnings } = await app.load({
      file: written({ ...root, format: rootFormat }, "").$file,
      schema: schemaOf(root),
    });
    expect([JSON.stringify(config), warnings]).toEqual([JSON.stringify(valueOfTree(root)), []]);
    for (const [path, value] of leavesOf(config)) {
      const { file, line, column } = explain(path).origin;
      const text = readFileSync(file, "utf8")
        .split("\n")
        [line - 1].slice(column - 1);
      expect(text.replace(/^["']/, "").slice(0, String(value).length)).toBe(String(value));
    }
  };
  await fc.assert(fc.asyncProperty(tree, format, loadsBack), {
    seed: 6,
    numRuns: Number(process.env.RUNS ?? 200),
    endOnFailure: true,
  });
});

const SAMPLES = {
  json: '{"a": [1, -2.5e3, null], /* c */ "b": {"c": "x\\n\\u00e9"}}',
  json5: "{a: [0x1F, .5, +Infinity,], 'b': {c: 'x\\\ny'}} // c",
  jsonl: '{"a": 1}\n[2, "b"]\n',
  ini: '; c\na = 1\n[b."c.d"]\ne: "f" # c\nl[] = 1\nl[] = 2\n',
  csv: 'sep=;\nTitle\na;b.c;d\n1,5;"x""\ny";\n',
  tsv: 'a\tb\n1\t"2"\n',
  xml: '<?xml version="1.0"?><c a="1"><b>x&amp;</b><b><![CDATA[y]]></b>t<!-- c --></c>',
  env: '# c\nexport A=1\nB="x\ny" # c\nC=a#b\n',
  yaml: "a: &x {b: [1, '2']}\nc:\n  <<: *x\n  d: |\n    e\n",
  toml: 'a = 2024-01-01\n[[b.c]]\nd = { e = [1, "x"] }\n',
};

test.each(Object.entries(SAMPLES))("any mutation of %s gives a value or a ConfigError", async (extension, sample) => {
  const app = project();
  const file = `c.${extension}`;
  const seen = new Set();
  const piece = fc.oneof(
    fc.constantFrom(..."\"'{}[]<>,:;=#&*!.\\/\n\r\t \0-0e$é😀"),
    fc.constantFrom("", "__proto__", "$file", "\ufeff"),
  );
  const survives = (edits, byte) => {
    const text = edits.reduce(
      (now, [at, cut, added]) => now.slice(0, at % (now.length + 1)) + added + now.slice((at % (now.length + 1)) + cut),
      sample,
    );
    app.write({ [file]: Buffer.concat([Buffer.from(text), Buffer.from(byte === null ? [] : [byte])]) });
    try {
      const { config, explain } = app.loadSync({ file });
      const paths = typeof config === "object" && config ? Object.keys(config) : [];
      for (const name of paths) expect(explain([name]).origin.file).toBe(app.path(file));
      seen.add("value");
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      seen.add("error");
    }
  };
  const edits = fc.array(fc.tuple(fc.nat(200), fc.nat(3), piece), { minLength: 1, maxLength: 4 });
  fc.assert(fc.property(edits, fc.oneof({ arbitrary: fc.constant(null), weight: 9 }, fc.nat(255)), survives), {
    seed: 7,
    numRuns: Number(process.env.RUNS ?? 400),
    unbiased: true,
  });
  expect([...seen].sort()).toEqual(["error", "value"]);
});

test("the JSON scanner agrees with JSON.parse", () => {
  const app = project();
  const agrees = (value) => {
    const text = JSON.stringify({ value });
    fc.pre(!/__proto__|"\$|\d{16}/.test(text));
    // The comment keeps JSON.parse from being used.
    app.write({ "c.json": `${text} // c`, "c.json5": text });
    for (const file of ["c.json", "c.json5"])
      expect(app.loadSync({ file, interpolate: false }).config).toEqual(JSON.parse(text));
  };
  fc.assert(fc.property(fc.jsonValue({ stringUnit: "binary" }), agrees), { seed: 8, numRuns: 300 });
});
