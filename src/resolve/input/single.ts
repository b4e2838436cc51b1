import { expectationOf } from "../../model/issues/wording.js";
import { isList } from "../../model/merge/edits.js";
import { locationOf } from "../../model/merge/locate.js";
import { derivedPiece, type Piece } from "../../model/merge/piece.js";
import { isSchemaDefault } from "../../model/merge/stack.js";
import { entriesOf } from "../../model/value.js";
import { coerce, fitsKind, isStringable, isTyped } from "./convert.js";
import type { Field } from "./field.js";
import { countMisfit, type Walk } from "./walk.js";

export function buildSingle(piece: Piece, field: Field, walk: Walk): Field {
  const { shape, built } = field;
  if (walk.mode === "raw") return set(field, piece.value);
  const isAsWritten =
    (isSchemaDefault(piece) && !shape.behavior.coerces) || (fitsKind(piece.value, shape) && piece.value !== "null");
  // No format but TOML has a type for dates, and none for bigints.
  const hasNoType = shape.kind === "date" || (shape.kind === "bigint" && typeof piece.value === "number");
  const isFixed = walk.loading.strictTypes && isTyped(piece) && !shape.behavior.coerces && !hasNoType;
  const value = isAsWritten || isFixed || staysText(piece, field) ? piece.value : coerce(piece, shape);
  const isChanged = !Object.is(value, piece.value) && !shape.behavior.coerces;
  if (isChanged && (walk.mode === "written" || value === null) && isTyped(piece)) {
    if (fitsKind(piece.value, shape)) return set(field, piece.value);
    if (walk.mode === "written") return withhold(field, piece.value);
  }
  if (typeof value === "string" && isStringable(piece.value)) built.rate({ strained: true });
  if (fitsKind(value, shape)) return set(field, value);
  // A library that coerces decides about other typed values itself, but would make a number of "" and `true` of "no way".
  if (shape.behavior.coerces && typeof piece.value !== "string") return set(field, piece.value);
  countMisfit(field, walk);
  return refuse(piece, field, value);
}

/** Reports a misfit where no schema will. */
export function refuse(piece: Piece, field: Field, value: unknown): Field {
  const { shape } = field;
  if ((shape.behavior.inferred || (shape.behavior.coerces && !shape.behavior.forgiving)) && !field.built.isReported) {
    const { path } = field;
    const got = { value: isList(piece.value) ? [] : piece.value };
    field.built.note(() => ({ code: "invalid", message: expectationOf(shape.kind), path, ...locationOf(piece), got }));
    field.built.isReported = true;
  }
  return set(field, value);
}

/** Turns the list or object that a field has built into the `Set` or `Map` that its schema wants. */
export function asCollection(field: Field): Field {
  const { built, shape, top } = field;
  if (Array.isArray(built.input)) return set(field, new Set(built.input));
  const keyOf = (key: string) => (top && shape.restKey ? coerce(derivedPiece(top, key), shape.restKey) : key);
  return set(field, new Map(entriesOf(built.input).map(([key, value]) => [keyOf(key), value])));
}

export function withhold(field: Field, input: unknown): Field {
  field.built.rate({ misfits: 1, withheld: true });
  return set(field, input);
}

export function set(field: Field, input: unknown): Field {
  field.built.input = input;
  return field;
}

/** `0o17` is a number where only a number will do. A union that takes text keeps it as text. */
function staysText({ value }: Piece, { union, shape }: Field): boolean {
  const isOctal =
    shape.kind === "number" && !shape.behavior.coerces && typeof value === "string" && value.trim().startsWith("0o");
  return isOctal && union?.shape.options.some(({ kind }) => kind === "string") === true;
}
