import { basename, extname } from "node:path";
import type { AnySchema, LoadOptions } from "../index.js";
import type { Inspection, Recipe, Setup, Unknown } from "../inspection/index.js";
import { UsageError } from "../model/issues/faults.js";
import { printProblem, printWarnings } from "./terminal.js";

export interface Flag {
  /** What the flag's value is called in the help. A flag without one is a switch. */
  readonly value?: string;
  /** The value is a number that may be left out. */
  readonly optional?: boolean;
  readonly mayBeEmpty?: boolean;
  /** The values of several are joined by commas. */
  readonly repeats?: boolean;
  /** It may be repeated, and its values may have commas. `listOf` gives them. */
  readonly isList?: boolean;
  readonly choices?: readonly string[];
  readonly help: string;
}

export interface Invocation {
  readonly flags: Readonly<Record<string, string | true | undefined>>;
  /** The arguments that the command takes before its files. */
  readonly operands: readonly string[];
  /** What follows `--`, for a command that runs a program. */
  readonly program: readonly string[];
  /** The project, with the flags over its options. */
  readonly setup: Setup;
  /** The folder that the command runs in. */
  readonly cwd: string;
}

export interface Command {
  readonly summary: string;
  /** Their names. One in brackets may be left out, and one that ends in `...` takes all the arguments. */
  readonly operands?: readonly string[];
  readonly program?: boolean;
  /** An argument may be a secret, so none is quoted in a message. */
  readonly takesSecrets?: boolean;
  readonly flags: Readonly<Record<string, Flag>>;
  readonly example: string;
  /** A last paragraph for the help. */
  readonly note?: string;
  /** Gives the exit code. */
  run(invocation: Invocation): number | Promise<number>;
}

export const OFFLINE: Flag = { help: "call no resolver, source or sops, and pass over variables that are not set" };

/** What a command could not look at, as lines below a heading. */
export function unknownLines(heading: string, unknowns: readonly Unknown[]): string[] {
  const lines = new Set(unknowns.map(({ subject, reason }) => `  ${subject}${reason ? ` (${reason})` : ""}`));
  return lines.size > 0 ? [heading, ...lines] : [];
}

/** The texts of a flag that may be repeated. */
export function listOf(flag: string | true | undefined): string[] {
  return typeof flag === "string" ? flag.split("\0") : [];
}

/** The recipe of a command line, with `cwd` as another name for its folder, such as the real path. */
export function recipeIn(cwd: string, { setup: { recipe }, flags }: Invocation): Recipe {
  return { ...recipe, cwd, over: { ...recipe.over, ...(flags.cwd && { cwd }) } };
}

export function needSchema({ schema }: LoadOptions): AnySchema {
  if (!schema) throw new UsageError("this command needs a schema; pass --schema <module>");
  return schema;
}

/** Prints a load's warnings and error, and says whether it was good. */
export function reportOn({ error, warnings, cwd }: Inspection): boolean {
  printWarnings(warnings, cwd);
  if (error) printProblem(error.message);
  return !error;
}

/** `shop` for `shop.config.yaml`, and `env` for `.env`. */
export const nameOf = (file: string) => basename(file, extname(file)).replace(/^\.|\.config$/g, "");
