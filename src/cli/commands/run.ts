import { UsageError } from "../../model/issues/faults.js";
import type { Command } from "../command.js";
import { runOnce } from "../run/once.js";
import { runWatching } from "../run/watching.js";

export const run: Command = {
  summary: "Run a program with the config in its variables",
  program: true,
  flags: { watch: { help: "restart the program on each valid change of the config or the options module" } },
  example: "inlay run --name shop -- python worker.py",
  run({ setup, flags, program }) {
    if (!program[0]) throw new UsageError(`run needs a program, as in: ${run.example}`);
    return (flags.watch ? runWatching : runOnce)(setup, program, flags.dotenv === true);
  },
};
