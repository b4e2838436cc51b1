import { basename, extname } from "node:path";
import type { AnySchema, Inspecting, LoadOptions, Path, Project, UncheckedRule } from "./inspection/index.js";
import { formatPath, Inspection, inline, messageOf, Refusal, UsageError, unlessAborted } from "./inspection/index.js";
import { printProblem, printWarnings } from "./terminal.js";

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
  /** The arguments that the command takes before its files. */
  readonly operands: readonly string[];
  /** What follows `--`, for a command that runs a program. */
  readonly program: readonly string[];
  readonly options: LoadOptions;
  /** The folder that the command runs in. */
  readonly cwd: string;
  /** The nearest package, if it has the `inlay` key. */
  readonly project: Project | undefined;
}

export interface Command {
  readonly summary: string;
  /** Their names. One in brackets may be left out, and one that ends in `...` takes all the arguments. */
  readonly operands?: readonly string[];
  readonly program?: boolean;
  readonly flags: Readonly<Record<string, Flag>>;
  readonly example: string;
  /** Gives the exit code. */
  run(invocation: Invocation): number | Promise<number>;
}

let stall = new AbortController();
/** Whether anything has listened to `stall`, and so can be told to give up. */
let isWaiting = false;

/** How every command loads. `stalled` is aborted when the process has nothing left to wait for. */
export function how(): Inspecting {
  isWaiting = true;
  return { stalled: stall.signal, onSlow: (warning) => printWarnings([warning], process.cwd()) };
}

/** Fails what the loads under way are waiting for. Gives `false` if none has started since the last time. */
export function giveUpWaiting(): boolean {
  const current = stall;
  const wasWaiting = isWaiting;
  [stall, isWaiting] = [new AbortController(), false];
  current.abort(new Error("it never finishes: it waits for a promise that nothing is left to settle"));
  return wasWaiting;
}

export function inspect(options: LoadOptions): Promise<Inspection> {
  needConfig(options);
  return Inspection.of(options, how());
}

export const OFFLINE: Flag = { help: "call no resolver, source or sops, and pass over variables that are not set" };

/** The keys and rules that an offline load passed over, as lines. */
export function uncheckedLines(unchecked: readonly Path[], rules: readonly UncheckedRule[]): string[] {
  const keys = unchecked.map((path) => `  ${inline(formatPath(path)) || "(an include at the root)"}`);
  const named = rules.map(
    ({ path, rules: names }) => `  the rules of ${inline(formatPath(path)) || "the whole config"}: ${names.join(", ")}`,
  );
  return keys.length > 0 ? ["not checked offline:", ...keys, ...named] : [];
}

export function needConfig({ name, file, envPrefix }: LoadOptions): void {
  if (name === undefined && file === undefined && typeof envPrefix !== "string")
    throw new UsageError('name a config file, or pass --name to search for one, or give package.json an "inlay" key');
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

/** Waits for an options module, which is the user's code and may never finish. */
export async function optionsIn(module: string, read: () => Promise<{ options: LoadOptions }>): Promise<LoadOptions> {
  const { stalled } = how();
  try {
    return (await unlessAborted(read(), stalled)).options;
  } catch (error) {
    if (stalled?.aborted) throw new Refusal(`cannot use the schema module ${module}: ${messageOf(error)}`);
    throw new UsageError(messageOf(error));
  }
}

/** Puts the flags that every command has over some options. */
export function withFlags(base: LoadOptions, flags: Invocation["flags"]): LoadOptions {
  const text = (name: string) => (typeof flags[name] === "string" ? flags[name] : undefined);
  return {
    ...base,
    name: text("name") ?? base.name,
    profile: text("profile") ?? base.profile,
    envPrefix: text("env-prefix") ?? base.envPrefix,
    offline: flags.offline === true,
    dotenv: base.dotenv || flags.dotenv === true || undefined,
    sops: flags.sops ? true : base.sops,
    local: flags["no-local"] ? false : base.local,
    // A module's `process.argv` would be this command's own.
    argv: undefined,
  };
}
