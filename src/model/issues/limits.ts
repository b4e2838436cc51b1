import { Problem, type Whereabouts } from "./finding.js";
import type { Limits } from "./issue.js";

export const DEFAULT_LIMITS: Limits = {
  fileBytes: 64 * 1024 * 1024,
  files: 20_000,
  includeDepth: 64,
  nesting: 200,
  values: 5_000_000,
  issues: 10_000,
};

const UNITS: Record<keyof Limits, string> = {
  fileBytes: "bytes in one file",
  files: "files",
  includeDepth: "levels of includes",
  nesting: "levels of nesting (or a value that contains itself)",
  values: "values, counting each use of an alias or a file",
  issues: "issues, and the rest are not listed",
};

export function pastLimit(limits: Limits, name: keyof Limits, where?: Whereabouts): Problem {
  const message = `more than ${limits[name]} ${UNITS[name]}; raise limits.${name} if that is intended`;
  return new Problem("limit", message, where);
}

export function forbiddenKey(where?: Whereabouts): Problem {
  return new Problem("forbidden", 'the key "__proto__" is not allowed; rename or remove it', where);
}

/** An error's message shows this many issues. Its `issues` hold them all. */
export const MOST_SHOWN = 50;
