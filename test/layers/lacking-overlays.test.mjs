import { mergeBy, movedFrom } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project } from "../support/project.mjs";

const MAIN = "app.config.yaml";
const PRODUCTION = { NODE_ENV: "production" };

test("with the option file, NODE_ENV's overlay stays out, with a warning that profile: false silences", async () => {
  const app = project({ [MAIN]: "a: 1", "app.config.production.yaml": "a: 2" });
  const { config, warnings } = await app.load({ file: MAIN, env: PRODUCTION });
  expect([config, warnings]).toMatchObject([
    { a: 1 },
    [{ code: "not-found", message: expect.stringContaining("was left out") }],
  ]);
  expect((await app.load({ file: MAIN, env: PRODUCTION, profile: false })).warnings).toEqual([]);
});

describe("requireOverlay", () => {
  test("makes a missing overlay an issue, only in the profiles that it names", async () => {
    const app = project({ [MAIN]: "a: 1" });
    const requireOverlay = ["production"];
    expect(await app.issue({ requireOverlay, env: PRODUCTION })).toMatchObject({
      code: "not-found",
      message: expect.stringContaining("app.config.production.*"),
    });
    expect(await app.config({ requireOverlay, env: { NODE_ENV: "test" } })).toEqual({ a: 1 });
    app.write({ "app.config.production.json": "{}" });
    expect(await app.config({ requireOverlay, env: PRODUCTION })).toEqual({ a: 1 });
  });

  test("does the same for an include, at its line", async () => {
    const app = project({
      [MAIN]: "db:\n  $file: { path: db.yaml, overlays: true, requireOverlay: [production] }",
      "db.yaml": "a: 1",
    });
    expect(await app.issue({ env: PRODUCTION })).toMatchObject({
      code: "not-found",
      at: expect.stringMatching(/^app\.config\.yaml:2/),
    });
  });
});

test("$append warns if it repeats an id of a mergeBy list", async () => {
  const app = project({ [MAIN]: "list: [{ id: a }]", "app.config.local.yaml": "list: { $append: [{ id: a }] }" });
  const { warnings } = await app.load({
    schema: v.object({ list: mergeBy(v.array(v.object({ id: v.string() })), "id") }),
  });
  expect(warnings.map(({ origin }) => app.at(origin))).toEqual([expect.stringContaining("app.config.local.yaml:1")]);
});

test("an include's overlay with a key's new name wins over the include with its old one", async () => {
  const app = project({
    [MAIN]: "db: { $file: { path: db.yaml, overlays: true } }",
    "db.yaml": "server: a",
    "db.production.yaml": "host: b",
  });
  const schema = v.object({ db: v.object({ host: movedFrom(v.string(), "db.server") }) });
  expect(await app.config({ schema, env: PRODUCTION })).toEqual({ db: { host: "b" } });
});

test("a missing key points at its section, or at no line of the main file", async () => {
  const app = project({ [MAIN]: "a: 1\ndb:\n  b: 1", "app.config.production.yaml": "a: 2" });
  const schema = v.object({ a: v.number(), c: v.number(), db: v.object({ b: v.number(), d: v.number() }) });
  const { issues } = await app.error({ schema, env: PRODUCTION });
  expect(issues.map(({ origin }) => app.at(origin))).toEqual([MAIN, expect.stringMatching(/^app\.config\.yaml:[23]:/)]);
});
