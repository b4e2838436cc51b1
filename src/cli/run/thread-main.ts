// The thread that starts a program on Linux; `spawn.ts` says why. It then stands still, so that its loop cannot
// collect the program once that ends.

import { spawn } from "node:child_process";
import { parentPort, workerData } from "node:worker_threads";

/** One of these: the program's pid, the code of a failure to start it, or how it ended. */
export interface Report {
  readonly pid?: number;
  readonly failure?: string | null;
  readonly ending?: number | NodeJS.Signals;
}

const { program, args, env, gate }: { program: string; args: string[]; env: NodeJS.ProcessEnv; gate: Int32Array } =
  workerData;
const report = (message: Report) => parentPort?.postMessage(message);
const fail = (error: unknown) => report({ failure: (error as NodeJS.ErrnoException).code ?? null });

try {
  const child = spawn(program, args, { env, stdio: "inherit" });
  child.on("error", fail).on("exit", (code, signal) => report({ ending: signal ?? code ?? 1 }));
  if (child.pid !== undefined) {
    report({ pid: child.pid });
    Atomics.wait(gate, 0, 0);
  }
} catch (error) {
  fail(error);
}
