import type { Table } from "../base/value.js";
import type { IssueCode } from "../report/issue.js";
import type { Place } from "../shape/adapter.js";
import type { Shape } from "../shape/shape.js";

/** A type of this package, such as a duration, before a library makes a schema of it. */
export interface HelperType {
  readonly kind: "type";
  readonly label: string;
  /** Guides conversion and variable names. */
  readonly accepts: Shape;
  readonly jsonSchema: Table;
  /** There is no place under a library's own parse. */
  read(value: unknown, place: Place | undefined): { readonly value: unknown } | Refused;
}

export interface Refused {
  /** What was expected, as in "a file that exists". */
  readonly expected: string;
  readonly code?: IssueCode;
  /** What to show as the offending value, if not the input. */
  readonly shown?: unknown;
}
