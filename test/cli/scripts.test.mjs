import { spawnSync } from "node:child_process";
import { parse } from "dotenv";
import { describe, expect, test } from "vitest";
import { CLI, project } from "../support/project.mjs";
import { randomFrom } from "../support/random.mjs";
import { running } from "../support/running.mjs";

const SCHEMA = `import { duration, envName } from "inlay-config/schema"; import * as v from "valibot";
  const db = v.object({ poolSize: v.number(), password: envName(v.string(), "PGPASSWORD"), url: v.string() });
  export default v.object({ db, hosts: v.array(v.string()), wait: duration(), limit: v.nullable(v.number()), day: v.date(), teams: v.record(v.string(), v.string()) });`;
const CONFIG =
  "db: { poolSize: 5, password: hunter2, url: 'pg://u:hunter2@h' }\nhosts: ['a,b', c]\nwait: 1s\nlimit: null\nday: 2030-01-02\nteams: { eu-west: x }";

function shop() {
  const app = project({ "schema.mjs": SCHEMA, "shop.config.yaml": CONFIG }).installed();
  return {
    app,
    inlay: (command, ...args) => app.inlay([command, "--name", "shop", "--schema", "schema.mjs", ...args]),
  };
}

describe("get", () => {
  test.each([
    [["hosts[0]"], "a,b\n"],
    [["hosts"], '["a,b", "c"]\n'],
    [["db.poolSize"], "5\n"],
    [["db.password", "--reveal"], "hunter2\n"],
  ])("%j prints %j", (args, stdout) => {
    expect(shop().inlay("get", ...args)).toMatchObject({ status: 0, stdout });
  });

  test.each(["db.password", "db.url", "db", "db.none"])("get %s fails, and prints no secret", (path) => {
    expect(shop().inlay("get", path)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.not.stringContaining("hunter2"),
    });
  });
});

describe("run", () => {
  test("a program gets the variables that give the loader the same config", () => {
    const { app, inlay } = shop();
    const { stdout } = inlay("run", "--", process.execPath, "-p", "JSON.stringify(process.env)");
    const env = JSON.parse(stdout);
    expect(env).toMatchObject({
      SHOP_DB_POOL_SIZE: "5",
      PGPASSWORD: "hunter2",
      SHOP_HOSTS: '["a,b","c"]',
      SHOP_WAIT: "1000",
      SHOP_TEAMS__EU_WEST: "x",
    });
    const printed = inlay("print", "--reveal").stdout;
    app.write({ "shop.config.yaml": "teams: { eu-west: other }" });
    expect(
      JSON.parse(app.inlay(["print", "--reveal", "--name", "shop", "--schema", "schema.mjs"], env).stdout),
    ).toEqual(JSON.parse(printed));
  });

  test("it exits as the program did, uses no shell, and runs nothing on a bad config", () => {
    const { app, inlay } = shop();
    expect(inlay("run", "--", "sh", "-c", 'printf %s "$0"; exit 7', "$(id); --help")).toMatchObject({
      status: 7,
      stdout: "$(id); --help",
    });
    expect(inlay("run", "--", "no-such-program").status).toBe(127);
    expect(inlay("run").status).toBe(2);
    app.write({ "shop.config.yaml": "db: 1" });
    expect(inlay("run", "--", "echo", "ran")).toMatchObject({ status: 1, stdout: "" });
  });

  test.each([
    ["process.on('SIGTERM', () => process.exit(3));", [3, null]],
    ["", [null, "SIGTERM"]],
  ])("it passes on a signal: %s", async (handler, end) => {
    const program = `${handler} console.log("ready"); setInterval(() => {}, 1000)`;
    const { child, prints, exited } = running(
      [CLI, "run", "--name", "app", "--", process.execPath, "-e", program],
      project({ "app.config.json": { a: 1 } }).dir,
    );
    await prints(/ready/);
    child.kill("SIGTERM");
    expect(await exited).toEqual(end);
  });
});

