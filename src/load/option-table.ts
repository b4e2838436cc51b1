import { isEncoding } from "../files/encoding-names.js";
import { isSchema } from "../libraries/index.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { isTable, propertyOf } from "../model/value.js";
import type { LoadOptions } from "./options.js";
import type { WatchOptions } from "./watch/options.js";

type Test = (value: unknown) => boolean;

interface Rule {
  /** Ends the sentence "the option must be …". */
  readonly expected: string;
  readonly test: Test;
}

const isText: Test = (value) => typeof value === "string" && value !== "";
const isBoolean: Test = (value) => typeof value === "boolean";
const isObject: Test = (value) => typeof value === "object" && value !== null;
const isFunction: Test = (value) => typeof value === "function";
const listOf = (test: Test) => (value: unknown) => Array.isArray(value) && value.every(test);
const optional = (test: Test) => (value: unknown) => value === undefined || test(value);
const has = (value: unknown, key: string, test: Test) => test(propertyOf(value, key));
const isAmount: Test = (value) => typeof value === "number" && value >= 0;

const ANYTHING: Rule = { expected: "anything", test: () => true };
const BOOLEAN: Rule = { expected: "true or false", test: isBoolean };
const FUNCTION: Rule = { expected: "a function", test: isFunction };
const MILLISECONDS: Rule = { expected: "a number of milliseconds", test: isAmount };
const PATH: Rule = { expected: "a path", test: isText };
const PATHS: Rule = { expected: "a path or a list of paths", test: (value) => isText(value) || listOf(isText)(value) };
const TEXT_OR_FALSE: Rule = {
  expected: "text or false",
  test: (value) => value === false || typeof value === "string",
};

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
const isDotenvObject = withOnly({
  files: listOf(isText),
  dir: isText,
  searchUp: isSearchUp,
  override: isBoolean,
  expand: isBoolean,
  required: isBoolean,
});
const isDotenv: Test = (value) => isBoolean(value) || listOf(isText)(value) || isDotenvObject(value);

const isEncodingName: Test = (name) => isEncoding(String(name));
const isFileObject = withOnly({
  path: isText,
  optional: isBoolean,
  secret: isBoolean,
  format: isText,
  encoding: isEncodingName,
});
const isFile: Test = (value) => isText(value) || (has(value, "path", isText) && isFileObject(value));
const isSource: Test = (source) => has(source, "name", isText) && has(source, "load", isFunction);

const isResolvers: Test = (value) =>
  isTable(value) &&
  Object.entries(value).every(
    ([name, resolver]) =>
      name !== "self" && /^[A-Za-z_][\w-]*$/.test(name) && (isFunction(resolver) || has(resolver, "read", isFunction)),
  );

const isFormats: Test = (value) =>
  isTable(value) && Object.values(value).every((format) => isText(format) || has(format, "parse", isFunction));

const isLimits: Test = (value) =>
  isTable(value) && Object.entries(value).every(([name, limit]) => name in DEFAULT_LIMITS && optional(isAmount)(limit));

/** Who an option matters to. */
export type Scope =
  /** It decides what the values are. `inlay run` hands it on, so that the program gets the config that was validated. */
  | "values"
  /** Each program says this for itself. `inlay run` hands on only the outcome of some, such as the resolvers' answers. */
  | "program"
  /** It belongs to the process at hand, so a built server does not get it from the build either. */
  | "process";

interface Option extends Rule {
  readonly scope: Scope;
  /** For an option that is a path or has some: where they stand in its value. `*` is each element of a list. */
  readonly paths?: readonly (readonly string[])[];
}

const ONE_OR_MANY = [[], ["*"]];

