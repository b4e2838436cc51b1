import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";
import { WRITERS } from "../support/writers.mjs";

const aliases = (leaf) =>
  [
    `- &a0 [${Array(9).fill(leaf)}]`,
    ...[1, 2, 3, 4, 5].map((n) => `- &a${n} [${Array(n === 5 ? 50 : 9).fill(`*a${n - 1}`)}]`),
  ].join("\n");
const TREE = "((tree) => (tree = v.union([LEAF, v.array(v.lazy(() => tree))])))()";

test.each([
  [
    "a CSV with one bad column",
    "c.csv",
    `a,b\n${"1,x\n".repeat(200_000)}`,
    "v.array(v.object({ a: v.number(), b: v.number() }))",
  ],
  [
    "a CSV with a column that fails a check",
    "c.csv",
    `a\n${"x\n".repeat(400_000)}`,
    "v.array(v.object({ a: v.pipe(v.string(), v.email()) }))",
  ],
  ["aliases of a value of the wrong type", "c.yaml", aliases("x"), TREE.replace("LEAF", "v.number()")],
  [
    "aliases of a value that fails a check",
    "c.yaml",
    aliases(1),
    TREE.replace("LEAF", "v.pipe(v.number(), v.minValue(2))"),
  ],
])(
  "%s gives the first 10,000 issues and one that says there are more, under a 512 MB heap",
  (_name, file, text, schema) => {
    const program = `
    const v = require("valibot");
    const untrusted = { confineTo: ".", allowCode: false, interpolate: false };
    require("inlay-config").loadConfig({ file: "${file}", schema: ${schema}, ...untrusted }).catch(({ issues }) => {
      console.log(issues.length, issues.filter(({ origin }) => origin.line).length, issues.at(-2).code, issues.at(-1).code);
    });`;
    const { stdout } = project({ [file]: text })
      .installed()
      .node(["--max-old-space-size=512", "-e", program]);
    expect(stdout).toBe("10001 10001 invalid limit\n");
  },
);

test.each([
  [v.record(v.string(), v.number()), {}],
  [v.strictObject({}), {}],
  [v.object({}), { unknownKeys: "error" }],
])("limits.issues can be set, and is not mentioned when it is just enough (%#)", async (schema, options) => {
  const app = project({ "app.config.yaml": "a: x\nb: x\nc: x\nd: x\ne: x" });
  const codes = async (issues) =>
    (await app.error({ schema, limits: { issues }, ...options })).issues.map(({ code }) => code === "limit");
  expect([await codes(2), await codes(4), await codes(5)]).toEqual([
    [false, false, true],
    [false, false, false, false, true],
    Array(5).fill(false),
  ]);
});

test("warnings are bounded too, and do not fail the load", async () => {
  const { warnings } = await project({ "app.config.yaml": "a: 1\nb: 1\nc: 1\nd: 1" }).load({
    schema: v.object({}),
    limits: { issues: 1 },
  });
  expect(warnings.map(({ code }) => code)).toEqual(["unknown-key", "limit"]);
});

test.each(Object.entries(WRITERS))(
  "the count before parsing %s never refuses a file that is within the limit",
  (extension, write) => {
    const app = project();
    const TEXTS = [
      "a, b, [c, d]",
      "x\n- y\n- z\nk: v",
      "{a: 1, b: 2}",
      "<a><b c='d'/></a>",
      "# , ,",
      "it's, it's",
      "a=1",
      "// x, y",
    ];
    const sizeOf = (value) =>
      typeof value === "object" ? Object.values(value).reduce((sum, child) => sum + sizeOf(child), 1) : 1;
    for (let seed = 0; seed < runs(60); seed++) {
      const { pick, times, chance } = randomFrom(seed);
      const text = () => pick(TEXTS.filter((one) => extension !== "ini" || !one.includes("\n")));
      const table = (depth) =>
        Object.fromEntries(
          times(1, 4, (n) => [
            `k${n}`,
            depth > 0 && chance(0.4) ? table(depth - 1) : chance(0.3) ? times(2, 4, text) : text(),
          ]),
        );
      const file = `c.${extension}`;
      app.write({ [file]: write(table(2)) });
      const { config } = app.loadSync({ file });
      expect(app.loadSync({ file, limits: { values: sizeOf(config) } }).config).toEqual(config);
    }
  },
);
