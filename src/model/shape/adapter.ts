// The one interface to schema libraries. The loader knows a schema only through an `Adapter`, and an adapter knows a
// load only through a `Place`.
import type { Finding } from "../issues/finding.js";
import type { IssueCode, Origin } from "../issues/issue.js";
import type { FileKind, Key, Path } from "../path.js";
import type { Eventually } from "../waiting.js";
import type { Shape } from "./shape.js";

export interface Adapter {
  /** The shapes do not say whether a key that they lack is dropped, so only the output can tell. */
  readonly mayKeepUnknownKeys?: boolean;
  /** Throws a `TypeError` for a schema that cannot work. */
  describe(schema: unknown): Shape;
  /** Whether the schema is known to be async before it runs. */
  isAsync(schema: unknown): boolean;
  /** The names of the checks and transforms that run on a value as a whole, such as `check`. */
  rulesOf?(shape: Shape): string[];
  /** Validates, and lists the issues. Throws if it would have to wait and `canWait` is false. */
  run(schema: unknown, input: unknown, place: Place, canWait: boolean): Eventually<Validated>;
}

export interface Validated {
  /** With issues, this has the outputs of the parts that passed, if the library gives those. */
  readonly value: unknown;
  readonly issues: readonly SchemaIssue[];
}

/** An issue of any library. */
export interface SchemaIssue {
  readonly path: Path;
  readonly message: string;
  /**
   * The loader's own words are an expectation, to which the value can be added. A message that the user wrote may quote a
   * secret whole, and one that a library made or that was thrown may quote a part of one.
   */
  readonly wording: "loader" | "written" | "library" | "thrown";
  readonly input: unknown;
  readonly code?: IssueCode | undefined;
  /** The library's own code. */
  readonly rule?: string | undefined;
  /** The fault is not in the value: the key is invalid, or a strict object or list has no place for it. */
  readonly about?: "key" | "unknown-key" | undefined;
  /** Only the type is wrong, which in a union says little. */
  readonly wrongType?: boolean;
  /** For a union, what its branches objected to. */
  readonly branches?: readonly SchemaIssue[] | undefined;
  /** The issue only carried a finding through the library. */
  readonly finding?: Finding | undefined;
}

/** What a validator is told about its value. Under plain `v.parse`, `path` is empty and the rest is `undefined`. */
export interface ValidatorInfo {
  /** The keys that lead to the value. */
  readonly path: Path;
  /** The last of those. */
  readonly key: Key | undefined;
  /** Where the value came from. */
  readonly origin: Origin | undefined;
  /** The `context` option. */
  readonly context: unknown;
  /** The input of the enclosing object or list. */
  readonly data: unknown;
}

/** Where a schema is running. Each container hands each of its children its own, so a place is never guessed. */
export interface Place {
  /** `holder` is the input of the container. */
  child(key: Key, holder: unknown): Place;
  /** The count of issues so far, and how many are worth finding. */
  readonly issues: { count: number; readonly most: number };
  /** Whether the load has something to tell the schemas here or below: a union's branches, or a lazy one's result. */
  readonly guided: boolean;
  /** The value is a part of a default that is an output already. */
  readonly isOutput: boolean;
  /** What a lazy schema's function gave for this value when the input was built. */
  resolved(lazy: unknown, value: unknown): unknown;
  /**
   * Tries a union's branches, each with the input that was built for it. Gives the result that passed, or the results
   * of those that were probably meant. `undefined` leaves the choice to the library.
   */
  choose<Result>(union: unknown, value: unknown, branch: BranchRunner<Result>): Eventually<Result[]> | undefined;
  /** Notes an exception of the user's code. The load fails, whatever the library makes of the issue that carries it. */
  threw(error: unknown): Thrown;

  readonly info: ValidatorInfo;
  /** Where a relative path in `value` starts. */
  folderOf(value: string): string;
  /** Whether a path here has already been replaced by its file's content. */
  readonly included: boolean;
  kindOf(path: string): FileKind | "forbidden";
  /** Builds the input of `shape` from a value that user code has seen first, and hands it to `run`. */
  rebuild<Result>(
    shape: Shape,
    value: unknown,
    isAsync: boolean,
    run: (input: unknown, place: Place) => Eventually<Result>,
  ): Eventually<{ readonly result: Result; readonly faults: readonly Finding[] }>;
}

export interface BranchRunner<Result> {
  run(schema: unknown, input: unknown, place: Place): Eventually<Result>;
  passed(result: Result): boolean;
}

export interface Thrown {
  readonly error: unknown;
  readonly finding: Finding;
  /** Set while a `wrap` has taken the exception over. */
  caught: boolean;
}
