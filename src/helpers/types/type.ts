import type { IssueCode } from "../../model/issues/issue.js";
import type { Place } from "../../model/shape/adapter.js";
import type { Shape } from "../../model/shape/shape.js";
import type { Table } from "../../model/value.js";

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
