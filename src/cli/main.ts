import { resolve } from "node:path";
import { kindOf, stampOf } from "../files/stamp.js";
import type { LoadOptions } from "../load/options.js";
import { readOptionsModule } from "../load/options-module.js";
import { messageOf } from "../model/issues/finding.js";
import { ConfigError } from "../model/issues/issue.js";
import { COMMON_FLAGS, readArguments, unknown } from "./arguments.js";
import { type Command, type Invocation, Refusal, UsageError } from "./command.js";
import { check } from "./commands/check.js";
import { docs } from "./commands/docs.js";
import { env } from "./commands/env.js";
import { explain } from "./commands/explain.js";
import { get } from "./commands/get.js";
import { init } from "./commands/init.js";
import { print as printCommand } from "./commands/print.js";
import { run } from "./commands/run.js";
import { schema } from "./commands/schema.js";
import { tree } from "./commands/tree.js";
import { watch } from "./commands/watch.js";
import { helpFor, overview } from "./help.js";
import { print, printProblem, surviveClosedPipes } from "./terminal.js";

/** Filled in by the build. */
declare const PACKAGE_VERSION: string;

const COMMANDS: Readonly<Record<string, Command>> = {
  check,
  print: printCommand,
  get,
  run,
  explain,
  tree,
  schema,
  env,
  docs,
  init,
  watch,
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
  const operand = command.operand ? rest.shift() : "";
  if (operand === undefined) throw new UsageError(`${name} needs a ${command.operand}, as in: ${command.example}`);
  return command.run({ flags, operand, program: args.slice(end + 1), options: await optionsFor(flags, rest) });
}

/** The module's options, under those of the command line. */
async function optionsFor(flags: Invocation["flags"], files: readonly string[]): Promise<LoadOptions> {
  const text = (name: string) => (typeof flags[name] === "string" ? flags[name] : undefined);
  const cwd = resolve(text("cwd") ?? "");
  if (kindOf(stampOf(cwd)) !== "directory") throw new UsageError(`--cwd is not a folder: ${cwd}`);
  const module = text("schema");
  const refuse = (error: unknown) => Promise.reject(new UsageError(messageOf(error)));
  const base = module ? (await readOptionsModule(module, cwd).catch(refuse)).options : {};
  return {
    ...base,
    name: text("name") ?? base.name,
    profile: text("profile") ?? base.profile,
    envPrefix: text("env-prefix") ?? base.envPrefix,
    cwd: flags.cwd ? cwd : base.cwd,
    file: files.length > 0 ? files.map((file) => resolve(cwd, file)) : base.file,
    offline: flags.offline === true,
    dotenv: base.dotenv || flags.dotenv === true,
    // A module's `process.argv` would be this command's own.
    argv: undefined,
  };
}

surviveClosedPipes();
main(process.argv.slice(2)).then(
  (code) => {
    process.exitCode = code;
  },
  (error: unknown) => {
    printProblem(messageOf(error));
    if (error instanceof UsageError) process.stderr.write("Run inlay --help for usage.\n");
    process.exitCode = error instanceof Refusal || error instanceof ConfigError ? 1 : 2;
  },
);
