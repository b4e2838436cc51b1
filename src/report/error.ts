import type { Issue } from "./issue.js";

/** The configuration is at fault. The message is meant for a terminal, and `issues` for programs. */
export class ConfigError extends Error {
  /** Every problem that one pass could find. */
  declare readonly issues: readonly Issue[];

  constructor(message: string, issues: readonly Issue[]) {
    super(message);
    // Not enumerable, or Node would print every issue again below the message.
    Object.defineProperty(this, "issues", { value: issues });
  }

  override get name(): string {
    return "ConfigError";
  }

  /** What loggers and `JSON.stringify` get. */
  toJSON(): { name: string; message: string; issues: readonly Issue[] } {
    return { name: this.name, message: this.message, issues: this.issues };
  }
}
