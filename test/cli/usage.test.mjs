import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, project, ROOT } from "../support/project.mjs";
import { running } from "../support/running.mjs";

test.each(["check", "print", "explain", "tree", "schema", "env", "docs", "init", "watch"])(
  "%s has help with an example",
  (command) => {
    const { status, stdout } = project().inlay([command, "--help"]);
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`Usage: inlay ${command} .*Example\\n  inlay ${command} `, "s"));
  },
);

test("--version prints the version, and --help the usage", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(project().inlay(["--version"])).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(project().inlay(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("Commands") });
});

test.each([
  ["", "Usage: inlay"],
  ["chekc", 'did you mean "check"?'],
  ["print --orgins", 'did you mean "--origins"?'],
  ["print --name", "needs a value"],
  ["print --name a --format xml", "json, yaml, env, shell, docker or script"],
  ["check", "--name"],
  ["explain", "needs a path"],
  ["schema", "--schema"],
  ["schema --schema none.ts", "cannot find"],
  ["schema --schema bad.cjs", "must export"],
  ["check --name a --cwd none", "not a folder"],
])("`inlay %s` is bad usage", (line, message) => {
  const outcome = project({ "bad.cjs": "module.exports = 5" }).inlay(line.split(" ").filter(Boolean));
  expect(outcome).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test.each([
  ["s.ts", 'import * as v from "valibot"; export const schema = v.object({ n: v.number() as v.GenericSchema })'],
  ["s.js", 'import * as v from "valibot"; export default v.object({ n: v.number() })'],
  ["s.mjs", 'import * as v from "valibot"; export const schema = { name: "x", schema: v.object({ n: v.number() }) }'],
  ["s.cjs", 'const v = require("valibot"); module.exports = { name: "x", schema: v.object({ n: v.number() }) }'],
  ["s.cjs", 'const v = require("valibot"); module.exports = v.object({ n: v.number() })'],
  ["s.cjs", 'const v = require("valibot"); module.exports = { schema: v.object({ n: v.number() }), helper: 1 }'],
])("--schema finds the schema that %s exports (%#)", (file, text) => {
  const { stdout, stderr } = project({ [file]: text, "c.ini": "n = 1" })
    .installed()
    .inlay(["print", "c.ini", "--schema", file]);
  expect([stderr, JSON.parse(stdout)]).toEqual(["", { n: 1 }]);
});

test("a closed pipe is no crash", async () => {
  const app = project({ "c.json": Array(100_000).fill("some text") });
  const program = running([CLI, "print", "c.json"], app.dir);
  program.child.stdout.once("data", () => program.child.stdout.destroy());
  expect((await program.exited)[0]).toBe(0);
  expect(program.output()).not.toContain("EPIPE");
});

test("colour is only for a terminal, and never with NO_COLOR", () => {
  const app = project({ "c.json": "{}", "tty.cjs": "process.stdout.isTTY = true" });
  const coloured = (flags, env) => app.node([...flags, CLI, "check", "c.json"], env).stdout.includes("\u001b[");
  const terminal = ["-r", "./tty.cjs"];
  expect([coloured([]), coloured(terminal), coloured(terminal, { NO_COLOR: "1" })]).toEqual([false, true, false]);
});
