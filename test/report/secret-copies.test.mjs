import { inspect } from "node:util";
import { filePath, secret } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { project, single } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";
import { watching } from "../support/watching.mjs";

const publicText = v.string();
const pin = secret(v.string());
const transformed = (schema, change) => v.pipe(schema, v.transform(change));

/** Each plants the secret `x`. `yaml` holds the pairs of a mapping, and `entries` is their schema. */
const MOVES = {
  "a later stage": (x) => ({
    yaml: [`a: '{"dsn":"${x}"}'`],
    entries: { a: v.pipe(v.string(), v.parseJson(), v.object({ dsn: pin })) },
  }),
  "a map": (x) => ({
    yaml: [],
    options: { overrides: { a: new Map([["k", x]]) } },
    entries: { a: v.map(v.string(), pin) },
  }),
  "a set": (x) => ({
    yaml: [`a: [${x}]`],
    entries: {
      a: v.pipe(
        v.array(v.string()),
        v.transform((list) => new Set(list)),
        v.set(pin),
      ),
    },
  }),
  "an alias": (x) => ({ yaml: [`a: &p ${x}`, "b: *p"], entries: { a: pin, b: publicText } }),
  "an alias, the other way": (x) => ({
    yaml: [`a: &p { k: ${x} }`, "b: *p"],
    entries: { a: v.object({ k: v.string() }), b: v.object({ k: pin }) },
  }),
  "a merge key": (x) => ({
    yaml: [`a: &p { k: ${x} }`, "b: { <<: *p }"],
    entries: { a: v.object({ k: pin }), b: v.object({ k: v.string() }) },
  }),
  pick: (x) => ({
    yaml: ["a: { $file: { path: o.yaml, pick: secrets.stripe } }"],
    files: { "o.yaml": `secrets: { stripe: ${x} }` },
    entries: { a: v.string() },
  }),
  "pick of an alias": (x) => ({
    yaml: ["a: { $file: { path: o.yaml, pick: b } }"],
    files: { "o.yaml": `token: &t ${x}\nb: *t` },
    entries: { a: v.string() },
  }),
  "a file used twice": (x) => ({
    yaml: ["a: { $file: o.json }", "b: { $file: o.json }"],
    files: { "o.json": `"${x}"` },
    entries: { a: pin, b: publicText },
  }),
  "one variable twice": (x) => ({
    yaml: ["a: '${X}'", "b: 'use ${X}'"],
    options: { env: { X: x } },
    entries: { a: pin, b: publicText },
  }),
  "a prefixed variable": (x) => ({
    yaml: ["b: '${APP_A}'"],
    options: { env: { APP_A: x } },
    entries: { a: pin, b: publicText },
  }),
  "a variable in a URL": (x) => ({
    yaml: ["a: 'pg://u:${X}@h'", "b: '${X}'"],
    options: { env: { X: x } },
    entries: { a: v.string(), b: publicText },
  }),
  self: (x) => ({ yaml: [`a: ${x}`, "b: 'use ${self:a}'"], entries: { a: pin, b: publicText } }),
  "self, the other way": (x) => ({ yaml: [`a: ${x}`, "b: '${self:a}'"], entries: { a: v.string(), b: pin } }),
  "a record's key": (x) => ({ yaml: [`a: { ${x}: text }`], entries: { a: secret(v.record(v.string(), v.string())) } }),
  "a bad value under a record's key": (x) => ({
    yaml: [`a: { ${x}: text }`],
    entries: { a: secret(v.record(v.string(), v.number())) },
  }),
  "a missing value under a record's key": (x) => ({
    yaml: [`a: { ${x}: {} }`],
    entries: { a: secret(v.record(v.string(), v.object({ n: v.string() }))) },
  }),
  "a URL as a key": (x) => ({
    yaml: [`a: { "pg://u:${x}@h": text }`],
    entries: { a: v.record(v.string(), v.string()) },
  }),
  "a bad value under a URL": (x) => ({
    yaml: [`a: { "pg://u:${x}@h": text }`],
    entries: { a: v.record(v.string(), v.number()) },
  }),
  "a split": (x) => ({
    yaml: [`a: { k: "user/${x}" }`],
    entries: { a: transformed(v.object({ k: pin }), ({ k }) => k.split("/")) },
  }),
  "a slice": (x) => ({
    yaml: [`a: { k: ${x} }`],
    entries: { a: transformed(v.object({ k: pin }), ({ k }) => ({ end: k.slice(1) })) },
  }),
  "a key that a transform makes": (x) => ({
    yaml: [`a: { k: ${x} }`],
    entries: { a: transformed(v.object({ k: pin }), ({ k }) => ({ [k]: 1 })) },
  }),
  "an anchor": (x) => ({ yaml: [`password: &${x} `], entries: { password: v.string() } }),
  "an object of one key": (x) => ({ yaml: [`password: {${x}}`], entries: { password: v.string() } }),
  "a pair with no space": (x) => ({
    yaml: [`a: {password:${x}}`],
    entries: { a: v.object({ password: v.optional(v.string()) }) },
  }),
  "a marked pair with no space": (x) => ({ yaml: [`a: {k:${x}}`], entries: { a: v.object({ k: pin }) } }),
  "_FILE set to the secret": (x) => ({
    yaml: [],
    options: { env: { APP_PASSWORD_FILE: x } },
    entries: { password: v.string() },
  }),
  "an include's path": (x) => ({
    yaml: ["a: { $file: '${API_TOKEN}.yaml' }"],
    options: { env: { API_TOKEN: x } },
    entries: { a: v.string() },
  }),
  "a marked variable in a path": (x) => ({
    yaml: ["a: '${X}'", "b: { $file: 'd/${X}' }"],
    options: { env: { X: x } },
    entries: { a: pin, b: publicText },
  }),
  "a resolver": (x) => ({
    yaml: ["a: 'k=${vault:a}'"],
    options: { resolvers: { vault: async () => x } },
    entries: { a: v.string() },
  }),
  "a name beside a value": (x) => ({
    yaml: [`a: [{ name: DB_PASSWORD, value: ${x} }]`],
    entries: { a: v.array(v.object({ name: v.string(), value: v.string() })) },
  }),
};

