import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, existsSync, linkSync, lstatSync, readdirSync, statSync } from "node:fs";
import { delimiter } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { repository } from "../support/git.mjs";
import { BARE_ENV, CLI, project, service } from "../support/project.mjs";
import { eventually } from "../support/running.mjs";
import { HAS_SOPS, SOPS, withKey } from "../support/sops.mjs";

const MAIN = "app.config.yaml";
const isPosix = process.platform !== "win32";
const start = (app, args, env) =>
  spawn(process.execPath, [CLI, ...args], { cwd: app.dir, env: { ...BARE_ENV, ...env }, detached: isPosix });

/** Runs the command lines at once, and gives what each failed with. */
async function failuresOf(app, commands) {
  const run = async (args) => {
    const child = start(app, args);
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, "exit")]);
    return status === 0 ? [] : [`${args.join(" ")}: ${stderr}`];
  };
  return (await Promise.all(commands.map(run))).flat();
}

test("edits that are started at once take turns, and all land", async () => {
  const app = project({ [MAIN]: "first: 0\n" });
  const keys = [..."abcdefgh"];
  const commands = keys.map((key) => ["set", key, "1", MAIN]);
  expect(await failuresOf(app, commands)).toEqual([]);
  expect(Object.keys(await app.config()).sort()).toEqual([...keys, "first"].sort());
  expect(readdirSync(app.dir).sort()).toEqual([MAIN, "package.json"]);
});

test("edits that are started at once in a file, its include and a new overlay all land", async () => {
  const app = project({ [MAIN]: "first: 0\ndb: { $file: db.yaml }\n", "db.yaml": "first: 0\n" });
  const commands = [..."abc"].flatMap((key) => [
    ["set", key, "1", MAIN],
    ["set", `db.${key}`, "2", MAIN],
    ["set", `late.${key}`, "3", MAIN, "--profile", "production"],
  ]);
  expect(await failuresOf(app, commands)).toEqual([]);
  expect(await app.config({ profile: "production" })).toEqual({
    first: 0,
    a: 1,
    b: 1,
    c: 1,
    db: { first: 0, a: 2, b: 2, c: 2 },
    late: { a: 3, b: 3, c: 3 },
  });
});

test("a file with hard links is replaced in one step, and the other names are said to keep the old text", () => {
  const app = project({ [MAIN]: "a: 1\n" });
  linkSync(app.path(MAIN), app.path("twin.yaml"));
  expect(app.inlay(["set", "a", "2", MAIN]).stderr).toContain("1 other hard link");
  expect([app.read(MAIN), app.read("twin.yaml")]).toEqual(["a: 2\n", "a: 1\n"]);
});

test("a file of an installed package is refused, with the advice to use --in", () => {
  const app = project({
    [MAIN]: "db: { $file: node_modules/shared/db.yaml }\n",
    "node_modules/shared/db.yaml": "pool: 1\n",
  });
  expect(app.inlay(["set", "db.pool", "2", MAIN])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--in"),
  });
  expect(app.read("node_modules/shared/db.yaml")).toBe("pool: 1\n");
});

test("a read-only file is refused", () => {
  const app = project({ [MAIN]: "a: 1\n" });
  chmodSync(app.path(MAIN), 0o444);
  expect(app.inlay(["set", "a", "2", MAIN])).toMatchObject({ status: 1, stderr: expect.stringContaining("read-only") });
});

test.runIf(process.getuid?.() === 0)("the owner, the group and the mode stay", () => {
  const app = project({ [MAIN]: "a: 1\n" });
  chownSync(app.path(MAIN), 1234, 4321);
  chmodSync(app.path(MAIN), 0o640);
  app.inlay(["set", "a", "2", MAIN]);
  expect([app.read(MAIN), statSync(app.path(MAIN))]).toMatchObject([
    "a: 2\n",
    { uid: 1234, gid: 4321, mode: 0o100640 },
  ]);
});

test.runIf(process.getuid?.() === 0)("a user who could not keep the file's owner is refused", () => {
  // Another user may not be able to read this checkout, so the command becomes that user only when it starts to write.
  const becomeUser = `const fs = require("node:fs");
    const { mkdirSync } = fs;
    fs.mkdirSync = (...args) => {
      process.setuid(1234);
      return mkdirSync(...args);
    };`;
  const app = project({ "c.json": '{ "a": 1 }', "as-user.cjs": becomeUser });
  chmodSync(app.dir, 0o777);
  chmodSync(app.path("c.json"), 0o666);
  const { status, stderr } = app.node(["--require", "./as-user.cjs", CLI, "set", "a", "2", "c.json"]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("its owner or group could not be kept")]);
  expect([app.read("c.json"), statSync(app.path("c.json")).uid]).toEqual(['{ "a": 1 }', 0]);
});

describe.runIf(isPosix)("through a symbolic link", () => {
  test("a warning names the other profile that changes", () => {
    const app = service("port: v.number()", { [MAIN]: "port: 1\n", "app.config.production.yaml": "port: 2\n" });
    app.link("app.config.staging.yaml", "app.config.production.yaml");
    const { status, stderr } = app.inlay(["set", "port", "3", "--profile", "staging"]);
    expect([status, stderr]).toEqual([0, expect.stringContaining("also changes port in the profile production")]);
  });

  test("a warning names the other key that changes", () => {
    const app = project({ [MAIN]: "a: { $file: a.yaml }\nb: { $file: b.yaml }\n", "a.yaml": "n: 1\n" });
    app.link("b.yaml", "a.yaml");
    expect(app.inlay(["set", "a.n", "2", MAIN]).stderr).toContain("also changes b.n");
  });
});

