import { inspect } from "node:util";
import fc from "fast-check";
import { ConfigError } from "inlay-config";
import { after, before, secret } from "inlay-config/schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project, single } from "../support/project.mjs";
import { watching } from "../support/watching.mjs";
import { WRITERS } from "../support/writers.mjs";

const MARKER = "Zq7marker9Xw";
const everything = (value) =>
  `${inspect(value, { depth: null, showHidden: true })}${JSON.stringify(value)}${value?.stack}`;

const flat = ({ db }) => Object.entries(Array.isArray(db) ? db[0] : typeof db === "string" ? { text: db } : db);
const FORMATS = {
  ...WRITERS,
  cjs: (value) => `module.exports = ${JSON.stringify(value)}`,
};
/** Formats that hold one flat section, which a config file then includes. */
const SECTIONS = {
  env: [
    (value) =>
      flat(value)
        .map((pair) => pair.join("="))
        .join("\n"),
    {},
  ],
  csv: [
    (value) =>
      [0, 1]
        .map((part) =>
          flat(value)
            .map((pair) => pair[part])
            .join(","),
        )
        .join("\n"),
    { pick: "0" },
  ],
  jsonl: [({ db }) => JSON.stringify(db), { pick: "0" }],
};

/** Each plants the marker in `db`. `inFile` is what the file holds under `key`. */
const ROUTES = {
  "secret()": { key: "pin", mark: secret, inFile: MARKER },
  password: { key: "password", inFile: MARKER },
  token: { key: "access_token", inFile: MARKER },
  "API key": { key: "apiKey", inFile: MARKER },
  "private key": { key: "private-key", inFile: MARKER },
  URL: { key: "url", inFile: `postgres://user:${MARKER}@host/db` },
  "text include": { key: "pin", options: { overrides: { db: { pin: { $file: "secrets/DB_PIN" } } } } },
  _FILE: { key: "pin", options: { env: { APP_DB_PIN_FILE: "secrets/DB_PIN" } } },
  secretsDir: { key: "pin", options: { secretsDir: "secrets" } },
  variable: { key: "password", options: { env: { APP_DB: JSON.stringify({ password: MARKER }) } } },
  ".env": { key: "password", options: { dotenv: true } },
  flag: { key: "pin", mark: secret, options: { argv: [`--db.pin=${MARKER}`] } },
  source: { key: "pin", mark: secret, options: { sources: [{ name: "s", load: () => ({ db: { pin: MARKER } }) }] } },
};

const quoteAll = (value) => {
  throw new Error(`bad: ${JSON.stringify(value)}`, { cause: value });
};

const BREAKAGES = {
  nothing: {},
  "its own type": { type: v.number() },
  "its own rule": { type: v.pipe(v.string(), v.email()) },
  "its own message": {
    type: v.pipe(
      v.string(),
      v.email((issue) => `not ${issue.received}`),
    ),
  },
  "its own union": { type: v.union([v.picklist(["a"]), v.array(v.number())]) },
  "a parser that quotes part of it": {
    type: v.pipe(
      v.string(),
      v.transform((text) => JSON.parse(text.replace(/^.*user:/, ""))),
    ),
  },
  "a sibling": { db: (db) => ({ ...db, port: "x" }) },
  "a missing sibling": { db: ({ port: _, ...db }) => db },
  "an unknown sibling": { db: (db) => ({ ...db, stray: "x" }), strict: true },
  "its parent as a list": { db: (db) => [db, db], formats: /json|y.*ml|cjs/ },
  "its parent's schema": { parent: () => v.number(), only: /password|token|key|URL/ },
  "a validator that throws": { parent: (db) => after(db, quoteAll) },
  "a raw validator that throws": { parent: (db) => before(db, quoteAll) },
  "a check that throws": { parent: (db) => v.pipe(db, v.check(quoteAll)) },
  "the syntax": { text: (text, at, junk) => text.slice(0, at % text.length) + junk + text.slice(at % text.length) },
  "a cut": { text: (text, at) => text.slice(0, at % text.length) },
  "the syntax beside it": { text: (text, at, junk) => text.replace(MARKER, at % 2 ? junk + MARKER : MARKER + junk) },
};

