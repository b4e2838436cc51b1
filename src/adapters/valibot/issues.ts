import { asKey, type Key, type Path } from "../../base/path.js";
import type { SchemaIssue } from "../../shape/adapter.js";
import { INLAY } from "../../shape/marks.js";
import { expectationFor } from "./expectations.js";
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