describe.runIf(HAS_SOPS)("in a file that SOPS has encrypted", () => {
  test("several lines in a .env file come back as they were given", async () => {
    const app = service("key: v.string()", { [MAIN]: "{}" }, "dotenv: true, sops: true");
    const { env, encrypt } = withKey(app);
    encrypt(".env", "APP_KEY=old\n");
    expect(app.inlay(["set", "key", "--stdin"], env, "one\ntwo\n").status).toBe(0);
    expect(app.inlay(["get", "key", "--reveal"], env).stdout).toBe("one\ntwo\n");
  });

  test.each(["back\\slash", "bra[cket"])("the key %s is set as it is, or nothing is written", async (key) => {
    const app = project();
    const { env, encrypt } = withKey(app);
    encrypt(MAIN, `${JSON.stringify(key)}: old\n`);
    const { status } = app.inlay(["set", `"${key}"`, "new", MAIN], env);
    expect(await app.config({ sops: true, env })).toEqual({ [key]: status === 0 ? "new" : "old" });
  });

  test("a value that the schema refuses is not quoted, even in the schema's own words", () => {
    const app = service(
      "pin: v.pipe(v.string(), v.check((text) => text.length < 5, ({ input }) => `${input.slice(0, 9)} is too long`))",
      {},
      "sops: true",
    );
    const { env, encrypt } = withKey(app);
    encrypt(MAIN, "pin: abc\n");
    const { status, stderr } = app.inlay(["set", "pin", "PLANTED-and-more"], env);
    expect([status, stderr]).toEqual([1, expect.stringContaining("too long")]);
    expect(stderr).not.toContain("PLANTED");
  });

  test.each([
    ["list", ["b"]],
    ["list", ["c", "b", "a"]],
    ["list", []],
    ["list", [["x"], { k: ["y"] }]],
    ["text", ["a"]],
    ["fresh", ["a", "b"]],
    ["fresh", []],
  ])("%s is set to the list %j, though sops takes no list as a value", async (key, value) => {
    const app = project();
    const { env, encrypt } = withKey(app);
    encrypt(MAIN, "list: [a, b]\ntext: t\n");
    expect(app.inlay(["set", key, JSON.stringify(value), MAIN], env).status).toBe(0);
    expect(await app.config({ sops: true, env })).toEqual({ list: ["a", "b"], text: "t", [key]: value });
  });

  test("a sops that is too old to set a value is named, with the version that is needed", () => {
    const app = project();
    const { env, encrypt } = withKey(app);
    encrypt(MAIN, "a: old\n");
    app.write({
      "bin/sops": `#!/bin/sh\ncase "$*" in *--version*) echo "sops 3.10.2";; *--value-stdin*) exit 1;; *) exec ${SOPS} "$@";; esac`,
    });
    chmodSync(app.path("bin/sops"), 0o755);
    const { stderr } = app.inlay(["set", "a", "new", MAIN], { ...env, PATH: app.path("bin") + delimiter + env.PATH });
    expect(stderr).toContain("sops 3.10.2 is too old for this; install sops 3.11 or newer");
  });

  /** Starts an edit whose `sops set` waits, and resolves once it does. */
  async function stuck() {
    const app = project({ ".gitignore": `${MAIN}\nbin\n` });
    const { env, encrypt } = withKey(app);
    encrypt(MAIN, "a: old\n");
    app.write({
      "bin/sops": `#!/bin/sh\ncase "$*" in *--value-stdin*) touch bin/waits; exec sleep 60;; *) exec ${SOPS} "$@";; esac`,
    });
    chmodSync(app.path("bin/sops"), 0o755);
    const git = repository(app);
    const child = start(app, ["set", "a", "new", MAIN], { ...env, PATH: app.path("bin") + delimiter + env.PATH });
    await eventually(() => expect(existsSync(app.path("bin/waits"))).toBe(true));
    const end = (signal) => process.kill(-child.pid, signal) && once(child, "exit");
    return { app, env, git, end, copies: () => readdirSync(app.dir).filter((name) => name.startsWith(".inlay")) };
  }

  test("Ctrl+C leaves the old text, and no copy", async () => {
    const { app, env, end, copies } = await stuck();
    expect(await end("SIGINT")).toEqual([null, "SIGINT"]);
    expect([copies(), await app.config({ sops: true, env })]).toEqual([[], { a: "old" }]);
  });

  test("an edit that is killed leaves nothing for git to add, and does not block the next, which clears up", async () => {
    const { app, env, git, end, copies } = await stuck();
    await end("SIGKILL");
    expect(git("status", "--porcelain")).toBe("");
    expect([app.inlay(["set", "a", "next", MAIN], env).status, copies()]).toEqual([0, []]);
  });
});

test.runIf(isPosix)("an overlay that is a link to nothing is refused, and stays a link", () => {
  const app = project({ [MAIN]: "a: 1\n" });
  app.link("app.config.qa.yaml", "nowhere.yaml");
  expect(app.inlay(["set", "a", "2", "--name", "app", "--profile", "qa"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("a symbolic link to a file that does not exist"),
  });
  expect(lstatSync(app.path("app.config.qa.yaml")).isSymbolicLink()).toBe(true);
});
