import { execFileSync } from "node:child_process";
import { fromFile, secret } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";

const env = { SET: "s", EMPTY: "" };
const filled = async (text, options) => (await single("json", { text }, { env, ...options }).config()).text;

test.skipIf(process.platform === "win32")("the forms of Compose files give what bash gives", async () => {
  const make = (random, depth) => {
    const name = random.pick(["SET", "EMPTY", "UNSET"]);
    const operand = random.times(0, 2, () =>
      depth > 0 && random.chance(0.5) ? make(random, depth - 1) : random.pick(["a", "/b c", ":-"]),
    );
    return `\${${name}${random.pick([":-", "-", ":+", "+", ...(name === "SET" ? [":?", "?"] : name === "EMPTY" ? ["?"] : [])])}${operand.join("")}}`;
  };
  const templates = Array.from({ length: runs(500) }, (_, seed) => `<${make(randomFrom(seed), 2)}>`);
  const input = templates.map((template) => `echo "${template}"`).join("\n");
  const fromBash = execFileSync("bash", [], {
    input,
    env: { ...env, PATH: process.env.PATH },
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  expect(await filled(templates)).toEqual(fromBash.trimEnd().split("\n"));
});

test.each([
  ["${X:-/u/{id}/p}", "/u/{id}/p"],
  ["${SET:-{a}}!", "s!"],
  ['${X:-{"a":{"b":1}}}', '{"a":{"b":1}}'],
  ["${X:-{}", "{"],
  ["${SET:-${UNSET}}", "s"],
  ["$$${SET} $${SET}", "$${SET} ${SET}"],
])("%s gives %s", async (text, expected) => {
  expect(await filled(text)).toBe(expected);
});

test.each([
  ["${X:?name the region}", "X is not set: name the region"],
  ["${EMPTY:?}", "EMPTY is not set"],
  ["${db.host}", "${self:db.host}"],
  ["${X:8080}", "${X:-8080}"],
  ["${{ x }}", "$${{"],
  ["${self:txt}", 'did you mean "text"'],
])("the error for %s says %s", async (text, message) => {
  expect(await single("json", { text }, { env }).issue()).toMatchObject({
    code: "variable",
    message: expect.stringContaining(message),
  });
});

test("${?X} sets nothing if X is unset, so the lower layer or the default stays", async () => {
  const app = project({
    "app.config.yaml":
      "a: low\nlist: [x, 'p${?X}', y]\nb: ${?X}\nc: ${?SET}\ndb: { h: low }\nf: { $file: '${?X}.yaml' }",
    "app.config.local.yaml": "a: ${UNSET}-${?X}\ndb: ${?X}",
  });
  expect(await app.config({ env })).toEqual({ a: "low", list: ["x", "y"], c: "s", db: { h: "low" } });
  const schema = v.looseObject({ b: v.optional(v.number(), () => 5), list: v.tuple([v.string(), v.number()]) });
  expect(await app.issue({ env, schema })).toMatchObject({ path: ["list", 1], at: "app.config.yaml:2:21" });
  expect((await app.config({ env, schema: v.pick(schema, ["b"]) })).b).toBe(5);
});

describe("${self:…}", () => {
  const Db = v.object({ host: v.string(), port: v.optional(v.number(), 5432) });

  test("reads a key after the merge, with defaults and variables applied, and alone keeps its type", async () => {
    const app = project({
      "app.config.yaml":
        "url: pg://${self:db.host}:${self:db.port}/${self:v}\nport: ${self:db.port}\nv: 1.10\nid: ${self:l[0]}\nl: ['007']\ndb: db.yaml\ncopy: ${self:db}",
      "app.config.local.yaml": "copy: { extra: 1 }",
      "db.yaml": "host: low",
    });
    const schema = v.looseObject({ db: fromFile(Db), id: v.union([v.number(), v.string()]) });
    expect(await app.config({ schema, env: { APP_DB_HOST: "h" } })).toMatchObject({
      url: "pg://h:5432/1.10",
      port: 5432,
      id: "007",
      copy: { host: "h", port: 5432, extra: 1 },
    });
  });

  test("sees the default of the variant that was chosen, and calls a default's function once", async () => {
    let calls = 0;
    const branch = (type, port) => v.object({ type: v.literal(type), port: v.optional(v.number(), port) });
    const schema = v.looseObject({
      db: v.variant("type", [branch("pg", 1), branch("my", 2)]),
      id: v.optional(v.number(), () => ++calls),
    });
    const config = await single("yaml", "db: { type: my }\nx: ${self:db.port}-${self:id}", { schema }).config();
    expect(config).toMatchObject({ x: "2-1", id: 1 });
  });

  test.each(["a: ${self:b}\nb: x${self:c}\nc: ${self:a}", "a: { b: '${self:a}' }"])(
    "%j is one cycle issue",
    async (text) => {
      const { code, message } = await single("yaml", text).issue();
      expect([code, message.match(/ reads /g).length]).toEqual(["cycle", text.split("self").length - 1]);
    },
  );

  test("a fault in the key that it reads is reported once", async () => {
    const schema = v.object({ a: v.number(), b: v.number() });
    expect(await single("yaml", "a: ${self:b}\nb: ${UNSET}", { schema }).issue()).toMatchObject({ path: ["b"] });
  });

  test.each([(last) => `"${last}${last}"`, (last) => `["${last}", "${last}"]`])(
    "growth meets a limit (%#)",
    async (double) => {
      const lines = Array.from({ length: 60 }, (_, n) => `k${n + 1}: ${double(`\${self:k${n}}`)}`);
      const limits = { values: 100_000, fileBytes: 100_000 };
      expect((await single("yaml", ["k0: x", ...lines].join("\n"), { limits }).issue()).code).toBe("limit");
    },
  );

  test("what holds a secret is secret", async () => {
    const schema = v.looseObject({ db: v.object({ pin: secret(v.number()), host: v.string() }) });
    const text = "db: { pin: 12, host: h }\na: x${self:db.pin}\nb: ${self:db}\nc: ${self:a}\nd: ${self:db.host}";
    const { a, b, c, d } = (await single("yaml", text, { schema }).load()).redacted();
    expect([a, b, c, d]).toEqual(["[redacted]", "[redacted]", "[redacted]", "h"]);
  });
});
