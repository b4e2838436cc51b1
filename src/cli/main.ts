import { statSync } from "node:fs";
import { resolve } from "node:path";
import { COMMON_FLAGS, readArguments, unknown } from "./arguments.js";
import { type Command, giveUpWaiting, type Invocation, optionsIn, withFlags } from "./command.js";
import { check } from "./commands/check.js";
import { diff } from "./commands/diff.js";
import { docs } from "./commands/docs.js";
import { env } from "./commands/env.js";
import { explain } from "./commands/explain.js";
import { get } from "./commands/get.js";
import { init } from "./commands/init.js";
import { lsp } from "./commands/lsp.js";
import { print as printCommand } from "./commands/print.js";
import { run } from "./commands/run.js";
import { scan } from "./commands/scan.js";
import { schema } from "./commands/schema.js";
import { set, unset } from "./commands/set.js";
import { tree } from "./commands/tree.js";
import { watch } from "./commands/watch.js";
import { helpFor, overview } from "./help.js";
import type { LoadOptions, Project } from "./inspection/index.js";
import {
  ConfigError,
  defaultName,
  messageOf,
  nearestProject,
  Refusal,
  readOptionsModule,
  UsageError,
} from "./inspection/index.js";
import { print, printProblem, surviveClosedPipes } from "./terminal.js";

/** Filled in by the build. */
declare const PACKAGE_VERSION: string;

const COMMANDS: Readonly<Record<string, Command>> = {
  check,
  print: printCommand,
  get,
  set,
  unset,
  run,
  explain,
  diff,
  scan,
  tree,
  schema,
  env,
  docs,
  init,
  watch,
  lsp,
};

async function main([name, ...args]: readonly string[]): Promise<number> {
  if (name === undefined) {
    process.stderr.write(`${overview(COMMANDS)}\n`);
    return 2;
  }
  if (name === "help" && args[0]) return main([args[0], "--help"]);
  if (/^(?:--version|-v|--help|-h|help)$/.test(name)) {
    print(name.includes("v") ? PACKAGE_VERSION : overview(COMMANDS));
    return 0;
  }
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command) {
    if (Object.hasOwn(COMMON_FLAGS, name.slice(2)))
      throw new UsageError("the command comes first, as in: inlay check --name shop");
    throw name.startsWith("-")
      ? unknown("flag", name, ["--help", "--version"])
      : unknown("command", name, Object.keys(COMMANDS));
  }

  const end = command.program && args.includes("--") ? args.indexOf("--") : args.length;
  const { flags, rest } = readArguments(args.slice(0, end), { ...COMMON_FLAGS, ...command.flags });
  if (flags.help) {
    print(helpFor(name, command));
    return 0;
  }
  const names = command.operands ?? [];
  // `--stdin` and `--staged` stand for the last operand.
  const count = names.length - Number(Boolean(flags.stdin || flags.staged));
  const missing = names.slice(rest.length, count)[0];
  if (missing) throw new UsageError(`${name} needs a ${missing.replace("...", "")}, as in: ${command.example}`);
  const operands = rest.splice(0, names.at(-1)?.endsWith("...") ? rest.length : count);
  const cwd = resolve(typeof flags.cwd === "string" ? flags.cwd : "");
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) throw new UsageError(`--cwd is not a folder: ${cwd}`);
  // These two find their projects by themselves.
  const project = flags.workspaces || command === lsp ? undefined : nearestProject(cwd);
  const options = await optionsFor(flags, rest, cwd, project);
  return command.run({ flags, operands, program: args.slice(end + 1), options, cwd, project });
}

/** The module's options, under those of the command line. */
async function optionsFor(
  flags: Invocation["flags"],
  files: readonly string[],
  cwd: string,
  project: Project | undefined,
): Promise<LoadOptions> {
  const module = typeof flags.schema === "string" ? flags.schema : project?.schema;
  const base = module ? await optionsIn(module, () => readOptionsModule(module, cwd)) : {};
  const name = base.name ?? (module && !flags.schema && files.length === 0 ? defaultName(base, module) : undefined);
  const file = files.length > 0 ? files.map((one) => resolve(cwd, one)) : base.file;
  return withFlags({ ...base, name, file, cwd: flags.cwd ? cwd : base.cwd }, flags);
}

surviveClosedPipes();
let isDone = false;
// Node would end here with 0. First the load is told to give up, which names what it waits for. A schema cannot be told.
process.on("beforeExit", () => {
  if (isDone) return;
  if (giveUpWaiting()) return void setImmediate(() => {});
  isDone = true;
  printProblem(
    "the load never finishes: an async part of the schema, or a format, waits for a promise that nothing is left to settle",
  );
});
process.exitCode = 1;
main(process.argv.slice(2))
  .catch((error: unknown) => {
    printProblem(messageOf(error));
    if (error instanceof UsageError) process.stderr.write("Run inlay --help for usage.\n");
    return error instanceof Refusal || error instanceof ConfigError ? 1 : 2;
  })
  .then((code) => {
    isDone = true;
    process.exitCode = code;
  });
