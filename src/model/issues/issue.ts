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
  /** For an `invalid` issue: the schema library's own code, such as `min_length` or `too_small`. */
  readonly rule?: string | undefined;
  /** The keys that lead to the value. */
  readonly path: Path;
  readonly origin: Origin;
}

/** The configuration is at fault. The message is meant for a terminal, and `issues` for programs. */
export class ConfigError extends Error {
  /** Every problem that one pass could find. */
  declare readonly issues: readonly Issue[];

  /** `loadConfigSync` met a promise, which `loadConfig` would have waited for. */
  declare readonly needsAsync: boolean;
  /** The error as a browser may see it, with the code frame of its first issue. It shows only values that are exposed. */
  declare readonly exposed: () => { readonly message: string; readonly frame: string | undefined };

  constructor(message: string, issues: readonly Issue[], more?: Pick<ConfigError, "needsAsync" | "exposed">) {
    super(message);
    // Not enumerable, or Node would print every issue again below the message.
    Object.defineProperties(this, {
      issues: { value: issues },
      needsAsync: { value: more?.needsAsync ?? false },
      exposed: { value: more?.exposed ?? (() => ({ message: "the configuration is at fault", frame: undefined })) },
    });
  }

  override get name(): string {
    return "ConfigError";
  }

  /** What loggers and `JSON.stringify` get. */
  toJSON(): { name: string; message: string; issues: readonly Issue[] } {
    return { name: this.name, message: this.message, issues: this.issues };
  }
}

/** A value, with secrets redacted, and where it came from. */
export interface Provenance {
  readonly value: unknown;
  readonly origin: Origin;
}

/** What `explain` says about one value. */
export interface Explanation extends Provenance {
  /** What lower layers gave for the same path, the highest first. */
  readonly overridden: readonly Provenance[];
}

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
