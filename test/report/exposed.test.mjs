import { duration, exposed, fromFile, secret } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project, single } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";

const [O, S] = [v.object, v.string()];
const Tagged = v.variant("type", [O({ type: v.literal("a"), x: exposed(S) }), O({ type: v.literal("b"), x: S })]);

test.each([
  ["nothing is marked", O({ a: S }), "a: x", {}],
  [
    "a section, with all below it",
    O({ a: exposed(O({ b: O({ wait: duration() }) })), c: S }),
    "a: { b: { wait: 1s } }\nc: x",
    { a: { b: { wait: 1000 } } },
  ],
  ["a key in each element", O({ a: v.array(O({ b: exposed(S), c: S })) }), "a: [{ b: x, c: y }]", { a: [{ b: "x" }] }],
  [
    "a key in each entry",
    O({ a: v.record(S, O({ b: exposed(S), c: S })) }),
    "a: { k: { b: x, c: y } }",
    { a: { k: { b: "x" } } },
  ],
  ["the branch that has the mark", O({ a: Tagged }), "a: { type: a, x: y }", { a: { x: "y" } }],
  ["the branch that lacks it", O({ a: Tagged }), "a: { type: b, x: y }", { a: {} }],
  ["a default", O({ a: v.optional(exposed(S), "d") }), "", { a: "d" }],
  ["a key that only sounds secret", O({ mapboxToken: exposed(S) }), "mapboxToken: pk", { mapboxToken: "pk" }],
])("%s", async (_, schema, text, expected) => {
  expect((await single("yaml", text, { schema }).load()).exposed()).toEqual(expected);
});

test.each([
  ["a mark", O({ a: exposed(O({ b: secret(S) })) }), "a: { b: PLANTED }", {}],
  ["a mark above", O({ a: secret(O({ b: exposed(S) })) }), "a: { b: PLANTED }", {}],
  ["secretsDir", O({ a: exposed(S) }), "", { secretsDir: "secrets" }],
  ["a _FILE variable", O({ a: exposed(S) }), "", { env: { APP_A_FILE: "secrets/a" } }],
  ["a resolver", O({ a: exposed(S) }), "a: x${vault:k}", { resolvers: { vault: () => "PLANTED" } }],
  ["a reference", O({ a: exposed(S), b: secret(S) }), "a: ${self:b}\nb: PLANTED", {}],
  ["an alias", O({ a: exposed(S), b: secret(S) }), "b: &x PLANTED\na: *x", {}],
  ["a shared variable", O({ a: exposed(S), b: secret(S) }), "a: ${V}\nb: ${V}", { env: { V: "PLANTED" } }],
  ["a mark in a file", O({ a: exposed(fromFile(O({ b: secret(S) }))) }), "a: b.yaml", {}],
])("a value that is secret by %s is forbidden", async (_, schema, text, options) => {
  const app = project({ "app.config.yaml": text, "secrets/a": "PLANTED", "b.yaml": "b: PLANTED" });
  const error = await app.error({ schema, ...options });
  expect(error.issues.map(({ code }) => code)).toEqual(["forbidden"]);
  expect(error.message).not.toContain("PLANTED");
});

test("a watcher gives the current part, as a copy", async () => {
  const app = project({ "app.config.yaml": "a: [x]\nb: y" });
  const { watcher, becomes } = await watching(app, { schema: O({ a: exposed(v.array(S)), b: S }) });
  watcher.exposed().a.push("z");
  expect(watcher.config.a).toEqual(["x"]);
  app.write({ "app.config.yaml": "a: [w]\nb: y" });
  await becomes({ a: ["w"], b: "y" });
  expect(watcher.exposed()).toEqual({ a: ["w"] });
});
