// A marker is planted by each way of being secret, then overridden, copied, included or broken. No output may hold it.
import { inspect } from "node:util";
import { configJsonSchema } from "inlay-config/json-schema";
import { envName, secret } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const MARKER = "PLANTED4f9c1e7a";

/** Each gives what stands at `a.b`, and what else the load needs. */
const WAYS = {
  "a mark": { value: { x: MARKER }, marks: { "a.b.x": { secret: true } } },
  "a name": { value: { password: MARKER } },
  "a list of tokens": { value: { apiTokens: [MARKER] } },
  "a URL": { value: { url: `pg://u:${MARKER}@h` } },
  "a name beside it": { value: [{ name: "DB_PASSWORD", value: MARKER }] },
  "a secret file": { value: { $file: { path: "s.json", secret: true } }, files: { "s.json": { x: MARKER } } },
  "a secret file's key": {
    value: { $file: { path: "s.json", secret: true } },
    files: { "s.json": { [MARKER]: { $file: "t.json" } }, "t.json": { y: 1 } },
  },
  "a key above a broken include": {
    value: { $file: { path: "s.json", secret: true } },
    files: { "s.json": { [MARKER]: { $file: "none.json" } } },
  },
  "a text include in a list": { value: [{ $file: "s.txt" }], files: { "s.txt": MARKER } },
  "a pick": {
    value: { x: { $file: { path: "s.json", pick: "secrets.x" } } },
    files: { "s.json": { secrets: { x: MARKER } } },
  },
  "a variable": { value: { x: "${DB_PASSWORD}" }, env: { DB_PASSWORD: MARKER } },
  "a resolver": { value: { x: "${vault:x}" } },
  "a resolver's object": { value: "${store:db#options}" },
  "a reference made of a secret": { value: { x: "${vault:${DB_PASSWORD}}" }, env: { DB_PASSWORD: MARKER } },
  "a key made of a secret": { value: { x: "${self:${DB_PASSWORD}}" }, env: { DB_PASSWORD: MARKER } },
};

const ABOVE = [
  undefined,
  { a: null },
  { a: { b: null } },
  { a: { b: ["other"] } },
  { a: { $replace: { c: 1 } } },
  { a: { b: { $unset: true } } },
  { a: { b: "text" } },
  { a: { b: { more: 1 } } },
];
const SCHEMAS = [
  undefined,
  undefined,
  v.looseObject({ a: v.any() }),
  v.object({ a: v.object({ b: v.number() }) }),
  v.looseObject({ a: v.union([v.number(), v.looseObject({})]) }),
];

test("no output shows a secret, whatever has overridden, copied, included or broken it", async () => {
  const outcomes = new Set();
  for (let seed = 1; seed <= runs(900); seed++) {
    const { pick, chance } = randomFrom(seed);
    const [name, { value, files, env = {}, marks }] = pick(Object.entries(WAYS));
    const isIncluded = chance(0.4);
    const main = { a: isIncluded ? { $file: "a.json" } : { b: value }, ...(chance(0.3) && { copy: "${?self:a.b}" }) };
    const above = pick(ABOVE);
    const app = project({
      ...files,
      "a.json": { b: value },
      "app.config.json": main,
      ...(above && { "app.config.local.json": above }),
    });
    const resolvers = {
      vault: (reference) => (reference === "x" ? MARKER : undefined),
      store: { read: () => ({ fields: { options: { x: [MARKER] } } }) },
    };
    const shown = [];
    const options = {
      schema: marks ? undefined : pick(SCHEMAS),
      marks,
      env,
      resolvers,
      offline: chance(0.1),
      onWarning: (warning) => shown.push(warning),
    };
    const result = await app
      .load(options)
      .catch((error) => void shown.push(error.message, error.issues, error.exposed()));
    const paths = [[], ["a"], ["a", "b"], ["a", "b", "x"], ["a", "b", 0], ["copy"]];
    if (result) shown.push(result, result.redacted(), result.unchecked, ...paths.map(result.explain));
    outcomes.add(Boolean(result));
    expect(inspect(shown, { depth: 20 }), `seed ${seed}, ${name}: ${JSON.stringify([main, above])}`).not.toContain(
      MARKER,
    );
  }
  expect(outcomes.size).toBe(2);
});

