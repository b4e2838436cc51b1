// Starts one process, and says how it ended.

import { constants } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
// It can start npm's `.cmd` shims on Windows, and is Node's own `spawn` elsewhere.
import spawn from "cross-spawn";
import { codeOf } from "../../model/issues/finding.js";
import { inline } from "../../model/issues/wording.js";
import { printProblem } from "../terminal.js";
import { statOf } from "./processes.js";
import type { Report } from "./thread-main.js";

/** How a program ended: with a code, or by a signal. */
export type Ending = number | NodeJS.Signals;

export interface Spawned {
  /** `undefined` if it could not be started. */
  readonly pid: number | undefined;
  readonly ended: Promise<Ending>;
}

export function spawnProgram([program = "", ...args]: readonly string[], env: NodeJS.ProcessEnv): Promise<Spawned> {
  const fail = (code: string | undefined): number => {
    const reasons: Record<string, string> = {
      ENOENT: "there is no such program",
      E2BIG: "its variables are too large together (E2BIG)",
    };
    printProblem(`cannot run ${inline(program)}: ${reasons[code ?? ""] ?? code ?? "it cannot be started"}`);
    return code === "ENOENT" ? 127 : 126;
  };
  return (process.platform === "linux" ? spawnInThread : spawnHere)(program, args, env, fail);
}

type Fail = (code: string | undefined) => number;

async function spawnHere(program: string, args: string[], env: NodeJS.ProcessEnv, fail: Fail): Promise<Spawned> {
  try {
    const child = spawn(program, args, { env, stdio: "inherit" });
    const ended = new Promise<Ending>((resolve) => {
      child
        .on("error", (error) => resolve(fail(codeOf(error))))
        .on("exit", (code, signal) => resolve(signal ?? code ?? 1));
    });
    return { pid: child.pid, ended };
  } catch (error) {
    return { pid: undefined, ended: Promise.resolve(fail(codeOf(error))) };
  }
}

/**
 * Node reports the exit code 0 for a process that has died of a signal which it has no name for, such as a real-time
 * one. Linux shows the true cause in /proc until the process is collected, and Node collects it at once. So the
 * program is started by a thread that waits with that until the cause has been read here.
 */
function spawnInThread(program: string, args: string[], env: NodeJS.ProcessEnv, fail: Fail): Promise<Spawned> {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const thread = new Worker(join(__dirname, "cli-thread.js"), {
    execArgv: [],
    env: {},
    workerData: { program, args, env: { ...env }, gate },
  });
  let pid: number | undefined;
  let signalNumber = 0;
  const look = () => {
    const fields = pid === undefined ? ["R"] : statOf(pid);
    if (fields.length > 0 && fields[0] !== "Z") return;
    // The last field is the status as `waitpid` gives it.
    signalNumber = Number(fields.at(-1) ?? 0) & 0x7f;
    process.off("SIGCHLD", look);
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
  };
  process.on("SIGCHLD", look);

  return new Promise((started) => {
    const ended = new Promise<Ending>((end) => {
      const giveUp = (code: string | undefined) => {
        process.off("SIGCHLD", look);
        started({ pid: undefined, ended });
        end(fail(code));
      };
      thread.on("error", (error) => giveUp(codeOf(error)));
      thread.on("message", (message: Report) => {
        if (message.failure !== undefined) giveUp(message.failure ?? undefined);
        else if (message.ending !== undefined)
          end(message.ending === 0 && signalNumber > 0 ? 128 + signalNumber : message.ending);
        else {
          pid = message.pid;
          started({ pid, ended });
          look();
        }
      });
    });
  });
}

/** Ends as the program did. */
export function exitCodeOf(ending: Ending): number {
  if (typeof ending === "number") return ending;
  // Node would take this one for a call to its debugger.
  if (ending !== "SIGUSR1") process.removeAllListeners(ending).kill(process.pid, ending);
  return 128 + constants.signals[ending];
}
