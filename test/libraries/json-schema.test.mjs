import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import Ajv2020 from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import fc from "fast-check";
import { configJsonSchema } from "inlay-config/json-schema";
import { after, alias, before, duration, fromFile, plain, secret, wrap } from "inlay-config/schema";
import { load as parseYaml } from "js-yaml";
import { parse as parseToml } from "smol-toml";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/project.mjs";

const TARGETS = { "draft-07": Ajv, "draft-2020-12": Ajv2020 };
const input = (schema) => {
  const { $schema: _, ...rest } = configJsonSchema(schema, { mode: "input" });
  return rest;
};
const example = async (name) => (await import(`../../config-examples/${name}/schema.mjs`)).schema;

function compile(schema, options) {
  const ajv = addFormats(new TARGETS[options.target]({ strictTypes: false, strictTuples: false }));
  return ajv.addFormat("file-path", true).addFormat("directory-path", true).compile(configJsonSchema(schema, options));
}

test("a path type keeps its format, patterns, title, description and default together", async () => {
  const { footer, template } = input(await example("path-type")).properties;
  const common = {
    type: "string",
    format: "file-path",
    pattern: "\\.html$",
    title: "HTML file",
    description: "The path of a page",
  };
  expect(footer).toEqual({ ...common, default: "templates/footer.html" });
  expect(template).toEqual({ ...common, default: "templates/welcome.html", allOf: [{ pattern: "templates" }] });
  expect(configJsonSchema(await example("path-type")).properties.footer.anyOf[0]).toEqual(footer);
});

test("a timestamp describes both of its fields", async () => {
  expect(input(await example("timestamp")).properties.launched.anyOf[1].properties).toMatchObject({
    date: { format: "date", description: "The day of the launch" },
    time: { format: "time", description: "The time in Berlin" },
  });
});

const same = (value) => value;
const text = { jsonSchemaInput: v.string() };
test.each([
  [before(v.number(), same), { type: "number" }],
  [wrap(v.number(), same), { type: "number" }],
  [after(v.number(), String), { type: "number" }],
  [plain(same), {}],
  [before(v.number(), same, text), { type: "string" }],
  [wrap(v.number(), same, text), { type: "string" }],
  [plain(same, text), { type: "string" }],
  [v.pipe(v.string(), v.trim(), v.email(), v.check(same)), { type: "string", format: "email" }],
  [
    v.pipe(v.string(), v.transform(Number), v.number(), v.integer(), v.description("d")),
    { type: "string", description: "d" },
  ],
  [v.pipe(v.string(), v.regex(/a/i)), { type: "string" }],
  [
    v.pipe(v.string(), v.startsWith("a"), v.endsWith("b")),
    { type: "string", pattern: "^a", allOf: [{ pattern: "b$" }] },
  ],
  [v.optional(secret(v.string()), "hunter2"), { type: "string" }],
  [v.optional(v.set(v.string()), () => undefined), { type: "array", items: { type: "string" } }],
  [
    v.pipeAsync(
      v.number(),
      v.checkAsync(async () => true),
      v.title("t"),
    ),
    { type: "number", title: "t" },
  ],
])("the input of schema %# is %j", (schema, expected) => {
  expect(input(schema)).toEqual(expected);
});

