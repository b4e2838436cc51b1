import type { Unknown } from "../../inspection/index.js";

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
}
