import type { ChildProcess } from "node:child_process";
import { constants } from "node:os";
// It can start npm's `.cmd` shims on Windows, and is Node's own `spawn` elsewhere.
import spawn from "cross-spawn";
import { codeOf, inline } from "./inspection/index.js";
import { printProblem } from "./terminal.js";

const PASSED_ON = (["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2"] as const).filter(
  (signal) => signal in constants.signals,
);
/** npm passes on a signal that the whole group has had. One that follows this soon is that echo. */
const ECHO_WITHIN = 250;

/** How a program ended: with a code, or by a signal. */
export type Ending = number | NodeJS.Signals;

export interface Running {
  readonly child: ChildProcess | undefined;
  readonly ended: Promise<Ending>;
}

export function start([program = "", ...args]: readonly string[], env: NodeJS.ProcessEnv): Running {
  const failure = (error: unknown) => {
    const code = codeOf(error);
    const reasons: Record<string, string> = {
      ENOENT: "there is no such program",
      E2BIG: "its variables are too large together (E2BIG)",
    };
    printProblem(`cannot run ${inline(program)}: ${reasons[code ?? ""] ?? code ?? "it cannot be started"}`);
    return code === "ENOENT" ? 127 : 126;
  };
  try {
    const child = spawn(program, args, { env, stdio: "inherit" });
    const ended = new Promise<Ending>((resolve) => {
      child.on("error", (error) => resolve(failure(error))).on("exit", (code, signal) => resolve(signal ?? code ?? 1));
    });
    return { child, ended };
  } catch (error) {
    return { child: undefined, ended: Promise.resolve(failure(error)) };
  }
}

/** Ends as the program did. */
export function exitCodeOf(ending: Ending): number {
  if (typeof ending === "number") return ending;
  // Node would take this one for a call to its debugger.
  if (ending !== "SIGUSR1") process.removeAllListeners(ending).kill(process.pid, ending);
  return 128 + constants.signals[ending];
}

/**
 * Calls `onSignal` for each signal, and says whether it came to this process alone. A terminal sends Ctrl+C to the whole
 * process group, the program included, and Node does not tell who sent a signal. So a `cat` stands in the group as a
 * witness: if it still echoes, the signal was not the group's. Gives a function that stops listening.
 */
export function listenForSignals(onSignal: (signal: NodeJS.Signals, isAlone: boolean) => void): () => void {
  let witness = startWitness();
  const lastOfGroup = new Map<string, number>();
  const listener = async (signal: NodeJS.Signals) => {
    const asked = witness;
    const isAlive = await asked.echoes();
    if (!isAlive && asked === witness) witness = startWitness();
    // With no witness, as on Windows, Ctrl+C is taken to come from the terminal if there is one.
    const isOfGroup =
      isAlive === undefined ? signal === "SIGINT" && (process.platform === "win32" || process.stdin.isTTY) : !isAlive;
    if (isOfGroup) lastOfGroup.set(signal, performance.now());
    onSignal(signal, performance.now() - (lastOfGroup.get(signal) ?? -ECHO_WITHIN) >= ECHO_WITHIN);
  };
  for (const signal of PASSED_ON) process.on(signal, listener);
  return () => {
    for (const signal of PASSED_ON) process.off(signal, listener);
    witness.stop();
  };
}

function startWitness(): { echoes(): Promise<boolean | undefined>; stop(): void } {
  if (process.platform === "win32") return { echoes: async () => undefined, stop() {} };
  // Ctrl+\ must leave no core file of it.
  const cat = spawn("/bin/sh", ["-c", "ulimit -c 0; exec cat"], {
    env: { PATH: "/usr/bin:/bin" },
    stdio: ["pipe", "pipe", "ignore"],
  });
  const ended = new Promise<false | undefined>((resolve) => {
    cat.on("error", () => resolve(undefined)).on("exit", (_, signal) => resolve(signal ? false : undefined));
  });
  const { stdin, stdout } = cat;
  stdin?.on("error", () => {});
  return {
    echoes: () =>
      Promise.race([
        ended,
        new Promise<true>((resolve) => stdout?.once("data", () => resolve(true)) && stdin?.write("?")),
      ]),
    stop: () => void stdin?.end(),
  };
}
