import type { Reader } from "../files/reader.js";
import type { Finding } from "../model/issues/finding.js";
import type { Adapter, Validated } from "../model/shape/adapter.js";
import { andThen, type Eventually } from "../model/waiting.js";
import type { Field } from "./input/field.js";
import type { Walk } from "./input/walk.js";
import { FieldPlace, type Run } from "./place.js";
import type { Fields } from "./tree.js";

export interface Validation {
  readonly adapter: Adapter;
  readonly schema: unknown;
  readonly fields: () => Fields;
  readonly walk: Walk;
  readonly reader: Reader;
  readonly context: unknown;
}

/** Runs the schema, once, on the input of the root field. `thrown` are the exceptions that nothing caught. */
export function validate(
  root: Field,
  { adapter, schema, fields, walk, reader, context }: Validation,
): Eventually<Validated & { readonly thrown: readonly Finding[] }> {
  const { limits, canWait } = walk.host;
  const run: Run = { walk, fields, reader, context, issues: { count: 0, most: limits.issues }, thrown: [] };
  const place = new FieldPlace(run, undefined, undefined, undefined, root, walk);
  return andThen(adapter.run(schema, root.input, place, canWait), ({ value, issues }) => ({
    value,
    issues,
    thrown: run.thrown.filter(({ caught }) => !caught).map(({ finding }) => finding),
  }));
}
