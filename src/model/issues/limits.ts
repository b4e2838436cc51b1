import { Problem, type Whereabouts } from "./finding.js";

/** Bounds on one load. Past one, the load stops with a `limit` issue. */
export interface Limits {
  /** The size of one file. Default: 64 MiB. */
  readonly fileBytes: number;
  /** How many different files are read. Default: 20,000. */
  readonly files: number;
  /** How many includes may lead to a file. Default: 64. */
  readonly includeDepth: number;
  /** How many objects and lists may enclose a value. Default: 200. */
  readonly nesting: number;
  /** How many values there are, counting each use of an alias or a file. Default: 5,000,000. */
  readonly values: number;
  /** How many issues are located and listed. One more says that there are others. Default: 10,000. */
  readonly issues: number;
}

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