describe("variables as text", () => {
  const PARTS = [
    "'",
    '"',
    "`",
    "\\",
    "\n",
    "\r",
    "\\n",
    " ",
    "#",
    "$(touch x)",
    "${A}",
    "$A",
    ";",
    "=",
    "é",
    "!",
    "a",
    "\t",
    "export B=1",
  ];
  const hostile = (parts) => {
    const { pick, times } = randomFrom(7);
    return Array.from({ length: 300 }, () => times(0, 5, () => pick(parts)).join(""));
  };
  const printing = (values, ...args) => {
    const app = project({
      "options.cjs": `module.exports = { name: "app", interpolate: false, defaults: ${JSON.stringify(values)} }`,
    });
    return { app, ...app.inlay([...args.slice(0, 1), "--schema", "options.cjs", ...args.slice(1)]) };
  };
  const keyed = (texts, name) => Object.fromEntries(texts.map((text, at) => [name(at), text]));

  test("a real shell, and a program that is run, get every value exactly", () => {
    const texts = hostile(PARTS);
    const values = keyed(texts, (at) => `k${at}'; $(`);
    const dump = [process.execPath, "-p", "JSON.stringify(process.env)"];
    const { app, stdout } = printing(values, "print", "--format", "shell", "--reveal");
    const evaluated = spawnSync("sh", ["-c", 'eval "$0"; exec "$@"', stdout, ...dump], {
      cwd: app.dir,
      encoding: "utf8",
    });
    for (const env of [evaluated, printing(values, "run", "--", ...dump)])
      expect(JSON.parse(env.stdout)).toMatchObject(keyed(texts, (at) => `APP_K${at}`));
  });

  test.each(["'", '"', "`"])("dotenv reads back every value exactly that lacks %s", (quote) => {
    const texts = hostile(
      PARTS.filter((part) => part !== quote && (quote === '"' ? part !== "\\n" : part !== "\r")),
    ).map((text) => `${text}.`);
    const { stdout, stderr } = printing(
      keyed(texts, (at) => `k${at}`),
      "print",
      "--format",
      "env",
      "--reveal",
    );
    expect(parse(stdout), stderr).toEqual(keyed(texts, (at) => `APP_K${at}`));
  });

  test.each([
    [{ a: "'\"`#\n" }, "env", "cannot hold"],
    [{ a: "\0" }, "shell", "no variable can hold"],
    [{ "a-b": 1, a_b: 2 }, "shell", "would both be"],
    [{ é: 1 }, "shell", "not letters, digits"],
    [{ "!": 1 }, "env", "no letters"],
  ])("%j as %s is an error", (values, format, message) => {
    expect(printing(values, "print", "--format", format)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test.each(["env", "shell"])("without --reveal, %s leaves a secret out", (format) => {
    const { stdout } = shop().inlay("print", "--format", format);
    expect(stdout).toMatch(/^# SHOP_DB_PASSWORD is secret.*\n# PGPASSWORD is secret.*\n# SHOP_DB_URL is secret/m);
    expect(stdout).not.toMatch(/hunter2|redacted/);
  });
});

test.each(["valibot", "zod"])("print --offline gives what can be known, with the defaults of %s", (library) => {
  const optional = library === "zod" ? "v.number().default(5)" : "v.optional(v.number(), 5)";
  const app = project({
    "app.config.yaml": "db: { host: h, user: '${UNSET}' }",
    "schema.mjs": `import * as v from "${library}"; export default v.object({ db: v.object({ host: v.string(), user: v.string(), size: ${optional} }) });`,
  }).installed("zod");
  const { stdout, stderr } = app.inlay(["print", "--offline", "--name", "app", "--schema", "schema.mjs"]);
  expect([JSON.parse(stdout), stderr]).toEqual([{ db: { host: "h", size: 5 } }, "not checked offline:\n  db.user\n"]);
});
