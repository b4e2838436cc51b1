// What the third release read in one way and 1.0.0 in another, where the earlier reading was not wrong.
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";

test("a glob's [ab] is a pattern, also beside a folder of that name", async () => {
  const app = project({
    "app.config.yaml": 'x: { $file: { glob: "[ab]/*.yaml" } }',
    "a/1.yaml": "1",
    "[ab]/2.yaml": "2",
  });
  expect(await app.config()).toEqual({ x: [2, 1] });
});

test("0o17 in a variable is text for a union that takes text, and else a number", async () => {
  const schema = v.object({ a: v.union([v.number(), v.string()]), b: v.number() });
  expect(await project().config({ schema, env: { APP_A: "0o17", APP_B: "0o17" } })).toEqual({ a: "0o17", b: 15 });
});

test("--c++=b sets the key c++, and --tags+=b still appends", async () => {
  const schema = v.object({ "c++": v.string(), tools: v.record(v.string(), v.string()), tags: v.array(v.string()) });
  const argv = ["--c++=b", "--tools.g++=c", "--tags+=b"];
  expect(await project().config({ schema, argv, defaults: { tags: ["a"] } })).toEqual({
    "c++": "b",
    tools: { "g++": "c" },
    tags: ["a", "b"],
  });
});

test('pick: ["${a}"] picks the key of that name while the variable is not set', async () => {
  const app = project({ "app.config.yaml": 'x: { $file: { path: b.yaml, pick: ["${a}"] } }', "b.yaml": '"${a}": 1' });
  expect(await app.config()).toEqual({ x: 1 });
  app.write({ "b.yaml": "k: 2" });
  expect((await app.issue()).message).toContain("the variable a is not set");
});
