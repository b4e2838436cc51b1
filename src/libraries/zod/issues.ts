import { listed, TYPE_NAMES } from "../../model/issues/wording.js";
import { asKey, type Path } from "../../model/path.js";
import type { SchemaIssue } from "../../model/shape/adapter.js";
import { INLAY } from "../../model/shape/marks.js";
import { own } from "../../model/value.js";
import type { ZodIssue } from "./internals.js";

/** The placeholder message of an issue that has no custom one. */
const UNWORDED = "\0";

/** What `z.config()` has set. */
interface GlobalConfig {
  readonly customError?: (issue: ZodIssue) => unknown;
  readonly localeError?: (issue: ZodIssue) => unknown;
}

/** Zod asks this about an issue that the schema has no message for. A global message or another language still counts. */
export function globalMessageFor(issue: ZodIssue): unknown {
  const { customError, localeError }: GlobalConfig = Reflect.get(globalThis, "__zod_globalConfig") ?? {};
  const usual: unknown = localeError?.(issue);
  const isEnglish = /^(?:Invalid|Too (?:small|big)|Unrecognized|undefined$)/.test(String(usual));
  return customError?.(issue) ?? (isEnglish ? UNWORDED : usual);
}

export function listIssues(issues: readonly ZodIssue[], base: Path = []): SchemaIssue[] {
  return issues.flatMap((issue): SchemaIssue[] => {
    const { code, input, errors, [INLAY]: details } = issue;
    const path = [...base, ...(issue.path ?? []).map(asKey)];
    const isUnworded = issue.message === UNWORDED;
    const common = {
      path,
      // A variant's issue is at its tag, but holds the whole object.
      input: errors?.length === 0 && issue.note ? own(input, String(path.at(-1))) : input,
      message: isUnworded ? `expected ${expectationFor(issue)}` : String(issue.message),
      wording: details?.wording ?? (isUnworded ? "loader" : "written"),
      code: details?.code,
      rule: code,
      finding: details?.finding,
    } as const;
    if (issue.keys) return issue.keys.map((key) => ({ ...common, path: [...path, key], about: "unknown-key" }));
    if (code === "invalid_key" && isUnworded)
      return listIssues(issue.issues ?? [], path).map((one) => ({ ...one, about: "key" }));
    if (code === "invalid_element" && isUnworded) return listIssues(issue.issues ?? [], path);
    const wrongType = (code === "invalid_type" || code === "invalid_value") && !issue.path?.length;
    return [
      { ...common, wrongType, branches: isUnworded && errors?.length ? listIssues(errors.flat(), path) : undefined },
    ];
  });
}

const NAMES: Readonly<Record<string, string>> = {
  ...TYPE_NAMES,
  int: "an integer",
  record: "an object",
  tuple: "a list",
  nonoptional: "a value",
  email: "an email address",
  url: "a URL",
  uuid: "a UUID",
  ipv4: "an IPv4 address",
  ipv6: "an IPv6 address",
  datetime: "a timestamp such as 2024-09-01T12:30:00Z",
};

const written = (value: unknown) => (typeof value === "string" ? JSON.stringify(value) : String(value));

/** In the words that valibot's issues get. */
function expectationFor(issue: ZodIssue): string {
  const { code, expected = "", format = "", origin } = issue;
  switch (code) {
    case "invalid_type":
      return NAMES[expected] ?? expected;
    case "invalid_value":
      return listed((issue.values ?? []).map(written), "or");
    case "too_small":
    case "too_big": {
      const isLower = code === "too_small";
      const bound = isLower ? issue.minimum : issue.maximum;
      const [strict, inclusive] = isLower ? ["more than", "at least"] : ["less than", "at most"];
      const words = issue.exact ? "exactly" : issue.inclusive === false ? strict : inclusive;
      const unit = origin === "string" ? " characters" : origin === "array" || origin === "set" ? " items" : "";
      return `${words} ${origin === "date" ? new Date(Number(bound)).toISOString() : bound}${unit}`;
    }
    case "not_multiple_of":
      return `a multiple of ${issue.divisor}`;
    case "invalid_format": {
      if (format === "regex") return `text that matches ${issue.pattern}`;
      const part = issue.prefix ?? issue.suffix ?? issue.includes;
      if (part !== undefined) return `text that ${format.replace("_", " ")} ${written(part)}`;
      return format === "date" ? "a date such as 2024-09-01" : (NAMES[format] ?? `a valid value (${format})`);
    }
    case "invalid_union": {
      const types = (issue.errors ?? [])
        .flat()
        .flatMap((one) => (one.expected || one.values ? expectationFor(one) : []));
      const choices = issue.options?.filter((one) => one !== undefined).map(written) ?? types;
      return listed([...new Set(choices)], "or") || "exactly one of the schema's alternatives";
    }
    default:
      return "a value that passes the schema's check";
  }
}