const quoteAll = (value) => {
  throw new Error(inspect(value, { depth: null }));
};

const FAULTS = {
  none: (entries) => v.object(entries),
  "a bad neighbour": (entries) => v.object({ ...entries, port: v.boolean() }),
  "a missing neighbour": (entries) => v.object({ ...entries, absent: v.string() }),
  "a bad copy": (entries) =>
    v.object({ ...entries, ...(entries.b === publicText && { b: v.pipe(v.string(), v.email()) }) }),
  "a check that throws": (entries) => v.pipe(v.object(entries), v.check(quoteAll)),
};

test("a planted secret is in no output, however it is moved and whatever is broken", async () => {
  const cases = Object.keys(MOVES).flatMap((move) => Object.keys(FAULTS).map((fault) => [move, fault]));
  const seen = { errors: 0, changes: 0 };
  for (let seed = 0; seed < runs(2 * cases.length); seed++) {
    const random = randomFrom(seed);
    const [move, fault] = cases[seed % cases.length];
    const x = `Z${random.times(10, 24, () => random.pick([..."bcdfghjkmnpqrstvwxz0123456789QRST"])).join("")}`;
    const { yaml, entries, files, options } = MOVES[move](x);
    const pairs = ["port: 80", ...yaml];
    const app = project({ "app.config.yaml": seed % 2 ? `{ ${pairs.join(", ")} }` : pairs.join("\n"), ...files });
    const warnings = [];
    const given = {
      schema: FAULTS[fault]({ port: v.number(), ...entries }),
      onWarning: (one) => warnings.push(one),
      ...options,
    };
    const outcome = await app.load(given).catch((error) => error);
    const shown = [outcome, outcome.issues, warnings];
    if (outcome instanceof Error) seen.errors++;
    else {
      shown.push(outcome.redacted(), ...[[], "a", "b", "a.k", "a.0"].map(outcome.explain));
      if (seed < cases.length) shown.push(await changesOf(app, given, seen));
    }
    expect(inspect(shown, { depth: null }), `${move}, ${fault}`).not.toContain(x.slice(2, -1));
  }
  expect(seen.errors).toBeGreaterThan(150);
  expect(seen.changes).toBeGreaterThan(20);
});

