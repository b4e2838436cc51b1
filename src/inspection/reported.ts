import type { Issue } from "../model/issues/issue.js";
import type { Range } from "./outline.js";

/** An issue or a warning, with what a tool needs to show it. */
export interface Reported {
  readonly issue: Issue;
  readonly isWarning: boolean;
  /** A required value is absent. */
  readonly isMissing?: boolean | undefined;
  frame(): string | undefined;
  /** The bad value or key itself, if it is in a file. */
  range(): Range | undefined;
  /** The key that should stand in that range instead. */
  readonly rename?: string | undefined;
}