function plant(route, format, breakage, at, junk) {
  const { key, mark = (schema) => schema, inFile, options } = ROUTES[route];
  const {
    type = v.string(),
    db = (given) => given,
    parent = (given) => given,
    text = (given) => given,
    strict,
  } = BREAKAGES[breakage];
  const value = { db: db({ port: 1, ...(inFile && { [key]: inFile }) }) };
  const [write, long] = SECTIONS[format] ?? [FORMATS[format]];
  const app = project({
    "app.config.json": long ? { db: { $file: { path: `c.${format}`, ...long } } } : { $file: `c.${format}` },
    [`c.${format}`]: text(write(value), at, junk),
    "secrets/DB_PIN": `${MARKER}\n`,
    ".env": `APP_DB_PASSWORD=${MARKER} # ${MARKER}`,
  });
  const schema = v.object({
    db: parent((strict ? v.strictObject : v.object)({ port: v.number(), [key]: mark(type) })),
  });
  return { app, key, options: { schema, ...options } };
}

test("a planted secret shows nowhere, whatever is broken", async () => {
  const seen = { errors: 0, redactions: 0 };
  const staysHidden = async (route, format, breakage, at, junk) => {
    const { formats = /./, only = /./, text } = BREAKAGES[breakage];
    fc.pre(formats.test(format) && only.test(route));
    const { app, key, options } = plant(route, format, breakage, at, junk);
    const outcome = await app.load(options).catch((error) => error);
    const failed = outcome instanceof Error;
    if (failed) expect(outcome).toBeInstanceOf(ConfigError);
    // A URL that the junk has taken apart is no URL any more.
    fc.pre(!(text && route === "URL" && !(failed && outcome.issues[0].code === "syntax")));
    const shown = everything(
      failed ? outcome : [outcome.warnings, outcome.redacted(), outcome.explain([]), outcome.explain(["db", key])],
    );
    expect(shown).not.toContain(MARKER.slice(1, -2));
    seen.errors += Number(failed);
    seen.redactions += Number(shown.includes("[redacted]"));
  };
  const oneOf = (...tables) => fc.constantFrom(...tables.flatMap(Object.keys));
  const junk = fc.constantFrom('"', "'", "*", "!", "&", "<", "{", "[", ",", "\\", "`", "${", "@", "\t");
  const cases = fc.asyncProperty(
    oneOf(ROUTES),
    oneOf(FORMATS, SECTIONS),
    oneOf(BREAKAGES),
    fc.nat(999),
    junk,
    staysHidden,
  );
  await fc.assert(cases, { seed: 5, numRuns: Number(process.env.RUNS ?? 1200), endOnFailure: true, unbiased: true });
  expect(Math.min(seen.errors, seen.redactions)).toBeGreaterThan(400);
});

test.each(Object.keys(ROUTES))("a secret by %s shows in no change", async (route) => {
  const { app, key, options } = plant(route, "yaml", "nothing");
  const overrides = { db: { ...options.overrides?.db, [key]: "first" } };
  const { watcher, events } = await watching(app, { ...options, overrides });
  overrides.db[key] = options.overrides?.db[key];
  await watcher.reload();
  expect(watcher.config.db[key]).toContain(MARKER);
  expect(everything(events[0].changes)).toMatch(/^(?!.*marker).*\[redacted\]/s);
});

