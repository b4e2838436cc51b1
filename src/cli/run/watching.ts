import type { Setup } from "../../inspection/index.js";
import { messageOf } from "../../model/issues/finding.js";
import { printProblem } from "../terminal.js";
import { Following } from "./following.js";
import { isForTheProgram, tooLarge } from "./once.js";
import { Program } from "./program.js";
import { listenForSignals } from "./signals.js";
import { exitCodeOf } from "./spawn.js";

const say = (text: string) => process.stderr.write(`inlay: ${text}\n`);

/** Ends only on a signal. A program that ends by itself is started again at the next change. */
export async function runWatching(setup: Setup, command: readonly string[], passesDotenv: boolean): Promise<number> {
  /** `undefined` between two programs. */
  let running: Program | undefined;
  /** Starts and restarts, one at a time. */
  let turns: Promise<unknown> = Promise.resolve();
  let isEnding = false;

  async function begin(env: NodeJS.ProcessEnv): Promise<Program> {
    const program = await Program.start(command, env);
    running = program;
    void program.ended.then((ending) => {
      if (program === running && !isEnding && program.hasStarted)
        say(`the program ended (${ending}); waiting for a change`);
    });
    return program;
  }

  async function restart(): Promise<void> {
    if (isEnding) return;
    const env = await following.inspection.environment(passesDotenv);
    const old = running;
    running = undefined;
    say("the config has changed; restarting");
    await old?.stop("SIGTERM");
    if (!isEnding) await begin(env);
  }

  const following = new Following(setup, () => {
    turns = turns.then(restart).catch((error) => printProblem(messageOf(error)));
  });
  let stopListening = () => {};
  try {
    await following.start();
    const env = await following.inspection.environment(passesDotenv).catch(tooLarge);
    if (!env) return 126;
    const signalled = new Promise<{ signal: NodeJS.Signals; isAlone: boolean }>((resolve) => {
      stopListening = listenForSignals((signal, isAlone) => {
        if (isAlone && (isEnding || isForTheProgram(signal))) running?.pass(signal);
        if (isForTheProgram(signal)) return;
        isEnding = true;
        resolve({ signal, isAlone });
      });
    });
    const first = begin(env);
    turns = first;
    if (!(await first).hasStarted) return exitCodeOf(await (await first).ended);

    const { signal, isAlone } = await signalled;
    await Promise.all([following.close(), turns]);
    await running?.stop(isAlone ? signal : undefined);
    stopListening();
    return exitCodeOf((await running?.ended) ?? signal);
  } finally {
    stopListening();
    await following.close();
  }
}
