// Each scanner is fed long runs of its own special characters. Processor time is counted, so a busy machine changes little.
import { byteSize, duration, secret, timestamp } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const SPACE = [" ", "\t", "\n", "a", "1", "\\", '"', "'"];
const IN_VALUES = [
  ...SPACE,
  "password=",
  "password={",
  'password="',
  "?sig=",
  ";",
  "&",
  ",",
  "://",
  "http://",
  "a:",
  "@",
  "/",
  "--token ",
  '"token":"',
  "Bearer ",
  "-----BEGIN ",
  ".",
  "1s",
  "{",
  "[",
];
const asFile = (name) => (app, text) => {
  app.write({ [name]: text });
  return { file: name, formats: { ".properties": "properties" } };
};
const asVariable = (schema) => (_, text) => ({ schema: v.object({ a: schema }), env: { APP_A: text } });
const echo = v.pipe(
  v.string(),
  v.check(
    () => false,
    ({ input }) => `no: ${input}`,
  ),
);

/** What each is given, and how. */
const SCANNERS = {
  "a public value": [IN_VALUES, asVariable(v.string())],
  "a transformed secret": [
    IN_VALUES,
    (_, text) => ({
      schema: v.pipe(
        v.any(),
        v.transform((all) => ({ ...all, b: `${text}${text}!` })),
      ),
      defaults: { token: text },
    }),
  ],
  "a secret in a message": [IN_VALUES, asVariable(secret(echo))],
  "a value to convert": [
    [...IN_VALUES, "1.", "-", "e"],
    asVariable(v.union([v.number(), v.date(), duration(), byteSize(), timestamp(), v.array(v.null())])),
  ],
  "a key": [
    [...IN_VALUES, "A", "aA", "_"],
    (_, text) => ({ schema: v.object({ a: v.string() }), defaults: { [text]: 1 } }),
  ],
  "a variable's name": [
    ["_", "__", "a_", "a__", "a.", "A", "_PORT"],
    (_, text) => ({ schema: v.object({ a: v.unknown() }), env: { [`APP_A_${text}`]: "1" } }),
  ],
  placeholders: [
    [...SPACE, "${", "${A:-", "${A:-{}", "$${", "}", "{", "${A:-x}", "${self:", "$", "a."],
    (app, text) => asFile("c.json")(app, JSON.stringify({ a: text })),
  ],
  json5: [[...SPACE, "/*", "//", "[", "{", ",", ":", '\\"'], asFile("c.json5")],
  rc: [[...SPACE, "{", '\\"', "//", ":"], asFile("c")],
  yaml: [[...SPACE, "- ", "a: ", "[", "]", "&a ", "!a ", "#", "<<: ", "|", ":"], asFile("c.yaml")],
  toml: [[...SPACE, "a.", "[", "=", "#", '"""', "a = "], asFile("c.toml")],
  ini: [[...SPACE, "[", "]", ".", "=", ":", ";", ' "a"', "a = ", "\n  b = 1"], asFile("c.ini")],
  xml: [[...SPACE, "<", "<?xml", "<!--", "<a ", "&", ">", "<![CDATA["], asFile("c.xml")],
  csv: [[...SPACE, ",", ";", '""', 'a"', "."], asFile("c.csv")],
  properties: [[...SPACE, "\\\n", "=", ".", "[", "[0]", "\\u"], asFile("c.properties")],
  dotenv: [
    [...SPACE, "A=", "export ", "#", "`", '\\"', "${A}", "\\$"],
    (app, text) => app.write({ ".env": text }) ?? { dotenv: { expand: true } },
  ],
};

function costOf(work) {
  const before = process.cpuUsage();
  try {
    work();
  } catch (error) {
    if (error.name !== "ConfigError") throw error;
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

test.each(Object.entries(SCANNERS))("the cost of %s grows with its length, and no faster", (_, [signs, give]) => {
  const app = project();
  const slow = [];
  for (let seed = 1; seed <= signs.length + runs(25); seed++) {
    const { pick, times } = randomFrom(seed);
    const [start, run, end] = [
      times(0, 2, () => pick(signs)).join(""),
      signs[seed - 1] ?? pick(signs) + pick(signs),
      pick(["", "x", ...signs]),
    ];
    const cost = (length) =>
      costOf(() => app.loadSync(give(app, start + run.repeat(length / run.length) + end)).redacted());
    // Ten times the length may cost thirty times as much. A square would cost a hundred.
    const isSlow = (large = cost(40_000)) => large > 150 && large > 150 + 30 * cost(4000);
    if (isSlow() && isSlow()) slow.push([start, run, end]);
  }
  expect(slow.map((one) => JSON.stringify(one)).join(" ")).toBe("");
});

test("a value of 10 MB that looks like JSON is redacted", async () => {
  const { redacted } = await project().load({
    defaults: { text: `{"a":"${"x".repeat(1e7)}","token":"${"y\\n".repeat(1e6)}"}` },
  });
  expect(redacted().text.slice(-24)).toBe('x","token":"[redacted]"}');
});
