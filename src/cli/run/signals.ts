import { spawn } from "node:child_process";
import { constants } from "node:os";

const PASSED_ON = (["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2"] as const).filter(
  (signal) => signal in constants.signals,
);
/** npm passes on a signal that the whole group has had. One that follows this soon is that echo. */
const ECHO_WITHIN = 250;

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
