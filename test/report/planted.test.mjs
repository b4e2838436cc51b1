// A marker is planted through each way that a value becomes secret, as a value, a key and a path, and looked for in all that is shown.
import { inspect } from "node:util";
import { before, secret } from "inlay-config/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { CLI, project, single } from "../support/project.mjs";
import { randomFrom } from "../support/random.mjs";
import { running } from "../support/running.mjs";
import { watching } from "../support/watching.mjs";

/** Each way gives the key `a` the text. */
const WAYS = {
  resolver: (text) => ({ files: { "app.config.json": { a: "${vault:x}" } }, vault: text }),
  "nested resolvers": (text) => ({ files: { "app.config.json": { a: "${same:${vault:x}}" } }, vault: text }),
  "resolver in .env": (text) => ({ files: { ".env": "APP_A=${vault:x}" }, vault: text }),
  "_FILE variable": (text) => ({ files: { "given.txt": text }, env: { APP_A_FILE: "given.txt" } }),
  secretsDir: (text) => ({ files: { "secrets/a": text } }),
  "secret include": (text) => ({
    files: {
      "app.config.json": { b: { $file: { path: "b.json", secret: true } }, a: "${self:b}" },
      "b.json": JSON.stringify(text),
    },
  }),
  "named variable": (text) => ({ files: { "app.config.json": { a: "${DB_SECRET}" } }, env: { DB_SECRET: text } }),
  "copy of a named key": (text) => ({ files: { "app.config.json": { password: text, a: "${self:password}" } } }),
  "copy of a marked key": (text) => ({ files: { "app.config.yaml": `marked: &m ${JSON.stringify(text)}\na: *m` } }),
};

/** The schema of `a`, as source text, and the secret that it is given. */
const USES = {
  "a value": ["v.string()", (marker) => marker],
  "an invalid value": ["v.number()", (marker) => marker],
  "a key": ["v.record(v.string(), v.string())", (marker) => JSON.stringify({ [marker]: "admin" })],
  "the key of an invalid value": [
    "v.record(v.string(), v.number())",
    (marker) => JSON.stringify({ [marker]: "admin" }),
  ],
  "an unknown key": ["v.strictObject({})", (marker) => JSON.stringify({ [marker]: 1 })],
  "a path that is missing": ["fromFile(v.object({ n: v.number() }))", (marker) => `pg://u:${marker}@h//db`],
  "a path": ["fromFile(v.object({ n: v.number() }))", (marker) => `./${marker}/good.yaml`],
  "the path of a bad file": ["fromFile(v.object({ n: v.number() }))", (marker) => `${marker}/bad.yaml`],
};

const COMMANDS = [
  "check --json",
  "check --offline",
  "print --origins",
  "print --format env",
  "print --format shell",
  "explain a",
  "get a",
  "tree",
  "tree --mermaid",
  "docs",
  "env",
  "schema",
];

function planted(way, use, seed) {
  const { pick, times } = randomFrom(seed);
  const marker = `Pl${times(10, 14, () => pick([..."abcdefghijkmnpqrstuvwxyz23456789"])).join("")}`;
  const { files, env = {}, vault } = WAYS[way](USES[use][1](marker));
  const options = `import * as v from "valibot"; import { fromFile, secret } from "inlay-config/schema";
    const text = v.optional(v.string());
    const schema = v.object({ a: ${USES[use][0]}, b: text, password: text, marked: secret(text), n: text });
    const resolvers = { vault: () => ${JSON.stringify(vault)}, same: (text) => text };
    export default { name: "app", schema, resolvers, secretsDir: "secrets", dotenv: { expand: true }, env: ${JSON.stringify(env)} };`;
  const beside = {
    [`${marker}/good.yaml`]: "n: { $file: n.yaml }",
    [`${marker}/n.yaml`]: "1",
    [`${marker}/bad.yaml`]: "n: { $file: gone.yaml }",
  };
  return { marker, app: project({ ...files, ...beside, "secrets/.keep": "", "options.mjs": options }).installed() };
}

const CASES = Object.keys(WAYS).flatMap((way) => Object.keys(USES).map((use) => [way, use]));

test.each(CASES.map((one, at) => [...one, at + 1]))("a secret by %s, as %s, shows nowhere", async (way, use, seed) => {
  const { marker, app } = planted(way, use, seed);
  const { default: options } = await import(app.path("options.mjs"));
  const shown = [];
  try {
    const { watcher, events } = await watching(app, { ...options, onWarning: (warning) => shown.push(warning) });
    app.write({
      "app.config.local.json": {
        n: "1",
        a: { $replace: use === "a value" ? "other" : { n: use === "a key" ? "x" : 2 } },
      },
    });
    shown.push(
      inspect(watcher, { depth: 9 }),
      watcher.redacted(),
      ...["", "a", "a.n"].map(watcher.explain),
      watcher.exposed(),
    );
    await watcher.reload();
    expect(events).toHaveLength(1);
    shown.push(events[0].changes, events[0], watcher.explain("a"));
    app.remove("app.config.local.json");
  } catch (error) {
    if (error.name !== "ConfigError") throw error;
    shown.push(error, error.issues, error.exposed());
    expect(use).toMatch(/invalid|unknown|missing|bad/);
  }
  // Starting a process is slow, so each case takes two commands, and each command meets every way and every use.
  for (const command of [
    COMMANDS[seed % COMMANDS.length],
    COMMANDS[(seed + 1 + Math.floor(seed / 8) * 5) % COMMANDS.length],
  ])
    shown.push(app.inlay([...command.split(" "), "--schema", "options.mjs"]));
  expect(
    inspect(shown, { depth: 20, maxStringLength: null })
      .split("\n")
      .filter((line) => line.includes(marker)),
  ).toEqual([]);
});