const DEFAULTS = {
  "a mark above": [v.object({ a: secret(v.object({ b: v.object({ c: v.optional(v.string(), MARKER) }) })) })],
  "a name above": [
    v.object({ a: v.object({ b: v.object({ credentials: v.object({ c: v.optional(v.string(), MARKER) }) }) }) }),
  ],
  "a later stage": [
    v.object({
      a: v.pipe(
        v.object({ b: v.object({ c: v.optional(v.string(), MARKER) }) }),
        v.object({ b: v.object({ c: secret(v.string()) }) }),
      ),
    }),
  ],
  "a branch above": [
    v.object({ a: v.union([v.number(), secret(v.object({ b: v.object({ c: v.optional(v.string(), MARKER) }) }))]) }),
  ],
  "a variable's name": [
    v.object({ a: v.object({ b: v.object({ c: envName(v.optional(v.string(), MARKER), "DB_PASSWORD") }) }) }),
  ],
  "a name beside it": [
    v.object({
      a: v.object({ b: v.object({ name: v.literal("DB_PASSWORD"), value: v.optional(v.string(), MARKER) }) }),
    }),
  ],
};

test.each(Object.entries(DEFAULTS))("a default that is secret by %s is in no export, at any path", (_, [schema]) => {
  const exports = ["", "a", "a.b"].flatMap((at) =>
    ["file", "input"].map((mode) => configJsonSchema(schema, { at, mode })),
  );
  expect(JSON.stringify(exports)).not.toContain(MARKER);
});

test("no command prints a secret default", () => {
  const app = project({
    "options.mjs": `import { envName, secret } from "inlay-config/schema"; import * as v from "valibot";
      const text = v.optional(v.string(), "${MARKER}");
      const schema = v.object({ a: secret(v.object({ b: text })), c: envName(text, "DB_PASSWORD"), d: v.optional(v.object({ token: v.string() }), { token: "${MARKER}" }), open: v.optional(v.string(), "shown") });
      export default { name: "app", schema };`,
  }).installed();
  const outputs = [["docs"], ["env"], ["schema"], ["schema", "--at", "a.b"], ["docs", "--json"], ["init"]].map(
    (args) => app.inlay([...args, "--schema", "options.mjs"]).stdout,
  );
  const all = [...outputs, app.read("app.config.yaml"), app.read("app.schema.json")].join();
  expect([all.includes(MARKER), all.includes("shown")]).toEqual([false, true]);
});

test("a reference that is written in the file is shown when it fails, also under a secret's key", async () => {
  const vault = (reference) => Promise.reject(new Error(`nothing at ${reference}`));
  const { message } = await project({ "app.config.yaml": "password: ${vault:prod/db#pw}" }).issue({
    resolvers: { vault },
  });
  expect(message).toBe('the resolver "vault" failed for "prod/db#pw": nothing at prod/db#pw');
});

test("redact takes out what the layers, the defaults and the transforms hold, and leaves the rest", async () => {
  const schema = v.object({
    url: v.string(),
    seed: secret(v.optional(v.string(), "from-a-default")),
    key: secret(v.pipe(v.string(), v.transform(btoa))),
  });
  const { redact } = await project({ "app.config.yaml": "url: pg://app:in-a-url@db\nkey: transformed" }).load({
    schema,
  });
  expect(redact(`at db: in-a-url, from-a-default, transformed, ${btoa("transformed")}`)).toBe(
    `at db: ${Array(4).fill("[redacted]").join(", ")}`,
  );
});
