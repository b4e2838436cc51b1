import { spawnSync } from "node:child_process";
import { parseEnv } from "node:util";
import { parse } from "dotenv";
import { describe, expect, test } from "vitest";
import { toolPath } from "../support/outside-tools.mjs";
import { CLI, project } from "../support/project.mjs";
import { randomFrom, runs } from "../support/random.mjs";
import { running } from "../support/running.mjs";

const HEAD = 'import { duration, envName, mergeBy, secret } from "inlay-config/schema"; import * as v from "valibot";';
const ENV = [process.execPath, "-p", "JSON.stringify(process.env)"];

/** A schema's code, and what a file may say there. */
const KINDS = [
  ["v.pipe(v.number(), v.transform((n) => n * 1000))", 5],
  ["duration()", "1h"],
  ["v.pipe(v.string(), v.transform((text) => text.split(':')))", "a:b"],
  ["v.optional(v.string(), 'default')", ""],
  ["v.nullable(v.string())", null],
  ["v.union([v.number(), v.string()])", "007"],
  ["v.record(v.string(), v.number())", { "/": 1, "a.b": 2 }],
  ["mergeBy(v.array(v.object({ id: v.string() })), 'id')", [{ id: "x" }]],
  ["v.string()", "${vault:x}"],
  ["v.any()", "${store:db#options}"],
  ["v.string()", "${FROM_DOTENV}"],
  ["v.string()", { $file: "key.txt" }],
  ["v.set(v.date())", ["2030-01-02"]],
];

test("for random schemas, a load under run equals the load without", () => {
  for (let seed = 1; seed <= runs(12); seed++) {
    const { pick, times, chance } = randomFrom(seed);
    const keys = times(3, 7, (n) => [`key${n}`, ...pick(KINDS), chance(0.5)]);
    const values = (isOverlay) => ({
      part: Object.fromEntries(keys.filter((key) => key[3] === isOverlay).map(([name, , value]) => [name, value])),
    });
    const app = project({
      "schema.mjs": `${HEAD} export default v.object({ part: v.object({ ${keys.map(([name, code]) => `${name}: ${code}`)} }), db: v.object({ user: v.string() }), url: envName(v.string(), "URL") });`,
      "options.mjs":
        'import schema from "./schema.mjs"; export default { name: "app", schema, resolvers: { vault: () => "from-vault", store: { read: () => ({ fields: { options: { a: [1] } } }) } } };',
      "show.mjs": `import { loadConfig } from "inlay-config"; import { inspect } from "node:util"; import options from "./options.mjs";
        const own = process.argv[2] ? { ...options, profile: "eu", dotenv: true } : { name: "app", schema: options.schema };
        const { config, redacted, explain, warnings } = await loadConfig(own);
        console.log(inspect([config, redacted(), warnings, explain("part.key0"), explain("db.user")], { depth: 9 }));`,
      ...{
        "app.config.json": values(false),
        "app.config.eu.json": values(true),
        "key.txt": "from-a-file",
        ".env": "FROM_DOTENV=1\nURL=u",
      },
    }).installed();
    const env = { [pick(["APP_DB_USER_FILE", "APP_DB__USER_FILE"])]: "key.txt" };
    const alone = app.node(["show.mjs", "alone"], env);
    const under = app.inlay(
      ["run", "--schema", "options.mjs", "--profile", "eu", "--dotenv", "--", process.execPath, "show.mjs"],
      env,
    );
    expect([alone.status, under], `seed ${seed}`).toEqual([0, alone]);
  }
});

test("other programs get the output, the .env files' other variables, and no _FILE in any spelling", () => {
  const app = project({
    "app.config.yaml": 'db: { password: x }\nroutes: { "/": a, "@*/*": b }',
    "key.txt": "k",
    ".env": "OTHER=1\nPATH=/nowhere",
  });
  const env = JSON.parse(
    app.inlay(["run", "--name", "app", "--dotenv", "--", ...ENV], { APP_DB__PASSWORD_FILE: "key.txt" }).stdout,
  );
  expect([env, env.APP_DB__PASSWORD_FILE]).toMatchObject([
    { APP_DB_PASSWORD: "k", APP_ROUTES: '{"/":"a","@*/*":"b"}', OTHER: "1", PATH: process.env.PATH },
    undefined,
  ]);
});

test("a variable that is set anew below run counts, and a watcher there sees an edit", async () => {
  const program = `const watcher = await (await import("inlay-config")).watchConfig({ name: "app", env: { ...process.env, APP_B: "7" }, onChange: ({ config }) => console.log(JSON.stringify(config)) });
    console.log(JSON.stringify(watcher.config));`;
  const app = project({ "app.config.yaml": "a: 1\nb: 1\n", "main.mjs": program }).installed();
  const { prints } = running([CLI, "run", "--name", "app", "--", process.execPath, "main.mjs"], app.dir);
  await prints(/\{"a":1,"b":7\}/);
  app.write({ "app.config.yaml": "a: 2\nb: 1\n" });
  await prints(/\{"a":2,"b":7\}/);
});

