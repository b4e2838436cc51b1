import type { Path } from "../path.js";

/** What kind of problem an issue is. */
export type IssueCode =
  | "not-found"
  | "unreadable"
  | "encoding"
  | "syntax"
  | "directive"
  | "cycle"
  | "variable"
  | "invalid"
  | "unknown-key"
  | "deprecated"
  | "limit"
  | "forbidden"
  | "source"
  | "restart-required";

/** Where a value came from. */
export interface Origin {
  readonly kind: "file" | "env" | "argv" | "source" | "default" | "override";
  /** The absolute path, for a file. */
  readonly file?: string;
  /** The value's line, from 1. Values from modules and custom formats have none. */
  readonly line?: number;
  /** The value's column, from 1. */
  readonly column?: number;
  /** For a file, the includes that led to it, nearest first. */
  readonly includedFrom?: readonly Origin[];
  /** The name of the variable, flag or source. A line of a `.env` file has both a `file` and a `name`. */
  readonly name?: string;
  /** For a source that is a key-value store, such as etcd: the key there. */
  readonly key?: string;
}

/** One problem with the configuration, or one warning. It never holds a secret. */
export interface Issue {
  readonly code: IssueCode;
  readonly message: string;
  /** The keys that lead to the value. */
  readonly path: Path;
  readonly origin: Origin;
}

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