/** The changes from a config that has nothing to one that has it all. */
async function changesOf(app, { schema, ...options }, seen) {
  let isEmpty = true;
  const { watcher, events } = await watching(app, {
    ...options,
    schema: transformed(schema, (all) => (isEmpty ? { a: {} } : all)),
  });
  isEmpty = false;
  await watcher.reload();
  await watcher.close();
  seen.changes += events.length;
  return events;
}

describe("what is recognised", () => {
  const redactedOf = async (defaults) => (await project().load({ defaults })).redacted();

  test("a key that is named like a secret is hidden, and a setting about one is shown", async () => {
    const hidden =
      "PGPASSWORD clientsecret dbPass pass pwd MYSQL_PWD credentials Authorization accessKey signing_key ENCRYPTION_KEY csrftoken tokenHeader".split(
        " ",
      );
    const shown =
      "tokenTtl passwordMinLength csrfTokenEnabled tokenUrl withCredentials requireAuth bypass passThrough primaryKey".split(
        " ",
      );
    const redacted = await redactedOf(Object.fromEntries([...hidden, ...shown].map((key) => [key, "x"])));
    expect(Object.keys(redacted).filter((key) => redacted[key] === "x")).toEqual(shown);
  });

  test.each([
    "Server=h;Password=X;Database=d",
    "Driver={d};Pwd={X}",
    "host=h password=X dbname=d",
    "host=h password='X'",
    "https://X@host/repo.git",
    "postgres://u:X@h",
    "https://a.blob.core/x?sv=1&sig=X&se=2",
    "java --db.password=X --port=1",
    "run --token X --port 1",
    "DB_PASSWORD=X",
    "Authorization: X",
    '{"password":"X","user":"u"}',
  ])("the secret part of %s is hidden", async (pattern) => {
    for (const secretText of ["hunter2", "12/Zq"].filter(
      (text) => !(text.includes("/") && pattern.startsWith("https://X")),
    ))
      expect(await redactedOf({ a: pattern.replace("X", secretText) })).toEqual({
        a: pattern.replace("X", "[redacted]"),
      });
  });

  test.each(["ssh://git@host/r.git", "http://h:80/a/b@1.0", "a=1;tokenTtl=5", "PWD=/work", "at 12:30"])(
    "%s is left alone",
    async (a) => {
      expect(await redactedOf({ a })).toEqual({ a });
    },
  );

  test("a flag and its value in a list", async () => {
    expect(await redactedOf({ args: ["--password", "x", "--port", "1"] })).toEqual({
      args: ["--password", "[redacted]", "--port", "1"],
    });
  });
});

test.each([
  ["yaml", "password: null", "1 | password: null"],
  ["json", '{"$schema": "./s.json", "password": 1, "n": []}', '"$schema": "./s.json", "password": [redacted]'],
  ["json", '{\n  "a": [1\n  }):\n}', "3 |   }):"],
])("a frame in %s shows what is harmless: %j", async (extension, text, shown) => {
  const schema = v.object({ password: v.string(), n: v.optional(v.string()) });
  expect((await single(extension, text, { schema }).error()).message).toContain(shown);
});

test("under confineTo, a dangling link that leads outside is forbidden", async () => {
  const app = project({ "in/c.yaml": "a: link\nb: folder/new.log\nc: inside" });
  app.link("in/link", "../out/new.log");
  app.link("in/folder", app.path("out"));
  app.link("in/inside", "later.log");
  const schema = v.record(v.string(), filePath({ mustExist: false }));
  const { issues } = await app.error({ file: "in/c.yaml", confineTo: "in", schema });
  expect(issues.map(({ code, path }) => `${path} ${code}`)).toEqual(["a forbidden", "b forbidden"]);
});
