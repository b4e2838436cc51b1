import { duration, exposed, fromFile, secret } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project, single } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";

const Tagged = v.variant("type", [
  v.object({ type: v.literal("a"), x: exposed(v.string()) }),
  v.object({ type: v.literal("b"), x: v.string() }),
]);

test.each([
  ["nothing is marked", v.object({ a: v.string() }), "a: x", {}],
  [
    "a section, with all below it",
    v.object({ a: exposed(v.object({ b: v.object({ wait: duration() }) })), c: v.string() }),
    "a: { b: { wait: 1s } }\nc: x",
    { a: { b: { wait: 1000 } } },
  ],
  [
    "a key in each element",
    v.object({ a: v.array(v.object({ b: exposed(v.string()), c: v.string() })) }),
    "a: [{ b: x, c: y }]",
    { a: [{ b: "x" }] },
  ],
  [
    "a key in each entry",
    v.object({ a: v.record(v.string(), v.object({ b: exposed(v.string()), c: v.string() })) }),
    "a: { k: { b: x, c: y } }",
    { a: { k: { b: "x" } } },
  ],
  ["the branch that has the mark", v.object({ a: Tagged }), "a: { type: a, x: y }", { a: { x: "y" } }],
  ["the branch that lacks it", v.object({ a: Tagged }), "a: { type: b, x: y }", { a: {} }],
  ["a default", v.object({ a: v.optional(exposed(v.string()), "d") }), "", { a: "d" }],
  [
    "a key that only sounds secret",
    v.object({ mapboxToken: exposed(v.string()) }),
    "mapboxToken: pk",
    { mapboxToken: "pk" },
  ],
])("exposed() gives only what is marked: %s", async (_, schema, text, expected) => {
  expect((await single("yaml", text, { schema }).load()).exposed()).toEqual(expected);
});

test.each([
  ["a mark", v.object({ a: exposed(v.object({ b: secret(v.string()) })) }), "a: { b: PLANTED }", {}],
  ["a mark above", v.object({ a: secret(v.object({ b: exposed(v.string()) })) }), "a: { b: PLANTED }", {}],
  ["secretsDir", v.object({ a: exposed(v.string()) }), "", { secretsDir: "secrets" }],
  ["a _FILE variable", v.object({ a: exposed(v.string()) }), "", { env: { APP_A_FILE: "secrets/a" } }],
  ["a resolver", v.object({ a: exposed(v.string()) }), "a: x${vault:k}", { resolvers: { vault: () => "PLANTED" } }],
  ["a reference", v.object({ a: exposed(v.string()), b: secret(v.string()) }), "a: ${self:b}\nb: PLANTED", {}],
  ["an alias", v.object({ a: exposed(v.string()), b: secret(v.string()) }), "b: &x PLANTED\na: *x", {}],
  [
    "a shared variable",
    v.object({ a: exposed(v.string()), b: secret(v.string()) }),
    "a: ${V}\nb: ${V}",
    { env: { V: "PLANTED" } },
  ],
  ["a mark in a file", v.object({ a: exposed(fromFile(v.object({ b: secret(v.string()) }))) }), "a: b.yaml", {}],
])("a value that is secret by %s is forbidden", async (_, schema, text, options) => {
  const app = project({ "app.config.yaml": text, "secrets/a": "PLANTED", "b.yaml": "b: PLANTED" });
  const error = await app.error({ schema, ...options });
  expect(error.issues.map(({ code }) => code)).toEqual(["forbidden"]);
  expect(error.message).not.toContain("PLANTED");
});

test("a watcher gives the current part, as a copy", async () => {
  const app = project({ "app.config.yaml": "a: [x]\nb: y" });
  const { watcher, becomes } = await watching(app, {
    schema: v.object({ a: exposed(v.array(v.string())), b: v.string() }),
  });
  watcher.exposed().a.push("z");
  expect(watcher.config.a).toEqual(["x"]);
  app.write({ "app.config.yaml": "a: [w]\nb: y" });
  await becomes({ a: ["w"], b: "y" });
  expect(watcher.exposed()).toEqual({ a: ["w"] });
});
