import { createRequire } from "node:module";
import { vi } from "vitest";
import { BARE_ENV } from "./project.mjs";

const { runCommand } = createRequire(import.meta.url)("../../dist/cli.js");

function setVariables(env) {
  for (const name of Object.keys(process.env)) delete process.env[name];
  for (const [name, value] of Object.entries(env)) if (value !== undefined) process.env[name] = value;
}

/** `app.inlay` without a new process, for a property test that runs hundreds of commands. */
export async function inlayHere(app, args, env = {}) {
  const before = { cwd: process.cwd(), env: { ...process.env } };
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      output[name] += text;
      return true;
    }),
  );
  process.chdir(app.dir);
  setVariables({ ...BARE_ENV, ...env });
  try {
    const status = await runCommand(args);
    return { status, ...output };
  } finally {
    process.chdir(before.cwd);
    setVariables(before.env);
    for (const spy of spies) spy.mockRestore();
  }
}