test.each([
  [{ big: "x".repeat(200_000) }, "true", /big is too large/],
  [{ a: 1 }, "./app.config.json", /EACCES/],
  [{ a: 1 }, "./app.config.json/below", /ENOTDIR/],
])("a failure to start exits with 126: %#", (config, program, message) => {
  expect(project({ "app.config.json": config }).inlay(["run", "--name", "app", "--", program])).toMatchObject({
    status: 126,
    stderr: expect.stringMatching(message),
  });
});

test("--watch restarts on each valid change, also of a restartRequired key, and leaves the program on a bad one", async () => {
  const app = project({
    "app.config.yaml": "port: 1\n",
    "o.mjs":
      'import * as v from "valibot"; export default { name: "app", schema: v.object({ port: v.number() }), marks: { port: { restartRequired: true } } }',
    "main.mjs":
      'process.on("SIGTERM", () => { console.log("down"); process.exit(); }); console.log("up", process.env.APP_PORT); setInterval(() => {}, 1000);',
  }).installed();
  const { prints, output, child, exited } = running(
    [CLI, "run", "--watch", "--schema", "o.mjs", "--", process.execPath, "main.mjs"],
    app.dir,
  );
  await prints(/up 1/);
  app.write({ "app.config.yaml": "port: bad\n" });
  await prints(/keeps running/);
  expect(output()).not.toContain("down");
  app.write({ "app.config.yaml": "port: 2\n" });
  await prints(/down\nup 2/);
  child.kill("SIGTERM");
  expect(await exited).toEqual([0, null]);
});

const PYTHON = toolPath("PYTHON", "python3");

describe.runIf(PYTHON)("on a pseudo-terminal", () => {
  const DRIVER = `import os, pty, re, signal, sys
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[2], sys.argv[2:])
seen = b""
def until(pattern):
    global seen
    while not re.search(pattern, seen): seen += os.read(terminal, 1024)
until(b"ready")
for count, way in enumerate(sys.argv[1].split(","), 1):
    os.write(terminal, b"\\x03") if way == "key" else os.kill(pid, signal.SIGINT)
    until(b"round %d: [0-9]+\\r" % count)
os.kill(pid, signal.SIGTERM)
os.waitpid(pid, 0)
print(b" ".join(re.findall(rb"round [0-9]: ([0-9]+)", seen)).decode())`;
  // It counts the signals that come within half a second of the first. /dev/tty shows that it still has the terminal.
  const PROGRAM = `require("node:fs").openSync("/dev/tty", "r"); let [round, count] = [0, 0];
    process.on("SIGINT", () => count++ === 0 && setTimeout(() => { console.log("round " + ++round + ": " + count); count = 0; }, 500));
    setInterval(() => {}, 1000); console.log("ready");`;

  test("Ctrl+C arrives once, and so does a signal to inlay alone", () => {
    const app = project({ "app.config.yaml": "a: 1" });
    const args = [
      "-c",
      DRIVER,
      "key,kill,key,key",
      process.execPath,
      CLI,
      "run",
      "--name",
      "app",
      "--",
      process.execPath,
      "-e",
      PROGRAM,
    ];
    expect(spawnSync(PYTHON, args, { cwd: app.dir, encoding: "utf8", timeout: 40_000 }).stdout).toBe("1 1 1 1\n");
  });
});

test("--format env is read back by dotenv, by Node and by our own --strict, and --format docker has no quotes", () => {
  const values = {
    a: "it's",
    b: 'say "hi"',
    c: "two\nlines",
    d: " a # b ",
    e: `it's "both"`,
    f: "C:\\dir",
    g: "$HOME",
  };
  const app = project({ "app.config.json": values });
  const { stdout, stderr } = app.inlay(["print", "--name", "app", "--format", "env"]);
  const expected = Object.fromEntries(
    Object.entries(values).map(([key, value]) => [`APP_${key.toUpperCase()}`, value]),
  );
  expect([parse(stdout), { ...parseEnv(stdout) }, stderr]).toEqual([expected, expected, ""]);
  app.write({ ".env": stdout, "app.config.json": { ...values, c: "one" } });
  expect(app.inlay(["check", "--name", "app", "--dotenv", "--strict"]).status).toBe(0);
  expect(app.inlay(["print", "--name", "app", "--format", "docker"]).stdout).toContain('APP_A=it\'s\nAPP_B=say "hi"\n');
  expect(app.inlay(["print", "--name", "app", "--format", "docker", "--dotenv"]).status).toBe(1);
});
