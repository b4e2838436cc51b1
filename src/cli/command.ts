import type { AnySchema } from "../libraries/index.js";
import type { LoadOptions } from "../load/options.js";
import type { Load } from "../load/result.js";
import { settingsOf } from "../load/settings.js";
import { runLoad } from "../load/steps.js";
import type { Issue } from "../model/issues/issue.js";
import { inline } from "../model/issues/wording.js";
import type { Path } from "../model/path.js";
import { formatPath } from "../model/path.js";
import { overlaysBeside } from "./overlays.js";
import { profileWarnings } from "./profile-warnings.js";
import { toJson } from "./serialize.js";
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
  /** What follows `--`, for a command that runs a program. */
  readonly program: readonly string[];
  readonly options: LoadOptions;
}

export interface Command {
  readonly summary: string;
  readonly operand?: string;
  readonly program?: boolean;
  readonly flags: Readonly<Record<string, Flag>>;
  readonly example: string;
  /** Gives the exit code. */
  run(invocation: Invocation): number | Promise<number>;
}

export async function load(options: LoadOptions): Promise<Load> {
  needConfig(options);
  return runLoad(settingsOf(options), { canWait: true, onSlow: (warning) => printWarnings([warning], process.cwd()) });
}

export const OFFLINE: Flag = { help: "call no resolver or source, and pass over variables that are not set" };

/** The keys that an offline load passed over, as lines. */
export function uncheckedLines({ unchecked, report }: Load): string[] {
  const keys = unchecked.map(
    (path) => `  ${inline(formatPath(report().secrecy.path(path))) || "(an include at the root)"}`,
  );
  return keys.length > 0 ? ["not checked offline:", ...keys] : [];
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

/** The config is good, but the command cannot do its job with it. Exit code 1. */
export class Refusal extends Error {}

/** Whether a part of the config would be shown as anything else than it is. */
export function holdsSecret({ report }: Load, path: Path, value: unknown): boolean {
  return toJson(report().redact(value, path)) !== toJson(value);
}

/** Offline loads of the config's files alone: one of the main files, and one with each overlay above those. */
export async function loadEachOverlay(options: LoadOptions): Promise<Load[]> {
  const bare = {
    ...options,
    offline: true,
    envPrefix: false,
    secretsDir: undefined,
    defaults: undefined,
    overrides: undefined,
  } as const;
  const found = await load(bare);
  const mains = options.file ?? found.roots.flatMap(({ file, overlay }) => (overlay ? [] : file));
  const overlays = overlaysBeside(found).filter(({ file }) => !/\.schema\.\w+$/.test(file));
  const files = [[mains].flat(), ...overlays.map(({ file }) => [mains, file].flat())].filter((list) => list.length > 0);
  return Promise.all(files.map((file) => load({ ...bare, file, profile: false })));
}
