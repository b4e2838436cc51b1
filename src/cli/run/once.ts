import type { Setup } from "../../inspection/index.js";
import { TooLarge } from "../../model/issues/faults.js";
import { reportOn } from "../command.js";
import { printProblem } from "../terminal.js";
import { Program } from "./program.js";
import { listenForSignals } from "./signals.js";
import { exitCodeOf } from "./spawn.js";

/** Runs a program to its end, and then ends what it has left behind. */
export async function runOnce(setup: Setup, command: readonly string[], passesDotenv: boolean): Promise<number> {
  await setup.becomeProgram();
  const inspection = await setup.inspect();
  if (!reportOn(inspection)) return 1;
  const env = await inspection.environment(passesDotenv).catch(tooLarge);
  if (!env) return 126;

  let last: { signal: NodeJS.Signals; isAlone: boolean } | undefined;
  const stopListening = listenForSignals(async (signal, isAlone) => {
    if (!isForTheProgram(signal)) last = { signal, isAlone };
    if (isAlone) (await started).pass(signal);
  });
  const started = Program.start(command, env);
  const program = await started;
  const ending = await program.ended;
  // Ctrl+C may end the program before this process has heard of it.
  const wasOfGroup = last ? !last.isAlone : ending === "SIGINT";
  await program.stop(wasOfGroup ? undefined : "SIGTERM", last === undefined && typeof ending === "number");
  stopListening();
  return exitCodeOf(ending);
}

/** These two ask the program for something, and do not ask it to end. */
export const isForTheProgram = (signal: NodeJS.Signals) => signal === "SIGUSR1" || signal === "SIGUSR2";

export function tooLarge(error: unknown): undefined {
  if (!(error instanceof TooLarge)) throw error;
  printProblem(error.message);
  return undefined;
}
