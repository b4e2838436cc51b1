import type { Inspection, Unknown } from "../../inspection/index.js";

/** A secret where it must not be, or a SOPS file that must not be committed as it is. */
export interface Leak {
  readonly file: string;
  readonly line: number;
  /** The key that holds the secret. */
  readonly key?: string;
  /** What is wrong with a SOPS file. */
  readonly problem?: string;
}

export interface Findings {
  readonly leaks: readonly Leak[];
  /** The files that were searched. */
  readonly files: readonly string[];
  /** What could not be searched, each with the reason. */
  readonly passedOver: readonly Unknown[];
  /** How many keys' values were searched for. */
  readonly searchedFor: number;
  /** The keys whose values were not searched for, each with the reason. */
  readonly skipped: ReadonlyMap<string, string>;
}

/** The keys and sources whose values a load does not know, each with the reason. */
export function unknownSecrets(inspection: Inspection, reason = "not known offline"): [string, string][] {
  const unknowns = inspection.unknowns().filter(({ kind }) => kind === "value" || kind === "source");
  return unknowns.map(({ subject }) => [subject, reason]);
}
