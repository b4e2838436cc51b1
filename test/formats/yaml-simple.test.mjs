import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

const SCALARS =
  `a|a b|a  b |é|東京|1|-1|-0|+1|007|1.10|1.|.5|1e3|1_000|0x1F|0o7|0b1|.inf|-.INF|.nan|1.2.3|30s|e5|-a|--a|-|.|true|True|tRue|FALSE|null|NULL|~|~a|no|<<|=|a#b|a #b|a:b|a: b|a:|:a|?a|a?|a,b|a]|http://h/p|\${A:-b}|it's|"a"|"a #b" #c|"a"b|"a"#b|"a\\n"|'a'|'a''b'|''|"|[]|{}|[ ]|[a, 1]|[a,]|[a:b, -1]|[a: b]|[a, - b]|[a] #c|[[a]]|{a: 1, b: x y}|{a:1}|{a: }|{a: 1, a: 2}|&x a|*x|!!str 1|>|@a|%a|12345678901234567890|2024-01-01|12:30|#c|["a", 'b']|["a,b" , 1]|["a"b]|[a"b, c"]|[a,,b]|[,]|["a" #c]|["]", "#"] #c|[a}|{"a": "b"}|{"a":1}|{'a b': 1, a b: 2}|["a": 1]|["a\\"", ""]|"\\u00e9\\/\\\\"|"\\ud83d"|"\\x41"|"\\q"|a # x — 😀 ✔️|😀|a–b|'a' 'b'|`.split(
    "|",
  );

const scalar = fc.oneof(
  { arbitrary: fc.constantFrom(...SCALARS), weight: 4 },
  fc.string({ unit: fc.constantFrom(..."ae01 .-+:#,'\"[]{}~_"), maxLength: 5 }),
);
const blockText = fc.record({
  head: fc.constantFrom("|", "|-", ">", ">-", "|+", "| #c", "&x |"),
  text: fc.array(fc.constantFrom("a", "b c ", "", " ", " d", "# e", "f: g", "- h"), { minLength: 1, maxLength: 4 }),
  step: fc.nat(2),
});
const linked = fc.constantFrom("&x 1", "&y [a]", "&x {a: 1, b: 2}", "&x", "*x", "*x", "*x #c", "*y", "&y *x", "*x a");
const key = fc.constantFrom(
  "<<",
  "a",
  "b",
  "c.d",
  "e-f",
  "$g",
  "true",
  "null",
  "toString",
  '"a"',
  "'b'",
  '"x: y"',
  '"<<"',
  '"\\u003c<"',
  '""',
  "'it''s'",
  '"__proto__"',
  '"1"',
);
const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    scalar,
    linked,
    blockText,
    fc.record({ items: fc.array(tie("node"), { minLength: 1, maxLength: 2 }), step: fc.nat(2) }),
    fc.record({
      pairs: fc.array(fc.tuple(key, tie("node")), { minLength: 1, maxLength: 3 }),
      head: fc.constantFrom("", "", "", "&x"),
      step: fc.integer({ min: 1, max: 3 }),
    }),
  ),
}));

const indented = (lines, step) => lines.map((line) => " ".repeat(step) + line);
function linesOf(value) {
  if (typeof value === "string") return [value];
  if (value.text) return value.text;
  if (value.items)
    return value.items.flatMap((item) => linesOf(item).map((line, index) => (index ? "  " : "- ") + line));
  return value.pairs.flatMap(([name, child]) =>
    typeof child === "string"
      ? [`${name}: ${child}`]
      : [`${name}: ${child.head ?? ""}`.trim(), ...indented(linesOf(child), child.step)],
  );
}

test("the short path for simple YAML gives what the full parser gives", () => {
  const app = project();
  const outcome = (text) => {
    app.write({ "c.yaml": text });
    try {
      return { config: app.loadSync({ file: "c.yaml", interpolate: false }).config };
    } catch (error) {
      return { code: error.issues[0].code };
    }
  };
  let loaded = 0;
  const agrees = (value, slip, isAnchored) => {
    const lines = [...(isAnchored && value.pairs ? ["z: &x", "  b: 0", "  y: 0"] : []), ...linesOf(value)];
    if (slip) lines.splice(slip.at % (lines.length + 1), 0, " ".repeat(slip.indent) + slip.line);
    // The end marker is more than the short path reads.
    const [short, full] = [outcome(`${lines.join("\n")}\n`), outcome(`${lines.join("\n")}\n...\n`)];
    expect(short).toEqual(full);
    expect(inspect(short, { depth: 9 }), "the order of keys").toBe(inspect(full, { depth: 9 }));
    if (short.config) loaded++;
  };
  const slip = fc.record({
    at: fc.nat(9),
    indent: fc.nat(4),
    line: fc.constantFrom("", "# c", "x", "x: 1", "x:", "- x", "-", "---"),
  });
  fc.assert(fc.property(node, fc.option(slip, { freq: 2 }), fc.boolean(), agrees), {
    seed: 9,
    numRuns: Number(process.env.RUNS ?? 2500),
    unbiased: true,
  });
  expect(loaded).toBeGreaterThan(800);
});

test("everyday text does not load the full parser", () => {
  const app = project({
    "c.yaml": `# ports — the 🚀 ones\n"a b": ["x", 'y, z']\n'c': "line\\n\\u00e9"\n`,
    "main.cjs": `const { config } = require("inlay-config").loadConfigSync({ file: "c.yaml" });
      console.log(JSON.stringify([config, Object.keys(require.cache).some((file) => file.includes("js-yaml"))]));`,
  }).installed();
  expect(JSON.parse(app.node(["main.cjs"]).stdout)).toEqual([{ "a b": ["x", "y, z"], c: "line\né" }, false]);
});
