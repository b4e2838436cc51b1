import { listed, TYPE_NAMES as TYPES } from "../../model/issues/wording.js";
import { asKey, type Key, type Path } from "../../model/path.js";
import type { SchemaIssue } from "../../model/shape/adapter.js";
import { INLAY } from "../../model/shape/marks.js";
import { hasDefaultMessage, type ValibotIssue } from "./internals.js";

export function listIssues(issues: readonly ValibotIssue[], base: Path = []): SchemaIssue[] {
  return issues.map((issue) => {
    const path = [...base, ...(issue.path ?? []).map(keyOf)];
    const isDefault = hasDefaultMessage(issue);
    const { kind, type, input, expected, [INLAY]: details } = issue;
    const last = issue.path?.at(-1);
    const isUnknown = type.startsWith("strict_") && expected === "never" && last;
    return {
      path,
      input,
      message: isDefault ? expectationFor(issue) : String(issue.message),
      wording: details?.wording ?? (isDefault ? "loader" : "written"),
      code: details?.code,
      rule: type,
      finding: details?.finding,
      about: isUnknown ? "unknown-key" : last?.origin === "key" && input !== undefined ? "key" : undefined,
      wrongType: kind === "schema" && !issue.path && !issue.issues && !details,
      branches: isDefault && type === "union" && issue.issues ? listIssues(issue.issues, path) : undefined,
    };
  });
}

function keyOf({ key, input, value }: { key: unknown; input: unknown; value?: unknown }): Key {
  if (input instanceof Set) return [...input].indexOf(value);
  return asKey(key);
}

const RULES: Readonly<Record<string, string>> = {
  email: "an email address",
  rfc_email: "an email address",
  url: "a URL",
  uuid: "a UUID",
  ip: "an IP address",
  ipv4: "an IPv4 address",
  ipv6: "an IPv6 address",
  integer: "an integer",
  safe_integer: "a safe integer",
  finite: "a finite number",
  non_empty: "a value that is not empty",
  empty: "an empty value",
  check: "a value that passes the schema's check",
  partial_check: "a value that passes the schema's check",
  check_items: "a value that passes the schema's check",
  custom: "a value that passes the schema's check",
  parse_json: "JSON text",
  iso_date: "a date such as 2024-09-01",
  iso_time: "a time such as 12:30",
  iso_timestamp: "a timestamp such as 2024-09-01T12:30:00Z",
};

const BOUNDS: Readonly<Record<string, string>> = {
  min: "at least ",
  max: "at most ",
  gt: "more than ",
  lt: "less than ",
  not: "anything but ",
};

const PHRASES: Readonly<Record<string, string>> = {
  regex: "text that matches",
  starts_with: "text that starts with",
  ends_with: "text that ends with",
  includes: "a value that includes",
  excludes: "a value without",
  multiple_of: "a multiple of",
};

/** Takes the place of valibot's default messages, which quote the value. */
export function expectationFor(issue: ValibotIssue): string {
  return `expected ${describe(issue)}`;
}

function describe({ kind, type, expected, requirement, input }: ValibotIssue): string {
  if (Object.hasOwn(RULES, type)) return RULES[type] ?? type;
  if (kind === "schema") {
    if (type.startsWith("non_") || !expected) return "a value";
    const choices = expected.replace(/^\((.*)\)$/s, "$1").split(" | ");
    return listed([...new Set(choices.map((choice) => TYPES[choice.toLowerCase()] ?? choice))], "or");
  }
  const written = typeof requirement === "string" ? JSON.stringify(requirement) : String(requirement);
  const needed = requirement instanceof Date ? requirement.toISOString() : written;
  if (Object.hasOwn(PHRASES, type)) return `${PHRASES[type]} ${needed}`;
  const [, bound = "", unit] =
    /^(?:(min|max|gt|lt|not)_)?(value|length|size|bytes|entries|words|graphemes)$/.exec(type) ?? [];
  if (unit === undefined) return `a valid value (${type.replaceAll("_", " ")})`;
  const counted = unit === "length" || unit === "size" ? (typeof input === "string" ? "characters" : "items") : unit;
  return `${BOUNDS[bound] ?? "exactly "}${needed}${unit === "value" ? "" : ` ${counted}`}`;
}
