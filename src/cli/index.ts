import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { LoadOptions } from "../index.js";
import { nearestProject, Setup } from "../inspection/index.js";
import { Refusal, UsageError } from "../model/issues/faults.js";
import { messageOf } from "../model/issues/finding.js";
import { ConfigError } from "../model/issues/issue.js";
import { COMMON_FLAGS, readArguments, unknown } from "./arguments.js";
import type { Command, Invocation } from "./command.js";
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
import { how, runToEnd } from "./lifetime.js";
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
  const { flags, rest } = readArguments(
    args.slice(0, end),
    { ...COMMON_FLAGS, ...command.flags },
    command.takesSecrets,
  );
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
  const module = typeof flags.schema === "string" ? moduleOf(flags.schema, cwd) : project?.schema;
  const setup = new Setup({ cwd, module, project, over: optionsOf(flags, rest, cwd) }, how);
  return command.run({ flags, operands, program: args.slice(end + 1), setup, cwd });
}

/** The flags that every command has, as options. */
function optionsOf(flags: Invocation["flags"], files: readonly string[], cwd: string): LoadOptions {
  const text = (name: string) => (typeof flags[name] === "string" ? flags[name] : undefined);
  const options: LoadOptions = {
    name: text("name"),
    file: files.length > 0 ? files.map((file) => resolve(cwd, file)) : undefined,
    cwd: flags.cwd && !flags.workspaces ? cwd : undefined,
    profile: text("profile"),
    envPrefix: text("env-prefix"),
    offline: flags.offline === true,
    dotenv: flags.dotenv ? true : undefined,
    sops: flags.sops ? true : undefined,
    local: flags["no-local"] ? false : undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

/** The path of `--schema` is tried in `--cwd`, and then where it was typed. */
function moduleOf(written: string, cwd: string): string {
  const isIn = (folder: string) =>
    [written, written.replace(/#[^#]+$/, "")].some((path) => existsSync(resolve(folder, path)));
  const folder = [cwd, process.cwd()].find(isIn);
  return folder === undefined ? written : resolve(folder, written);
}

/** Runs a command line, and gives its exit code. */
export async function runCommand(args: readonly string[]): Promise<number> {
  try {
    return await main(args);
  } catch (error) {
    printProblem(messageOf(error));
    if (error instanceof UsageError) process.stderr.write("Run inlay --help for usage.\n");
    return error instanceof Refusal || error instanceof ConfigError ? 1 : 2;
  }
}

/** Runs this process' own command line. */
export function start(): void {
  surviveClosedPipes();
  runToEnd(() => runCommand(process.argv.slice(2)));
}
