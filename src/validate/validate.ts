import { andThen, type Eventually } from "../base/waiting.js";
import type { Field } from "../input/field.js";
import type { Fields } from "../input/fields.js";
import type { Walk } from "../input/walk.js";
import type { Reader } from "../read/reader.js";
import type { Finding } from "../report/finding.js";
import type { Adapter, Validated } from "../shape/adapter.js";
import { FieldPlace, type Run } from "./place.js";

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
