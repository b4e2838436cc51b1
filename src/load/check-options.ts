import { isEncoding } from "../files/encodings.js";
import { isSchema } from "../libraries/index.js";
import type { Finding } from "../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { nearest } from "../model/issues/nearest.js";
import { didYouMean } from "../model/issues/wording.js";
import { isTable, own } from "../model/value.js";
import type { LoadOptions } from "./options.js";

type Test = (value: unknown) => boolean;
type Rule = readonly [expected: string, test: Test];

const isText: Test = (value) => typeof value === "string" && value !== "";
const isBoolean: Test = (value) => typeof value === "boolean";
const isObject: Test = (value) => typeof value === "object" && value !== null;
const isFunction: Test = (value) => typeof value === "function";
const listOf = (test: Test) => (value: unknown) => Array.isArray(value) && value.every(test);
const optional = (test: Test) => (value: unknown) => value === undefined || test(value);
const has = (value: unknown, key: string, test: Test) => test(Reflect.get(Object(value), key));
const isAmount: Test = (value) => typeof value === "number" && value >= 0;

const ANYTHING: Rule = ["anything", () => true];
const BOOLEAN: Rule = ["true or false", isBoolean];
const FUNCTION: Rule = ["a function", isFunction];
const PATH: Rule = ["a path", isText];
const PATHS: Rule = ["a path or a list of paths", (value) => isText(value) || listOf(isText)(value)];
const TEXT_OR_FALSE: Rule = ["text or false", (value) => value === false || typeof value === "string"];

const isStrategy: Test = (value) => value === "none" || value === "project" || value === "global";

const isSearch: Test = (value) =>
  isTable(value) &&
  has(value, "strategy", optional(isStrategy)) &&
  has(value, "places", optional(listOf(isText))) &&
  has(value, "stopDir", optional(isText)) &&
  has(value, "required", optional(isBoolean));

/** An object with no other fields than these. */
const withOnly = (fields: Readonly<Record<string, Test>>) => (value: unknown) =>
  isTable(value) &&
  Object.entries(value).every(
    ([name, given]) => Object.hasOwn(fields, name) && (given === undefined || fields[name]?.(given)),
  );

const isSearchUp: Test = (value) => isBoolean(value) || value === "all";
const SWITCHES = { override: isBoolean, expand: isBoolean, required: isBoolean };
const isDotenvObject = withOnly({ files: listOf(isText), dir: isText, searchUp: isSearchUp, ...SWITCHES });
const isDotenv: Test = (value) => isBoolean(value) || listOf(isText)(value) || isDotenvObject(value);

const encoding: Test = (name) => isEncoding(String(name));
const isFileObject = withOnly({ path: isText, optional: isBoolean, secret: isBoolean, format: isText, encoding });
const isFile: Test = (value) => isText(value) || (has(value, "path", isText) && isFileObject(value));
const isSource: Test = (source) => has(source, "name", isText) && has(source, "load", isFunction);

const isResolvers: Test = (value) =>
  isTable(value) &&
  Object.entries(value).every(
    ([name, resolver]) =>
      name !== "self" && /^[A-Za-z_][\w-]*$/.test(name) && (isFunction(resolver) || has(resolver, "read", isFunction)),
  );

const isLimits: Test = (value) =>
  isTable(value) && Object.entries(value).every(([name, limit]) => name in DEFAULT_LIMITS && optional(isAmount)(limit));