describe.each(Object.keys(TARGETS))("%s", (target) => {
  test("never throws, and Ajv compiles it, whatever the schema holds", () => {
    const endless = () => v.lazy(() => v.object({ next: v.optional(endless()) }));
    const looped = v.object({
      get next() {
        return v.optional(looped);
      },
    });
    const odd = v.objectAsync({
      endless: endless(),
      looped,
      others: v.tuple([
        v.bigint(),
        v.date(),
        v.symbol(),
        v.blob(),
        v.nan(),
        v.function(),
        v.instance(URL),
        v.custom(same),
        v.undefined(),
      ]),
      map: v.map(v.string(), v.number()),
      big: v.optional(v.pipe(v.literal(1n), v.examples([1n])), 1n),
      none: v.union([v.picklist([]), v.union([])]),
      escaped: v.pipe(v.string(), v.regex(new RegExp(["a", "_"].join("\\")))),
      waits: v.optionalAsync(
        v.lazyAsync(async () => v.string()),
        async () => "x",
      ),
      amount: v.pipe(duration(), v.integer(), v.minValue(1)),
    });
    for (const mode of ["file", "input"]) expect(compile(odd, { target, mode })(5)).toBe(false);
  });

  test.each([
    ["shop", "shop.config.yaml"],
    ["shop", "shop.config.production.yaml"],
    ["shop", "db/main.toml", "db"],
    ["shop", "payments.jsonc", "payments"],
    ["shop", "routes/cart.yaml", "routes.cart"],
    ["shop", "routes/catalog.yaml", "routes.catalog"],
    ["from-file", "app.config.yaml"],
    ["from-file", "models/first.json", "first_model"],
    ["from-file", "models/second.toml", "first_model.next"],
    ["path-type", "app.config.yaml"],
    ["timestamp", "app.config.yaml"],
    ["validators", "app.config.yaml"],
    ["dev-server", "server.config.yaml"],
    ["dev-server", "page.yaml", "page"],
  ])("file mode accepts %s/%s as written, and rejects a wrong type in it", async (name, file, at) => {
    const written = readFileSync(join(ROOT, "config-examples", name, file), "utf8").replace(/^ *\/\/.*/gm, "");
    const value = file.endsWith(".toml") ? parseToml(written) : parseYaml(written);
    const accepts = compile(await example(name), { target, at });
    expect(accepts(value), JSON.stringify(accepts.errors)).toBe(true);
    expect(accepts({ ...value, [Object.keys(value)[0]]: true })).toBe(false);
  });

  test("file mode allows what the loader does, and no more", () => {
    const schema = v.strictObject({
      port: alias(v.number(), "p"),
      tags: v.array(v.string()),
      db: fromFile(v.strictObject({ n: v.number() })),
    });
    const accepts = compile(schema, { target });
    const good = [
      {},
      { $schema: "s", $import: ["a"] },
      { p: "${PORT}" },
      { port: { $unset: true } },
      { tags: { $append: ["a"] } },
      { db: "db.yaml" },
      { db: { $file: { glob: "*", as: "merge" }, n: 1 } },
      { db: { $replace: {} } },
    ];
    const bad = [
      { port: "x" },
      { port: { $append: [1] } },
      { port: {} },
      { db: { $file: "f", n: "x" } },
      { db: { $file: { pth: "x" } } },
      { other: 1 },
    ];
    expect([good.filter((value) => !accepts(value)), bad.filter((value) => accepts(value))]).toEqual([[], []]);
  });

  test("input mode agrees with valibot", () => {
    const key = fc.constantFrom("a", "b", "c");
    // valibot's objects take lists, which neither the loader nor JSON Schema does.
    const table = (schema) =>
      v.pipe(
        v.unknown(),
        v.check((value) => !Array.isArray(value)),
        schema,
      );
    const { schema } = fc.letrec((tie) => {
      const entries = fc.dictionary(
        key,
        fc.tuple(tie("schema"), fc.constantFrom(same, v.optional, v.nullish)).map(([inner, wrapper]) => wrapper(inner)),
        { noNullPrototype: true },
      );
      const several = fc.array(tie("schema"), { minLength: 1, maxLength: 2 });
      const leaf = fc.constantFrom(
        v.string(),
        v.number(),
        v.boolean(),
        v.null(),
        v.literal(1),
        v.picklist(["a", 2]),
        v.pipe(v.number(), v.integer(), v.minValue(1)),
        v.pipe(v.string(), v.minLength(2), v.regex(/a/), v.regex(/b/)),
      );
      return {
        schema: fc.oneof(
          { maxDepth: 2 },
          leaf,
          tie("schema").chain((inner) =>
            fc.constantFrom(
              v.array(inner),
              v.nullable(inner),
              v.lazy(() => inner),
              table(v.record(v.string(), inner)),
            ),
          ),
          several.chain((all) => fc.constantFrom(v.union(all), v.strictTuple(all), v.tuple(all))),
          entries.chain((all) => fc.constantFrom(v.object(all), v.strictObject(all), v.looseObject(all)).map(table)),
        ),
      };
    });
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom("a", "ab", "", 0, 1, 2, 1.5, true, null),
        fc.array(tie("value"), { maxLength: 2 }),
        fc.dictionary(key, tie("value"), { noNullPrototype: true }),
      ),
    }));
    let accepted = 0;
    const agrees = (one, values) => {
      const accepts = compile(one, { target, mode: "input" });
      for (const candidate of values) {
        expect(accepts(candidate), JSON.stringify(candidate)).toBe(v.is(one, candidate));
        if (accepts(candidate)) accepted++;
      }
    };
    fc.assert(fc.property(schema, fc.array(value, { minLength: 60, maxLength: 60 }), agrees), {
      seed: 3,
      numRuns: 120,
      endOnFailure: true,
    });
    expect(accepted).toBeGreaterThan(300);
  });
});

test("`at` names the nearest key for a path that the schema lacks", async () => {
  const schema = await example("shop");
  expect(() => configJsonSchema(schema, { at: "db.replika" })).toThrow('did you mean "replica"?');
});