/** Every option. One that is added to `WatchOptions` does not compile until it is here too. */
export const OPTION_TABLE: Readonly<Record<keyof WatchOptions, Option>> = {
  name: { expected: "a name", test: isText, scope: "values" },
  file: {
    expected: "a path or a list of paths, each of which may be { path, optional, secret, format, encoding }",
    test: (value) => [value].flat().every(isFile),
    scope: "values",
    paths: [...ONE_OR_MANY, ["path"], ["*", "path"]],
  },
  schema: {
    expected: "a valibot schema, or one of Zod or another Standard Schema library",
    test: isSchema,
    scope: "program",
  },
  marks: {
    expected: 'an object of marks by path, such as { "db.password": { secret: true } }',
    test: isTable,
    scope: "values",
  },
  cwd: { ...PATH, scope: "program", paths: [[]] },
  search: {
    expected: '{ strategy: "none" | "project" | "global", places, stopDir, required }',
    test: isSearch,
    scope: "values",
    paths: [["stopDir"]],
  },
  profile: {
    expected: "text, a list of texts, or false",
    test: (value) => TEXT_OR_FALSE.test(value) || listOf(isText)(value),
    scope: "program",
  },
  requireOverlay: { expected: 'a list of profiles, such as ["production"]', test: listOf(isText), scope: "program" },
  defaults: { ...ANYTHING, scope: "values" },
  overrides: { ...ANYTHING, scope: "values" },
  env: { expected: "an object of variables", test: isObject, scope: "process" },
  envPrefix: { ...TEXT_OR_FALSE, scope: "program" },
  dotenv: {
    expected: "true, false, a list of paths, or { files, expand, searchUp, required, override, dir }",
    test: isDotenv,
    scope: "values",
    paths: [["dir"]],
  },
  secretsDir: { ...PATHS, scope: "values", paths: ONE_OR_MANY },
  argv: { expected: "a list of arguments", test: listOf((argument) => typeof argument === "string"), scope: "process" },
  sources: { expected: "a list of { name, load }", test: listOf(isSource), scope: "program" },
  resolvers: {
    expected: 'an object of functions or of { read }, whose names are words other than "self", which is reserved',
    test: isResolvers,
    scope: "program",
  },
  formats: {
    expected: "an object of { parse } or of built-in formats' names, by extension",
    test: isFormats,
    scope: "values",
  },
  unknownKeys: {
    expected: '"warn", "error" or "ignore"',
    test: (value) => value === "warn" || value === "error" || value === "ignore",
    scope: "program",
  },
  onWarning: { ...FUNCTION, scope: "process" },
  context: { ...ANYTHING, scope: "values" },
  interpolate: { ...BOOLEAN, scope: "values" },
  encoding: {
    expected: 'an encoding such as "shift_jis"',
    test: (value) => typeof value === "string" && isEncoding(value),
    scope: "values",
  },
  strictTypes: { ...BOOLEAN, scope: "program" },
  local: { ...BOOLEAN, scope: "values" },
  sops: { ...BOOLEAN, scope: "values" },
  resolverTimeout: { ...MILLISECONDS, scope: "program" },
  offline: { ...BOOLEAN, scope: "process" },
  persistent: { ...BOOLEAN, scope: "process" },
  freeze: { ...BOOLEAN, scope: "program" },
  confineTo: { ...PATHS, scope: "program", paths: ONE_OR_MANY },
  allowCode: { ...BOOLEAN, scope: "program" },
  limits: {
    expected: `an object of numbers, for ${Object.keys(DEFAULT_LIMITS).join(", ")}`,
    test: isLimits,
    scope: "values",
  },
  onChange: { ...FUNCTION, scope: "process" },
  onError: { ...FUNCTION, scope: "process" },
  onRecover: { ...FUNCTION, scope: "process" },
  debounce: { ...MILLISECONDS, scope: "process" },
  polling: {
    expected: "true, false or a number of milliseconds",
    test: (value) => typeof value === "boolean" || isAmount(value),
    scope: "process",
  },
  signal: { expected: "an AbortSignal", test: (value) => has(value, "addEventListener", isFunction), scope: "process" },
};

export function isOption(name: string): name is keyof WatchOptions {
  return Object.hasOwn(OPTION_TABLE, name);
}

export function scopeOf(name: string): Scope | undefined {
  return isOption(name) ? OPTION_TABLE[name].scope : undefined;
}

/** A copy of some options in which each path has gone through `change`. */
export function withPaths(options: LoadOptions, change: (path: string) => string): LoadOptions {
  const changeAt = (value: unknown, [step, ...rest]: readonly string[]): unknown => {
    if (step === undefined) return typeof value === "string" ? change(value) : value;
    if (step === "*") return Array.isArray(value) ? value.map((item) => changeAt(item, rest)) : value;
    return isTable(value) && step in value ? { ...value, [step]: changeAt(value[step], rest) } : value;
  };
  const changed = Object.entries(options).map(([name, value]) => {
    const paths = (isOption(name) && OPTION_TABLE[name].paths) || [];
    return [name, paths.reduce(changeAt, value)];
  });
  return Object.fromEntries(changed);
}
