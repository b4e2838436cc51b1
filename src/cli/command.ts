import type { AnySchema } from "../libraries/index.js";
import type { LoadOptions } from "../load/options.js";
import type { Load } from "../load/result.js";
import { settingsOf } from "../load/settings.js";
import { runLoad } from "../load/steps.js";
import type { Issue } from "../model/issues/issue.js";
import { profileWarnings } from "./profile-warnings.js";
import { printProblem, printWarnings } from "./terminal.js";

/** The command line is at fault, not the config. Exit code 2. */
export class UsageError extends Error {}

export interface Flag {
  /** What the flag's value is called in the help. A flag without one is a switch. */
  readonly value?: string;
  /** The value is a number that may be left out. */
  readonly optional?: boolean;
  readonly mayBeEmpty?: boolean;
  /** The values of several are joined by commas. */
  readonly repeats?: boolean;
  readonly choices?: readonly string[];
  readonly help: string;
}

export interface Invocation {
  readonly flags: Readonly<Record<string, string | true | undefined>>;
  /** The first argument, for a command that takes one before its files. */
  readonly operand: string;
  readonly options: LoadOptions;
}

export interface Command {
  readonly summary: string;
  readonly operand?: string;
  readonly flags: Readonly<Record<string, Flag>>;
  readonly example: string;
  /** Gives the exit code. */
  run(invocation: Invocation): number | Promise<number>;
}

export async function load(options: LoadOptions, offline = false): Promise<Load> {
  needConfig(options);
  return runLoad(settingsOf(options), {
    canWait: true,
    offline,
    onSlow: (warning) => printWarnings([warning], process.cwd()),
  });
}

export function needConfig({ name, file, envPrefix }: LoadOptions): void {
  if (name === undefined && file === undefined && typeof envPrefix !== "string")
    throw new UsageError("name a config file, or pass --name to search for one");
}

export function needSchema({ schema }: LoadOptions): AnySchema {
  if (!schema) throw new UsageError("this command needs a schema; pass --schema <module>");
  return schema;
}

export function warningsOf(loaded: Load): Issue[] {
  return [...profileWarnings(loaded), ...loaded.warnings];
}

/** Prints a load's warnings and error, and says whether it was good. */
export function reportOn(loaded: Load): boolean {
  const { error } = loaded;
  printWarnings(warningsOf(loaded), loaded.settings.cwd);
  if (error) printProblem(error.message);
  return !error;
}
