import { spawnSync } from "node:child_process";
import { connect } from "node:net";
import { describe, expect, test } from "vitest";
import { toolPath } from "../support/outside-tools.mjs";
import { BARE_ENV, CLI, optionsModule, service } from "../support/project.mjs";
import { running } from "../support/running.mjs";

const PYTHON = toolPath("PYTHON", "python3");
const QUIET_NPM = { npm_config_update_notifier: "false" };

/** It takes any free port at first, and the same one after that, so a restart fails unless the old server is gone. */
const SERVER = `const fs = require("node:fs");
  const port = fs.existsSync("port") ? Number(fs.readFileSync("port", "utf8")) : 0;
  const server = require("node:net").createServer((socket) => socket.end()).listen(port, "127.0.0.1", () => {
    fs.writeFileSync("port", String(server.address().port));
    console.log("serving", process.env.APP_TITLE, "as", process.pid);
  });
  let interrupts = 0;
  process.on("SIGINT", () => ++interrupts === 1 && setTimeout(() => { console.log("interrupts", interrupts); process.exit(); }, 400));
  if (process.stdin.isTTY) process.stdin.on("data", (text) => console.log("typed", String(text).trim()));`;

const shop = () =>
  service("title: v.string()", {
    "package.json": { inlay: { schema: "./options.mjs" }, scripts: { dev: "node server.cjs && true" } },
    "app.config.yaml": "title: one\n",
    "server.cjs": SERVER,
  });

const isListening = (app) =>
  new Promise((resolve) => {
    const socket = connect(Number(app.read("port")), "127.0.0.1");
    socket.on("connect", () => resolve(!!socket.destroy())).on("error", () => resolve(false));
  });

const isAlive = (pid) => /^[^Z]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout.trim());

describe.runIf(process.platform !== "win32")("run", () => {
  test("--watch ends the server behind npm before it restarts, and when it ends itself", async () => {
    const app = shop();
    const { child, exited, prints, output } = running(
      [CLI, "run", "--watch", "--", "npm", "run", "dev"],
      app.dir,
      QUIET_NPM,
    );
    await prints(/serving one/);
    app.write({ "app.config.yaml": "title: two\n" });
    await prints(/serving two/);
    child.kill("SIGTERM");
    await exited;
    expect([await isListening(app), output()]).toEqual([false, expect.not.stringContaining("EADDRINUSE")]);
  });

  test("without --watch, a signal ends the server behind npm too", async () => {
    const app = shop();
    const { child, exited, prints } = running([CLI, "run", "--", "npm", "run", "dev"], app.dir, QUIET_NPM);
    await prints(/serving one/);
    child.kill("SIGTERM");
    await exited;
    expect(await isListening(app)).toBe(false);
  });

  test("ends what the program has left in the background", () => {
    const { status, stdout } = shop().inlay(["run", "--", "sh", "-c", "sleep 60 > /dev/null 2>&1 & echo $!"]);
    expect([status, isAlive(stdout.trim())]).toEqual([0, false]);
  });

  test("kills a process that will not end, after ten seconds", async () => {
    const stubborn = 'process.on("SIGTERM", () => {}); console.log("pid", process.pid); setInterval(() => {}, 1000)';
    const { child, exited, prints } = running(
      [CLI, "run", "--watch", "--", "sh", "-c", `node -e '${stubborn}' && true`],
      shop().dir,
    );
    const [, pid] = await prints(/pid (\d+)/);
    child.kill("SIGTERM");
    await exited;
    expect(isAlive(pid)).toBe(false);
  });

  test.runIf(process.platform === "linux")(
    "a program that dies of a signal which Node cannot name does not give 0",
    () => {
      expect(shop().inlay(["run", "--", "sh", "-c", "kill -40 $$"]).status).toBe(168);
    },
  );

  test("--watch follows the options module and its imports, also past a broken one", async () => {
    const app = shop();
    const module = `import { title } from "./title.mjs"; ${optionsModule("title: v.string()", "overrides: { title }")}`;
    app.write({ "options.mjs": module, "title.mjs": 'export const title = "first";' });
    const { prints } = running([CLI, "run", "--watch", "--", "node", "server.cjs"], app.dir);
    await prints(/serving first/);
    app.write({ "title.mjs": "export const title = ;" });
    await prints(/cannot use the schema module.*\n.*keeps running/);
    app.write({ "title.mjs": 'export const title = "second";' });
    await prints(/serving second/);
  });

  test("the program gets the config that was validated, with the options marks and formats", () => {
    const more = `marks: { hosts: { mergeBy: "id" } }, file: ["a.lines", "b.cfg"],
      formats: { cfg: "yaml", lines: { parse: (text) => ({ hosts: text.split(" ").map((id) => ({ id })) }) } }`;
    const app = service(undefined, { "a.lines": "x y", "b.cfg": "hosts: [{ id: y, on: true }]" }, more);
    const program = 'console.log(JSON.stringify(require("inlay-config").loadConfigSync({ name: "app" }).config))';
    expect(JSON.parse(app.inlay(["run", "--", "node", "-e", program]).stdout)).toEqual({
      hosts: [{ id: "x" }, { id: "y", on: true }],
    });
  });

  /** Types into a shell on a pseudo-terminal. Each step waits for a pattern, and then sends some text. */
  const TERMINAL = `import json, os, pty, re, signal, sys
signal.alarm(60)
pid, terminal = pty.fork()
if pid == 0: os.execvp("bash", ["bash", "--norc", "-i"])
seen, at = "", 0
for pattern, text in json.loads(sys.argv[1]):
    while not re.search(pattern, seen[at:]): seen += os.read(terminal, 4096).decode(); print(seen[-200:], file=sys.stderr)
    at = len(seen)
    if text.startswith(">"): open("app.config.yaml", "w").write(text[1:])
    else: os.write(terminal, text.encode())
os.waitpid(pid, 0)
print(seen)`;

  test.runIf(PYTHON)(
    "on a terminal, typing, Ctrl+Z and one Ctrl+C reach the server behind npm, also after a restart",
    async () => {
      const app = shop();
      const steps = [
        ["bash", "PS1=READY\\>\n"],
        ["READY>", `node ${CLI} run --watch -- npm run dev\n`],
        ["serving one", ">title: two\n"],
        ["serving two", "hello\n"],
        ["typed hello", "\u001a"],
        ["(?s)Stopped.*READY>", "fg\n"],
        ["npm run dev", "again\n"],
        ["typed again", "\u0003"],
        ["READY>", "exit\n"],
      ];
      const env = { ...BARE_ENV, ...QUIET_NPM, TERM: "dumb", HISTFILE: "/dev/null" };
      const { status, stdout, stderr } = spawnSync(PYTHON, ["-c", TERMINAL, JSON.stringify(steps)], {
        cwd: app.dir,
        env,
        encoding: "utf8",
      });
      expect(status, stderr.slice(-600)).toBe(0);
      expect([stdout, await isListening(app)]).toEqual([expect.stringContaining("interrupts 1"), false]);
    },
  );
});
