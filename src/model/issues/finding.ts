import type { Path } from "../path.js";
import { propertyOf } from "../value.js";
import type { FileText, Span } from "./file-text.js";
import type { Issue, IssueCode, Origin } from "./issue.js";

/** An issue on its way to the user, before secrets are taken out of it. */
export interface Finding extends Issue {
  readonly warning?: boolean;
  /** The text that `origin` points into. */
  readonly text?: FileText | undefined;
  /** The file did not parse, so nothing is known of its keys. */
  readonly unparsed?: boolean;
  /** The message came from user code: it may quote a secret whole or, if it was thrown, in part. */
  readonly foreign?: "written" | "thrown" | undefined;
  /** The offending value. It is added to the message unless it is secret. */
  readonly got?: { readonly value: unknown } | undefined;
  /** What to do about it, added after the value. */
  readonly hint?: string | undefined;
  /** A part of the text that is a directive, and so may be shown. */
  readonly directive?: Span | undefined;
  /** No other value on the line is known to be public. */
  readonly opaque?: boolean;
  /** The message repeats a part of the value. */
  readonly quotesValue?: boolean;
  /** A broken include that only the schema led to. Nothing is validated until it is mended. */
  readonly blocks?: boolean;
  /** The message has line breaks of its own. */
  readonly hasLines?: boolean;
  /** A required value is absent. */
  readonly missing?: boolean;
  /** No branch of a union takes the value, and none was plainly the one that was meant. */
  readonly fitsNoBranch?: boolean;
  /** A sync load met a promise. */
  readonly needsAsync?: boolean | undefined;
  readonly undefinedName?: Whereabouts["undefinedName"];
  readonly reference?: Whereabouts["reference"];
  /** The key that should be written instead, which an editor offers as a fix. */
  readonly rename?: string | undefined;
}

/** Where a finding points. */
export interface Location {
  readonly origin: Origin;
  readonly text?: FileText | undefined;
}

/** What a step knows of a position inside the one file that it is working on. */
export interface Whereabouts {
  readonly offset?: number | undefined;
  readonly at?: Path;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  /** The fault is in a value that the one at hand reads. */
  readonly location?: Location;
  /** Another file than the one at hand, such as a module that it imports. */
  readonly file?: string;
  /** The message is that of an exception in the user's code. */
  readonly thrown?: boolean;
  readonly needsAsync?: boolean;
  /** The message quotes this reference to a resolver. It is written in the file, so it is no secret. */
  readonly reference?: string | undefined;
  /** The message has a name from a module's code, which is a secret if one of the words `near` it is the key of one. */
  readonly undefinedName?: { readonly name: string; readonly near: readonly string[] } | undefined;
}

/** Thrown by a step that sees one file or value. The step that knows its path makes a finding of it. */
export class Problem {
  constructor(
    readonly code: IssueCode,
    readonly message: string,
    readonly where: Whereabouts = {},
  ) {}
}

/** Ends a load at once, since going on past a limit would be unsafe. */
export class LimitReached {
  constructor(readonly finding: Finding) {}
}

/** Narrows what a `catch` caught to a `Problem`, and lets anything else fly on. */
export function asProblem(caught: unknown): Problem {
  if (caught instanceof Problem) return caught;
  if (isStackOverflow(caught)) {
    return new Problem("limit", "nested too deeply to be read; keep within the default of limits.nesting");
  }
  throw caught;
}

/** Whether an exception is the loader's own way to end a load, and so no fault of the user's code that it passed. */
export function endsLoad(caught: unknown): boolean {
  return caught instanceof LimitReached || caught instanceof UsageFault || isStackOverflow(caught);
}

/** A fault of the program that only shows while its schema runs. */
export class UsageFault extends TypeError {}

export function asyncSchemaFault(): UsageFault {
  return new UsageFault(cannotWait("invalid", "the schema is async").message);
}

export function isStackOverflow(caught: unknown): boolean {
  return caught instanceof RangeError && caught.message.includes("call stack");
}

export function messageOf(thrown: unknown): string {
  if (typeof thrown !== "object" || thrown === null) return String(thrown);
  const message: unknown = Reflect.get(thrown, "message");
  return typeof message === "string" && message !== "" ? message : "an error without a message";
}

/** The `code` of one of Node's errors. */
export function codeOf(thrown: unknown): string | undefined {
  const code = propertyOf(thrown, "code");
  // Node's `--permission` and Deno's `--allow-read` deny a path as its mode would.
  if (code === "ERR_ACCESS_DENIED" || propertyOf(thrown, "name") === "NotCapable") return "EACCES";
  return typeof code === "string" ? code : undefined;
}

export function stopAtLimit(finding: Finding): Finding {
  if (finding.code === "limit") throw new LimitReached(finding);
  return finding;
}

/** The part of a finding that a problem can give. */
export function causeOf({ code, message, where }: Problem): Omit<Finding, "path" | "origin"> {
  const { thrown, needsAsync, undefinedName, reference } = where;
  return { code, message, foreign: thrown ? "thrown" : undefined, needsAsync, undefinedName, reference };
}

/** For a sync load that meets a promise. `what` is as in "this module gives a promise". */
export function cannotWait(code: IssueCode, what: string, where?: Whereabouts): Problem {
  return new Problem(code, `${what}, which loadConfigSync cannot wait for; use loadConfig`, {
    ...where,
    needsAsync: true,
  });
}
