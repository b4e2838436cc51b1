// A command runs the user's code, which may wait for ever or end the process. Neither may pass for success.

import type { Inspecting } from "../inspection/index.js";
import { printProblem, printWarnings } from "./terminal.js";

let stall = new AbortController();
/** Whether anything has listened to `stall`, and so can be told to give up. */
let isWaiting = false;
let isDone = false;

/** How every command loads. `stalled` is aborted when the process has nothing left to wait for. */
export function how(): Inspecting {
  isWaiting = true;
  return { stalled: stall.signal, onSlow: (warning) => printWarnings([warning], process.cwd()) };
}

/** For a command that ends the process by itself. */
export function allowExit(): void {
  isDone = true;
}

/** Runs the work of a process, which gives its exit code. */
export function runToEnd(work: () => Promise<number>): void {
  process.exitCode = 1;
  process.on("beforeExit", giveUpWaiting);
  process.on("exit", (code) => {
    if (isDone || code !== 0) return;
    printProblem("the options module, or a config module, has ended the process before the command was done");
    process.exitCode = 1;
  });
  void work().then((code) => {
    isDone = true;
    process.exitCode = code;
  });
}

/** Node would end here. First the load is told to give up, which names what it waits for. A schema cannot be told. */
function giveUpWaiting(): void {
  if (isDone) return;
  if (isWaiting) {
    const current = stall;
    stall = new AbortController();
    isWaiting = false;
    current.abort(new Error("it never finishes: it waits for a promise that nothing is left to settle"));
    // That keeps the process alive for one more round.
    setImmediate(() => {});
    return;
  }
  isDone = true;
  printProblem(
    "the load never finishes: an async part of the schema, or a format, waits for a promise that nothing is left to settle",
  );
}

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs some work, and then `clearUp`. That also runs if a signal, or the user's code, ends the process meanwhile. */
export async function withClearingUp<T>(clearUp: () => void, work: () => Promise<T>): Promise<T> {
  const finish = () => {
    process.off("exit", finish);
    for (const signal of ENDING_SIGNALS) process.off(signal, endBy);
    clearUp();
  };
  const endBy = (signal: NodeJS.Signals) => {
    finish();
    process.kill(process.pid, signal);
  };
  process.on("exit", finish);
  for (const signal of ENDING_SIGNALS) process.on(signal, endBy);
  try {
    return await work();
  } finally {
    finish();
  }
}
