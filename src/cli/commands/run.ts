import { resolve } from "node:path";
import { type Command, inspect, needConfig, reportOn } from "../command.js";
import type { LoadOptions } from "../inspection/index.js";
import { Inspection, messageOf, TooLarge, UsageError, watchForRestarts } from "../inspection/index.js";
import { exitCodeOf, listenForSignals, type Running, start } from "../program.js";
import { printProblem, printWarnings } from "../terminal.js";

/** A program that is told to stop for a restart is killed after this long. */
const PATIENCE = 10_000;

export const run: Command = {
  summary: "Run a program with the config in its variables",
  program: true,
  flags: { watch: { help: "restart the program on each valid change" } },
  example: "inlay run --name shop -- python worker.py",
  async run({ options, flags, program }) {
    if (!program[0]) throw new UsageError(`run needs a program, as in: ${run.example}`);
    const passesDotenv = flags.dotenv === true;
    if (flags.watch) return runWatching(options, program, passesDotenv);
    const inspection = await inspect(options);
    if (!reportOn(inspection)) return 1;
    const env = await inspection.environment(options, passesDotenv).catch(tooLarge);
    if (!env) return 126;
    const stop = listenForSignals((signal, isAlone) => isAlone && running.child?.kill(signal));
    const running = start(program, env);
    return exitCodeOf(await running.ended.finally(stop));
  },
};

function tooLarge(error: unknown): undefined {
  if (!(error instanceof TooLarge)) throw error;
  printProblem(error.message);
  return undefined;
}

/** Ends only on a signal. A program that ends by itself is started again at the next change. */
async function runWatching(options: LoadOptions, program: readonly string[], passesDotenv: boolean): Promise<number> {
  needConfig(options);
  const say = (text: string) => process.stderr.write(`inlay: ${text}\n`);
  let running: Running | undefined;
  let restarts = Promise.resolve();
  let isEnding = false;
  const environment = () => Inspection.ofWatcher(watcher).environment(options, passesDotenv);
  const begin = (env: NodeJS.ProcessEnv) => {
    const own = start(program, env);
    running = own;
    void own.ended.then(
      (ending) => own === running && !isEnding && say(`the program ended (${ending}); waiting for a change`),
    );
    return own;
  };
  const restart = async () => {
    const env = await environment();
    const old = running;
    running = undefined;
    say("the config has changed; restarting");
    old?.child?.kill("SIGTERM");
    const killer = setTimeout(() => old?.child?.kill("SIGKILL"), PATIENCE);
    await old?.ended.finally(() => clearTimeout(killer));
    if (!isEnding) begin(env);
  };
  const watcher = await watchForRestarts({
    ...options,
    onWarning: (warning) => printWarnings([warning], resolve(options.cwd ?? "")),
    onError: (error) =>
      printProblem(`${error.message.trimEnd()}\nThe program keeps running with the last good config.`),
    onChange() {
      restarts = restarts.then(restart).catch((error) => printProblem(messageOf(error)));
    },
  });
  let stop = () => {};
  try {
    const env = await environment().catch(tooLarge);
    if (!env) return 126;
    const signalled = new Promise<NodeJS.Signals>((resolve) => {
      stop = listenForSignals((signal, isAlone) => {
        if (isAlone) running?.child?.kill(signal);
        if (/^SIGUSR/.test(signal)) return;
        isEnding = true;
        resolve(signal);
      });
    });
    const first = begin(env);
    if (first.child?.pid === undefined) return exitCodeOf(await first.ended);
    const signal = await signalled;
    await Promise.all([watcher.close(), restarts]);
    return exitCodeOf((await running?.ended) ?? signal);
  } finally {
    stop();
    await watcher.close();
  }
}