test("a secret shows in no command's output", () => {
  const schema = `
    import * as v from "valibot";
    import { secret } from "inlay-config/schema";
    const text = v.optional(v.string(), "${MARKER}");
    export default v.object({ a: secret(text), token: text, url: v.optional(v.string(), "x://u:${MARKER}@h"), n: v.number() });`;
  const app = project({
    "schema.mjs": schema,
    "c.json": `{"a": "${MARKER}", "n": 1, "tokn": "${MARKER}"}`,
  }).installed();
  const commands = [
    "check c.json",
    "check c.json --json",
    "print c.json --origins",
    "explain a c.json",
    "tree c.json",
    "schema",
    "env",
    "docs",
    "init new.yaml",
  ];
  const outputs = commands.map((command) =>
    app.inlay([...command.split(" "), "--name=app", "--schema=schema.mjs"], { APP_TOKEN: MARKER }),
  );
  expect(outputs.map(({ status }) => status)).toEqual(commands.map(() => 0));
  expect(everything([outputs, app.read("new.yaml"), app.read("new.schema.json")])).not.toContain(MARKER);
});

test("keys read as secrets by whole words", async () => {
  const hidden = [
    "password",
    "DB_PASSWORD",
    "clientSecret",
    "authToken",
    "apiKey",
    "API_KEY",
    "apikey",
    "private_key",
    "secrets",
  ];
  const shown = ["maxTokens", "tokenizer", "secretary", "key", "publicKey", "secretsDir"];
  const { redacted } = await project().load({
    defaults: Object.fromEntries([...hidden, ...shown].map((key) => [key, "x"])),
  });
  expect(Object.keys(redacted()).filter((key) => redacted()[key] === "x")).toEqual(shown);
});

test.each([
  ["redis://:p@ss/w0rd@host:6379/0", "redis://:[redacted]@host:6379/0"],
  ["https://host/hook?user=a&api_key=abc", "https://host/hook?user=a&api_key=[redacted]"],
  ["http://host:80/@scope/name", "http://host:80/@scope/name"],
])("%s shows as %s", async (url, shown) => {
  expect((await project().load({ defaults: { url } })).redacted()).toEqual({ url: shown });
});

test("a secret that a transform moves or builds on stays hidden, and an equal public value stays shown", async () => {
  const schema = v.pipe(
    v.object({ user: v.string(), password: v.string(), url: v.string() }),
    v.transform(({ user, password, url }) => ({ user, dsn: `pw=${password};`, url: new URL(url) })),
  );
  const { redacted } = await project().load({
    schema,
    defaults: { user: "admin", password: "admin", url: `x://u:${MARKER}@h` },
  });
  expect(redacted()).toEqual({ user: "admin", dsn: "pw=[redacted];", url: "x://u:[redacted]@h" });
});

test("a frame shows the public values on a line, and a fixed message is kept whatever the secret is", async () => {
  const schema = v.object({ host: v.string(), pin: secret(v.pipe(v.string(), v.minLength(9, "too short"))) });
  const { message } = await single("yaml", "{ host: h, pin: short } # old: hunter2", { schema }).error();
  expect(message).toContain(
    "pin: too short\n  config.yaml:1:17\n  1 | { host: h, pin: [redacted] }\n    |                 ^",
  );
});

test("a syntax error's frame keeps the key and masks the value", async () => {
  expect((await single("toml", `pin = ${MARKER}`).error()).message).toContain("1 | pin = [redacted]\n    |       ^");
});

test("one text where an object with a secret belongs is hidden", async () => {
  const schema = v.object({ db: v.object({ pin: secret(v.string()) }) });
  expect(everything(await single("yaml", `db: user/${MARKER}`, { schema }).error())).not.toContain(MARKER);
});

test("a value built from a secret variable stays hidden after the variable is gone", async () => {
  const env = { API_TOKEN: MARKER };
  const { redacted } = await single("yaml", "header: Bearer ${API_TOKEN}", { env }).load();
  delete env.API_TOKEN;
  expect(redacted()).toEqual({ header: "[redacted]" });
});

test("a key that slipped inside a $file is named, and its value is not shown", async () => {
  const { message } = await single("yaml", `db:\n  $file:\n    path: db.yaml\n    pin: ${MARKER}`).error();
  expect(message).toContain('no option "pin"');
  expect(message).not.toContain(MARKER);
});
