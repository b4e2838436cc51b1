import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished, vi } from "vitest";
import { BARE_ENV } from "./project.mjs";

/** Waits until `check` stops throwing. */
export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** A Node program that runs until the test ends. */
export function running(args, cwd, env) {
  const child = spawn(process.execPath, args, { cwd, env: { ...BARE_ENV, ...env } });
  const exited = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output += chunk;
    });
  }
  onTestFinished(() => child.kill() && exited);
  const prints = (pattern) =>
    eventually(() => {
      const match = pattern.exec(output);
      if (!match) throw new Error(`no ${pattern} in: ${output}`);
      return match;
    });
  return { child, exited, prints, output: () => output };
}
