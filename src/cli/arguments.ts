import { UsageError } from "../model/issues/faults.js";
import { nearest } from "../model/issues/nearest.js";
import { didYouMean, listed } from "../model/issues/wording.js";
import type { Flag, Invocation } from "./command.js";

export const COMMON_FLAGS: Readonly<Record<string, Flag>> = {
  name: { value: "name", help: "the name to search for; it also gives the prefix of variables" },
  schema: {
    value: "module",
    help: "a module that exports a schema or options, as default, as `schema`, or as in file#Name (default: from package.json)",
  },
  profile: {
    value: "name",
    repeats: true,
    help: "a profile whose overlays to load; repeat it, or use commas (default: NODE_ENV)",
  },
  "env-prefix": {
    value: "prefix",
    mayBeEmpty: true,
    help: "the prefix of variables, which may be empty (default: from --name)",
  },
  cwd: { value: "folder", help: "run as if started in this folder" },
  dotenv: { help: "read the .env files" },
  "no-local": { help: "read no local overlay and no .env*.local file" },
  sops: { help: "decrypt the files that SOPS has encrypted" },
  json: { help: "write JSON, for programs" },
  help: { help: "show this help" },
};

export function readArguments(
  args: readonly string[],
  known: Readonly<Record<string, Flag>>,
  takesSecrets = false,
): { flags: Invocation["flags"]; rest: string[] } {
  const flags: Record<string, string | true> = {};
  const rest: string[] = [];
  const knownNames = Object.keys(known).map((name) => `--${name}`);
  const queue = [...args];
  for (let argument = queue.shift(); argument !== undefined; argument = queue.shift()) {
    if (argument === "--") rest.push(...queue.splice(0));
    else if (!/^-[^\d.]/.test(argument)) rest.push(argument);
    else {
      const [, name = "", attached] = /^--?([^=]*)(?:=(.*))?$/s.exec(argument === "-h" ? "--help" : argument) ?? [];
      const flag = Object.hasOwn(known, name) ? known[name] : undefined;
      if (!flag) throw unknownFlag(`--${name}`, knownNames, takesSecrets);
      flags[name] = withEarlier(flag, flags[name], takeValue(name, flag, attached, queue));
    }
  }
  return { flags, rest };
}

/** `attached` is what follows its `=`. Without that, a flag that has a value takes it from the arguments that are left. */
function takeValue(name: string, flag: Flag, attached: string | undefined, queue: string[]): string | true {
  const [next] = queue;
  if (flag.optional) return attached ?? (/^\d+$/.test(next ?? "") ? queue.shift() : undefined) ?? true;
  if (flag.value) return checked(name, flag, attached ?? (next?.startsWith("--") ? undefined : queue.shift()));
  if (attached !== undefined) throw new UsageError(`--${name} takes no value`);
  return true;
}

/** A flag that may be repeated keeps its earlier values. Of any other, the last counts. */
function withEarlier(
  { repeats, isList }: Flag,
  earlier: string | true | undefined,
  value: string | true,
): string | true {
  return earlier && (repeats || isList) ? [earlier, value].join(isList ? "\0" : ",") : value;
}

function unknownFlag(typed: string, known: readonly string[], maySecret: boolean): UsageError {
  if (!maySecret) return unknown("flag", typed, known);
  const advice = "if it is the value, put -- in front of it, as in: inlay set key -- --value";
  // What is nearly the name of a flag is no secret.
  const meant = nearest(typed, known);
  return new UsageError(
    meant
      ? `unknown flag "${typed}"${didYouMean(meant)} Or, ${advice}`
      : `an argument starts with "-" and is no flag; ${advice}`,
  );
}

function checked(name: string, { value: label, choices, mayBeEmpty }: Flag, value: string | undefined): string {
  if (value === undefined || (value === "" && !mayBeEmpty))
    throw new UsageError(`--${name} needs a value, as in --${name} <${label}>`);
  if (choices && !choices.includes(value)) throw new UsageError(`--${name} must be ${listed(choices, "or")}`);
  return value;
}

export function unknown(what: string, typed: string, known: readonly string[]): UsageError {
  const meant = nearest(typed, known) ?? known.find((other) => typed.length > 2 && other.startsWith(typed));
  return new UsageError(`unknown ${what} "${typed}"${didYouMean(meant)}`);
}