test("inlay watch does not list a secret path", async () => {
  const { marker, app } = planted("resolver", "a path", 1);
  const { prints, output } = running([CLI, "watch", "--json", "--schema", "options.mjs"], app.dir);
  await prints(/"files"/);
  expect(output()).not.toContain(marker);
});

test("a key that a secret object does not name is hidden, in the path and in the frame", async () => {
  const error = await single("yaml", "db: { PLANTED-key: 1 }", {
    schema: v.object({ db: secret(v.strictObject({})) }),
  }).error();
  expect(inspect([error.message, error.issues], { depth: 9 })).not.toContain("PLANTED");
});

test.each(["docs", "env", "schema", "init"])("inlay %s leaves out a default that redacted() would hide", (command) => {
  const app = project({
    "schema.mjs": `import * as v from "valibot";
      const list = (given) => v.optional(v.array(v.unknown()), given);
      export default v.object({ env: list([{ name: "DB_PASSWORD", value: "PLANTED" }]), args: list(["--token", "PLANTED"]),
        url: v.optional(v.string(), "u:PLANTED@host:5672"), keyFile: v.optional(v.string(), "SHOWN.pem") });`,
  }).installed();
  const { stdout } = app.inlay([command, "--name", "app", "--schema", "schema.mjs"]);
  const all = command === "init" ? app.read("app.config.yaml") + app.read("app.schema.json") : stdout;
  expect([all.includes("SHOWN"), all.includes("PLANTED")]).toEqual([true, false]);
});

test.each([
  ["user:pw@host:5672", "user:[redacted]@host:5672"],
  ["user:p@w@tcp(db:3306)/shop", "user:[redacted]@tcp(db:3306)/shop"],
  ["app:pw@db.example.com", "app:[redacted]@db.example.com"],
  ["jdbc:oracle:thin:scott/pw@host", "jdbc:oracle:thin:scott/[redacted]@host"],
  ["jdbc:oracle:thin:scott/pw@//host:1521/x", "jdbc:oracle:thin:scott/[redacted]@//host:1521/x"],
  ...[
    "git@host:a/b.git",
    "mailto:ann@example.com",
    "npm:name@1",
    "npm:name@latest",
    "nginx:1.27@sha256:abc",
    "user:ann@example.com",
  ].map((text) => [text, text]),
])("%s is shown as %s", async (a, shown) => {
  expect((await project().load({ defaults: { a } })).redacted()).toEqual({ a: shown });
});

describe("what is no secret is shown", () => {
  test("the place of a secret, but not a secret in its place", async () => {
    const app = project({
      "app.config.yaml": "privateKeyPath: keys/a.pem\ntokenFile: hunter2\nsecretFile: { $file: c.json }",
      "c.json": { id: "a.b" },
    });
    const { redacted } = await app.load({
      schema: v.looseObject({ passwordFile: v.string() }),
      env: { APP_PASSWORD_FILE: "/run/pw" },
    });
    expect(redacted()).toEqual({
      privateKeyPath: "keys/a.pem",
      passwordFile: "/run/pw",
      tokenFile: "[redacted]",
      secretFile: "[redacted]",
    });
  });

  test.each(["ini", "toml"])("a broken section's name in %s", async (format) => {
    expect((await single(format, "[server\na = 1").error()).message).toContain("1 | [server\n");
  });

  test("a word that a short secret is part of", async () => {
    const schema = v.object({ password: v.string(), role: v.picklist(["guests"]) });
    expect((await single("yaml", "password: admin\nrole: admins", { schema }).issue()).message).toContain(
      'got "admins"',
    );
  });
});

test.each([
  ["a file", () => ({ file: "c.json" })],
  ["a variable", (text) => ({ env: { APP_A: text } })],
  ["a flag", (text) => ({ argv: [`--a=${text}`] })],
  ["a source", (text) => ({ sources: [{ name: "s", load: () => ({ a: text }) }] })],
  ["overrides", (text) => ({ overrides: { a: text } })],
])("ciphertext from %s gets its warning", async (_, give) => {
  for (const text of [
    `encrypted:${"A".repeat(30)}`,
    `pg://u:encrypted:${"A".repeat(30)}@h`,
    "ENC[AES256_GCM,data:x,type:str]",
  ]) {
    for (const a of [
      v.string(),
      v.unknown(),
      v.array(v.string()),
      v.union([v.number(), v.string()]),
      before(v.string(), String),
    ]) {
      const { warnings } = await project({ "c.json": { a: text } }).load({ schema: v.object({ a }), ...give(text) });
      expect(warnings).toMatchObject([{ message: expect.stringContaining("still encrypted") }]);
    }
  }
});
