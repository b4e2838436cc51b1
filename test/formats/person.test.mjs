import * as v from "valibot";
import { expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

const Person = v.object({
  name: v.string(),
  age: v.pipe(v.number(), v.integer(), v.minValue(1)),
  email: v.pipe(v.string(), v.email()),
});
const person = { name: "Example", age: 30, email: "a@example.com" };
const bad = { age: -30, email: "nope" };

const lines = (value, line) => Object.entries(value).map(([key, item]) => line(key, item));
const pretty = (value) => JSON.stringify(value, null, 2);

/** Each writes one key on a line. */
const OBJECTS = {
  json: pretty,
  jsonc: (value) => `/* note */ ${pretty(value)}`,
  json5: (value) => `{\n${lines(value, (key, item) => `${key}: ${JSON.stringify(item)},`).join("\n")}\n}`,
  toml: (value) => lines(value, (key, item) => `${key} = ${JSON.stringify(item)}`).join("\n"),
  yaml: (value) => lines(value, (key, item) => `${key}: ${item}`).join("\n"),
  xml: (value) => `<person>\n${lines(value, (key, item) => `<${key}>${item}</${key}>`).join("\n")}\n</person>`,
  ini: (value) => lines(value, (key, item) => `${key} = ${item}`).join("\n"),
  env: (value) => lines(value, (key, item) => `${key}=${item}`).join("\n"),
};

const table = (separator) => (rows) =>
  [Object.keys(person), ...rows.map((row) => Object.keys(person).map((key) => row[key]))]
    .map((cells) => cells.join(separator))
    .join("\n");
const LISTS = {
  json: pretty,
  jsonl: (rows) => rows.map((row) => JSON.stringify(row)).join("\n"),
  csv: table(","),
  tsv: table("\t"),
};

const CASES = [
  ...Object.entries(OBJECTS).map(([format, write]) => ({ format, write, schema: Person, wrap: (value) => value })),
  ...Object.entries(LISTS).map(([format, write]) => ({
    format,
    write,
    schema: v.array(Person),
    wrap: (value) => [person, value],
  })),
];

test.each(CASES)("a person loads from $format", async ({ format, write, schema, wrap }) => {
  expect(await single(format, write(wrap(person)), { schema }).config()).toEqual(wrap(person));
});

test.each(CASES)("three faults in $format give three issues", async ({ format, write, schema, wrap }) => {
  const { issues } = await single(format, write(wrap(bad)), { schema }).error();
  expect(issues.map(({ path }) => path.at(-1))).toEqual(["name", "age", "email"]);
});

test.each(CASES)(
  "a bad value in $format two includes down is at its own line",
  async ({ format, write, schema, wrap }) => {
    const text = write(wrap({ ...person, age: -30 }));
    const app = project({
      "app.config.yaml": "a:\n  $file: sub/mid.json",
      "sub/mid.json": `{"b": {"$file": "p.${format}"}}`,
      [`sub/p.${format}`]: text,
    });
    const { at, origin } = await app.issue({ schema: v.object({ a: v.object({ b: schema }) }) });
    const before = text.slice(0, text.indexOf("-30")).split("\n");
    expect(at).toBe(`sub/p.${format}:${before.length}:${before.at(-1).length + 1}`);
    expect(origin.includedFrom.map(app.at)).toEqual(["sub/mid.json:1:17", "app.config.yaml:2:10"]);
  },
);
