import { spawn } from "node:child_process";
import { constants } from "node:os";
import { codeOf } from "../../model/issues/finding.js";
import { inline } from "../../model/issues/wording.js";
import type { Command } from "../command.js";
import { load, reportOn, UsageError } from "../command.js";
import { printProblem } from "../terminal.js";
import { variablesFor } from "../variables.js";

const PASSED_ON = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2"] as const;

export const run: Command = {
  summary: "Run a program with the config in its variables",
  program: true,
  flags: {},
  example: "inlay run --name shop -- python worker.py",
  async run({ options, program: [program, ...args] }) {
    if (!program) throw new UsageError(`run needs a program, as in: ${run.example}`);
    const loaded = await load(options);
    if (!reportOn(loaded)) return 1;
    const variables = variablesFor(loaded, loaded.config, true);
    const env = { ...process.env };
    // A loader in the program would refuse a variable beside its `_FILE` form.
    for (const { name } of variables) delete env[`${name}_FILE`];
    for (const { name, text } of variables) env[name] = text;

    const child = spawn(program, args, { env, stdio: "inherit" });
    const signals = PASSED_ON.filter((signal) => signal in constants.signals);
    for (const signal of signals) process.on(signal, () => child.kill(signal));
    return new Promise((resolve) => {
      child.on("error", (error) => {
        printProblem(
          `cannot run ${inline(program)}: ${codeOf(error) === "ENOENT" ? "there is no such program" : codeOf(error)}`,
        );
        resolve(codeOf(error) === "ENOENT" ? 127 : 126);
      });
      child.on("exit", (code, signal) => {
        // Node would take this one for a call to its debugger.
        if (signal && signal !== "SIGUSR1") process.removeAllListeners(signal).kill(process.pid, signal);
        resolve(signal ? 128 + constants.signals[signal] : (code ?? 1));
      });
    });
  },
};
