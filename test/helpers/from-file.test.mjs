import { after, before, fromFile } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

const Model = v.object({
  text: v.string(),
  n: v.optional(v.number(), 0),
  next: v.optional(v.lazy(() => fromFile(Model))),
});
const schema = v.object({ model: fromFile(Model) });
const model = { text: "1.10", n: 2 };
const FILE = { "m.yaml": "text: 1.10\nn: '2'" };

test.each(["m.yaml", model, { $file: "m.yaml" }])("fromFile gives the same value for %j", async (given) => {
  expect(await project({ "app.config.json": { model: given }, ...FILE }).config({ schema })).toEqual({ model });
});

test("under plain v.parse a path is relative to the working folder, and an issue points into the file", () => {
  const program = `
    const v = require("valibot");
    const schema = v.object({ model: require("inlay-config/schema").fromFile(v.object({ n: v.number() })) });
    const bad = v.safeParse(schema, { model: "bad.yaml" }).issues[0];
    console.log(JSON.stringify([v.parse(schema, { model: "m.yaml" }), v.parse(schema, { model: { n: 2 } }), v.getDotPath(bad), bad.message]));`;
  const { stdout } = project({ ...FILE, "bad.yaml": "n: x" })
    .installed()
    .node(["-e", program]);
  expect(JSON.parse(stdout)).toEqual([
    { model: { n: 2 } },
    { model: { n: 2 } },
    "model.n",
    'expected a number, got "x" (bad.yaml:1:4)',
  ]);
});

test("paths nest, each relative to its own file, and an error points into the last", async () => {
  const app = project({
    "app.config.yaml": "model: a/m.yaml",
    "a/m.yaml": "text: a\nnext: b/m.yaml",
    "a/b/m.yaml": "text: b",
  });
  const { config, files, explain } = await app.load({ schema });
  expect(config.model.next).toEqual({ text: "b", n: 0 });
  expect(files).toContain(app.path("a/b/m.yaml"));
  expect(app.at(explain("model.next.text").origin)).toBe("a/b/m.yaml:1:7");
  app.write({ "a/b/m.yaml": "text: b\nn: x" });
  const { at, path, origin } = await app.issue({ schema });
  expect([at, path, origin.includedFrom.map(app.at)]).toEqual([
    "a/b/m.yaml:2:4",
    ["model", "next", "n"],
    ["a/m.yaml:2:7", "app.config.yaml:1:8"],
  ]);
});

test("an overlay or a variable changes one key inside, and a variable may name the file", async () => {
  const app = project({ "app.config.yaml": "model: m.yaml", "app.config.local.yaml": "model: { n: 5 }", ...FILE });
  expect(await app.config({ schema })).toEqual({ model: { text: "1.10", n: 5 } });
  expect(await app.config({ schema, env: { APP_MODEL__TEXT: "t" } })).toEqual({ model: { text: "t", n: 5 } });
  expect(await project(FILE).config({ schema, env: { APP_MODEL: "m.yaml" } })).toEqual({ model });
  expect(await project().config({ schema, env: { APP_MODEL: JSON.stringify(model) } })).toEqual({ model });
});

test("a default path is used unless a layer gives the value", async () => {
  const withDefault = v.object({ model: v.optional(fromFile(Model), "m.yaml") });
  expect(await project(FILE).config({ schema: withDefault })).toEqual({ model });
  expect(await project().config({ schema: withDefault, overrides: { model } })).toEqual({ model });
  expect((await project().issue({ schema: withDefault })).code).toBe("not-found");
});

test.each([
  ["gone.yaml", "not-found", "cannot find gone.yaml"],
  ["folder", "unreadable", "it is a folder"],
  ["loop.yaml", "unreadable", "links form a loop"],
  ["cycle.yaml", "cycle", "cycle.yaml:2:7 includes cycle.yaml"],
  ["broken.json", "syntax", "cut off"],
])("%s gets a message of its own", async (file, code, message) => {
  const app = project({
    "app.config.json": { model: file },
    "folder/x": "",
    "cycle.yaml": "text: a\nnext: cycle.yaml",
    "broken.json": "{",
  });
  app.link("loop.yaml", "loop.yaml");
  expect(await app.issue({ schema })).toMatchObject({ code, message: expect.stringContaining(message) });
});

test("it works in lists, records, unions, pipes and other helpers, and for text", async () => {
  const all = v.object({
    list: v.array(fromFile(Model)),
    map: v.record(v.string(), fromFile(Model)),
    either: v.union([v.literal("off"), fromFile(Model)]),
    piped: v.pipe(
      v.string(),
      v.transform((name) => `${name}.yaml`),
      fromFile(Model),
    ),
    named: before(fromFile(Model), (name) => `${name}.yaml`),
    text: after(fromFile(v.string()), (text) => text.toUpperCase()),
  });
  const given = {
    list: ["../m.yaml"],
    map: { a: "../m.yaml" },
    either: "../m.yaml",
    piped: "../m",
    named: "../m",
    text: "t.txt",
  };
  const app = project({ ...FILE, "c/c.json": given, "c/t.txt": "words\n" });
  expect(await app.config({ schema: all, file: "c/c.json" })).toEqual({
    list: [model],
    map: { a: model },
    either: model,
    piped: model,
    named: model,
    text: "WORDS",
  });
});

test("a file that names others can be used twice, and each use is whole and independent", async () => {
  const app = project({ "app.config.yaml": "[a.yaml, a.yaml]", "a.yaml": "text: a\nnext: m.yaml", ...FILE });
  const config = await app.config({ schema: v.array(fromFile(Model)), env: { APP_1__NEXT__N: "3" } });
  expect(config.map(({ next }) => next)).toEqual([model, { ...model, n: 3 }]);
});
