import { chmodSync } from "node:fs";
import * as v from "valibot";
import { expect, test } from "vitest";
import { project, single } from "../support/project.mjs";

const port = v.object({ port: v.number() });

test("the message shows each problem with its place, include chain and line", async () => {
  const app = project({
    "shop.config.yaml": "db:\n  $file: db/main.toml",
    "db/main.toml": '# db\nhost = "h"\npoolSize = "many" # was 5',
  });
  const schema = v.object({ db: v.object({ host: v.string(), poolSize: v.number() }), port: v.number() });
  const error = await app.error({ name: "shop", schema, env: { SHOP_PORT: "http" } });
  expect(String(error).replaceAll("\\", "/")).toBe(`ConfigError: 2 problems in the shop configuration

db.poolSize: expected a number, got "many"
  db/main.toml:3:12, included from shop.config.yaml:2:10
  3 | poolSize = "many"
    |            ^

port: expected a number, got "http"
  environment variable SHOP_PORT
`);
  expect(JSON.parse(JSON.stringify(error)).issues[1]).toEqual({
    code: "invalid",
    message: 'expected a number, got "http"',
    rule: "number",
    path: ["port"],
    origin: { kind: "env", name: "SHOP_PORT" },
  });
});

test("uncaught, it is printed once and followed by nothing but the stack", () => {
  const program = 'import { loadConfig } from "inlay-config"; await loadConfig({ name: "app" });';
  const { status, stderr } = project({ "app.config.yaml": "a: { $file: no.yaml }", "main.mjs": program })
    .installed()
    .node(["main.mjs"]);
  expect(status).toBe(1);
  expect(stderr).toContain(
    "ConfigError: 1 problem in the app configuration\n\na: cannot find no.yaml\n  app.config.yaml:1:13\n  1 | a: { $file: no.yaml }\n",
  );
  expect(stderr).not.toContain("origin");
  expect(stderr.length).toBeLessThan(1200);
});

test("a missing key points at its parent, and names its variable and a likely misspelling", async () => {
  const issue = await single("json", '{\n"db": {"prot": 1}}', { schema: v.object({ db: port }) }).issue();
  expect(issue).toMatchObject({
    path: ["db", "port"],
    at: "config.json:2:7",
    message: expect.stringMatching(/"prot".*APP_DB_PORT/),
  });
});

test("a value that comes by a merge key is reported where it is written", async () => {
  const schema = v.looseObject({ db: port });
  expect((await single("yaml", "base: &b\n  port: x\ndb:\n  <<: *b", { schema }).issue()).at).toBe("config.yaml:2:9");
});

test("a validator that throws becomes an issue at its value", async () => {
  const fails = v.transform(() => {
    throw new Error("no good");
  });
  const schema = v.object({ a: v.object({ ok: v.number(), b: v.pipe(v.string(), fails) }) });
  expect(await single("yaml", "a:\n  ok: 1\n  b: x", { schema }).issue()).toMatchObject({
    message: "no good",
    path: ["a", "b"],
    at: "config.yaml:3:6",
  });
});

test("control characters from a file are escaped", async () => {
  const { message } = await single("ini", "port = \u001b[2J\u202e\nk\u001b = 1", {
    schema: port,
    unknownKeys: "error",
  }).error();
  expect(message).toContain("\\u001b[2J");
  expect([...message].filter((char) => char === "\u001b" || char === "\u202e")).toEqual([]);
});

test("a long line is cut around the caret, and a long list of problems is cut short", async () => {
  const error = await single("json", JSON.stringify(Array(500).fill("x")), { schema: v.array(v.number()) }).error();
  expect(error.issues).toHaveLength(500);
  expect(error.issues[499].origin.column).toBe(1998);
  expect(error.message).toContain("… and 450 more");
  expect(Math.max(...error.message.split("\n").map((line) => line.length))).toBeLessThan(500);
});

test("warnings go to process.emitWarning by default", () => {
  const program = 'require("inlay-config").loadConfigSync({ name: "app" })';
  expect(project().installed().node(["-e", program], { APP_X: "1" }).stderr).toContain(
    "ConfigWarning: APP_X fits no key",
  );
});

test.skipIf(!process.setuid)("a file without read permission is unreadable, not passed over", () => {
  const app = project({ ".apprc.json": "{}", "app.config.json": "{}" }).installed();
  chmodSync(app.dir, 0o755);
  chmodSync(app.path(".apprc.json"), 0);
  const program = `
    const { loadConfig } = require("inlay-config");
    // A first failure loads the code for errors while this package can still be read.
    loadConfig({ file: "none" }).catch(() => {
      if (process.getuid() === 0) process.setuid(65534);
      loadConfig({ name: "app" }).catch((error) => console.log(error.issues[0].message));
    });`;
  expect(app.node(["-e", program]).stdout).toBe("cannot read .apprc.json: permission denied\n");
});

test("a key that is missing from an empty file points at that file", async () => {
  expect((await single("yaml", "", { schema: port }).issue()).at).toBe("config.yaml:1:1");
});

test("an async lazy schema that no value reached does not disturb the error", async () => {
  const schema = v.objectAsync({ list: v.arrayAsync(v.lazyAsync(async () => port)) });
  expect((await single("yaml", "list: 5", { schema }).issue()).message).toBe("expected a list, got 5");
});

test("an error that nothing catches is not buried in the package's code", () => {
  const app = project({ "main.cjs": 'require("inlay-config").loadConfigSync({ file: "none.yaml" });' }).installed();
  const { stderr } = app.node(["main.cjs"]);
  expect(stderr).toContain("cannot find none.yaml");
  expect(stderr.length).toBeLessThan(3000);
});