const RULES: Readonly<Record<string, Rule>> = {
  name: ["a name", isText],
  file: [
    "a path or a list of paths, each of which may be { path, optional, secret, format, encoding }",
    (value) => [value].flat().every(isFile),
  ],
  schema: ["a valibot schema, or one of Zod or another Standard Schema library", isSchema],
  marks: ['an object of marks by path, such as { "db.password": { secret: true } }', isTable],
  cwd: PATH,
  search: ['{ strategy: "none" | "project" | "global", places, stopDir, required }', isSearch],
  profile: ["text, a list of texts, or false", (value) => TEXT_OR_FALSE[1](value) || listOf(isText)(value)],
  defaults: ANYTHING,
  overrides: ANYTHING,
  env: ["an object of variables", isObject],
  envPrefix: TEXT_OR_FALSE,
  dotenv: ["true, false, a list of paths, or { files, expand, searchUp, required, override, dir }", isDotenv],
  secretsDir: PATHS,
  argv: ["a list of arguments", listOf((argument) => typeof argument === "string")],
  sources: ["a list of { name, load }", listOf(isSource)],
  resolvers: [
    'an object of functions or of { read }, whose names are words other than "self", which is reserved',
    isResolvers,
  ],
  formats: [
    "an object of { parse } or of built-in formats' names, by extension",
    (value) =>
      isTable(value) && Object.values(value).every((format) => isText(format) || has(format, "parse", isFunction)),
  ],
  unknownKeys: ['"warn", "error" or "ignore"', (value) => value === "warn" || value === "error" || value === "ignore"],
  onWarning: FUNCTION,
  context: ANYTHING,
  interpolate: BOOLEAN,
  encoding: ['an encoding such as "shift_jis"', (value) => typeof value === "string" && isEncoding(value)],
  strictTypes: BOOLEAN,
  local: BOOLEAN,
  sops: BOOLEAN,
  resolverTimeout: ["a number of milliseconds", isAmount],
  offline: BOOLEAN,
  persistent: BOOLEAN,
  freeze: BOOLEAN,
  confineTo: PATHS,
  allowCode: BOOLEAN,
  limits: [`an object of numbers, for ${Object.keys(DEFAULT_LIMITS).join(", ")}`, isLimits],
  onChange: FUNCTION,
  onError: FUNCTION,
  onRecover: FUNCTION,
  debounce: ["a number of milliseconds", isAmount],
  polling: ["true, false or a number of milliseconds", (value) => typeof value === "boolean" || isAmount(value)],
  signal: ["an AbortSignal", (value) => has(value, "addEventListener", isFunction)],
};

export function isOption(name: string): boolean {
  return Object.hasOwn(RULES, name);
}

/** A mistyped option could switch off a safeguard unseen, so it is a `TypeError`, like any fault of the program's own. */
export function checkOptions(options: unknown): void {
  if (!isObject(options) || Array.isArray(options)) throw new TypeError('expected options, such as { name: "shop" }');
  for (const [name, value] of Object.entries(Object(options))) {
    if (value === undefined) continue;
    const rule = isOption(name) ? RULES[name] : undefined;
    if (!rule) throw new TypeError(`unknown option "${name}"${didYouMean(nearest(name, Object.keys(RULES)))}`);
    if (!rule[1](value)) throw new TypeError(`the option "${name}" must be ${rule[0]}`);
  }
}

/** Unknown keys inside the options that let them pass. Refusing them would break programs that work. */
export function unknownInOptions({ search, sources = [] }: LoadOptions): Finding[] {
  // A source is often an object with fields of its own, so only a near miss counts there.
  const inside = (option: string, given: unknown, known: readonly string[], isOpen: boolean) =>
    Object.keys(isTable(given) ? given : {}).flatMap((key): Finding[] => {
      const meant = nearest(
        key,
        known.filter((name) => !isOpen || own(given, name) === undefined),
      );
      if (known.includes(key) || (isOpen && !meant)) return [];
      const message = `the option "${option}" has no "${key}", so that is ignored${didYouMean(meant)}`;
      return [{ code: "unknown-key", message, path: [], origin: { kind: "default" }, warning: true }];
    });
  return [
    ...inside("search", search, ["strategy", "places", "stopDir", "required"], false),
    ...sources.flatMap((source) => inside("sources", source, ["name", "load", "watch", "timeout"], true)),
  ];
}
