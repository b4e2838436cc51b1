import { Edit } from "../../model/merge/edits.js";
import { isFromVariable, type Piece } from "../../model/merge/piece.js";
import { plainValue, type Stack } from "../../model/merge/stack.js";
import type { Key } from "../../model/path.js";
import { refuseFault } from "../../model/shape/check.js";
import { typeOf } from "../../model/shape/infer.js";
import { type Shape, withBehavior } from "../../model/shape/shape.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { Field } from "./field.js";
import type { Walk } from "./walk.js";

/** Makes the field at `key` of `parent`; the root has neither. */
export type Opener = (
  parent: Field | undefined,
  key: Key | undefined,
  shape: Shape,
  given: Stack,
  walk: Walk,
) => Eventually<Field>;

/** A field for a stack, with the shape that it really has: a lazy schema's answer, or the type that a variable replaces. */
export const makeField: Opener = (parent, key, declared, given, walk) => {
  if (walk.replays) return new Field(parent, key, inferred(walk.loading.view.resolve(declared), given), given);
  let shown: { input: unknown } | undefined;
  const input = () => {
    shown ??= { input: plainValue(given) };
    return shown.input;
  };
  return andThen(walk.loading.view.follow(declared, input), ({ shape, schemas }) => {
    const field = new Field(parent, key, inferred(shape, given), given);
    if (shape.fault) refuseFault(shape, field.path);
    if (shown) field.built.lazy = { input: shown.input, schemas };
    return field;
  });
};

/** With no schema, the value that a variable or flag replaces says what type its text is. */
export function inferred(shape: Shape, stack: Stack): Shape {
  if (shape.kind !== "any" || shape.behavior.helper || shape.fromFile || stack.length < 2) return shape;
  const isText = ({ value, document }: Piece) =>
    document.traits.textual === true && (typeof value === "string" || Array.isArray(value) || value instanceof Edit);
  if (!stack.some(isText)) return shape;
  const replaced = plainValue(stack.filter((piece) => !piece.document.traits.textual && !isFromVariable(piece)));
  if (replaced === undefined || replaced === null) return shape;
  const { kind, item, rest } = typeOf(replaced);
  return kind === "any"
    ? shape
    : { ...withBehavior(shape, { inferred: true }), kind, item: shape.item ?? item, rest: shape.rest ?? rest };
}
