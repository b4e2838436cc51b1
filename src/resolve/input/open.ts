import { LimitReached } from "../../model/issues/finding.js";
import type { Limits } from "../../model/issues/limits.js";
import { UNSET } from "../../model/merge/edits.js";
import { isFromVariable, type Piece } from "../../model/merge/piece.js";
import { plainValue, type Stack } from "../../model/merge/stack.js";
import type { Key } from "../../model/path.js";
import { refuseFault } from "../../model/shape/check.js";
import { typeOf } from "../../model/shape/infer.js";
import { type Shape, wantsObject } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { addConstantDefaults, addDefaults } from "./defaults.js";
import { Field } from "./field.js";
import { includePaths } from "./from-file.js";
import { substitute } from "./substitute.js";
import { unfold } from "./unfold.js";
import type { Walk } from "./walk.js";

/** Puts a stack into the form that merges: under its default, filled in, included and unfolded, in that order. */
export function open(
  parent: Field | undefined,
  key: Key | undefined,
  declared: Shape,
  given: Stack,
  walk: Walk,
): Eventually<Field> {
  const { view, limits } = walk.host;
  const isRaw = walk.mode === "raw";
  const needsNothing = !declared.lazy && !declared.fromFile && !declared.fault && declared.defaults.length === 0;
  if (needsNothing && !given.some(hasPlaceholder))
    return finish(new Field(parent, key, inferred(declared, given), given), isRaw, view, limits);

  let shown: { input: unknown } | undefined;
  const input = () => {
    shown ??= { input: plainValue(given) };
    return shown.input;
  };
  return andThen(view.follow(declared, input), ({ shape, schemas }) => {
    const field = new Field(parent, key, inferred(shape, given), given);
    if (shape.fault) refuseFault(shape, field.path);
    if (shown) Object.assign(field, { lazy: { input: shown.input, schemas }, isKept: true, guides: true });
    const filled = andThen(shape.defaults.length > 0 ? addDefaults(field, walk) : field, () => fillIn(field, walk));
    const included = andThen(filled, () => (shape.fromFile === "yes" ? include(field, walk) : field));
    return andThen(included, () => finish(field, isRaw, view, limits));
  });
}

/** `open` for a field that was not kept, and so needs no file, no variable and no code of the user's. */
export function reopen(field: Field, cwd: string, view: SchemaView, limits: Limits): Field {
  try {
    if (field.shape.defaults.length > 0) addConstantDefaults(field, cwd);
    finish(field, false, view, limits);
  } catch (caught) {
    if (!(caught instanceof LimitReached)) throw caught;
  }
  // Nothing that is found now has been reported, or will be.
  return Object.assign(field, { isFaulted: false });
}

export function hasPlaceholder({ value, mount, filled }: Piece): boolean {
  return typeof value === "string" && mount.document.role === "config" && !filled && value.includes("${");
}

function fillIn(field: Field, walk: Walk): Eventually<unknown> {
  if (!walk.host.lookup || !field.stack.some(hasPlaceholder)) return field;
  return substitute(field, hasPlaceholder, walk.host.lookup, walk);
}

function include(field: Field, walk: Walk): Eventually<unknown> {
  return includePaths(field, walk);
}

const takesNull = (shape: Shape): boolean => shape.nullable || shape.options.some(takesNull);

function finish(field: Field, isBelowRaw: boolean, view: SchemaView, limits: Limits): Field {
  const { shape } = field;
  const isRaw = isBelowRaw || shape.raw;
  unfold(field, isRaw, view, limits);
  const top = field.stack[field.stack.length - 1];
  // An empty section counts as an absent one.
  if (top?.value === null && wantsObject(shape) && !takesNull(shape) && !isRaw) {
    field.restack([...field.stack, { ...top, value: UNSET }]).isConverted = true;
  }
  return field;
}

/** With no schema, the value that a variable or flag replaces says what type its text is. */
export function inferred(shape: Shape, stack: Stack): Shape {
  if (shape.kind !== "any" || shape.helper || shape.fromFile || stack.length < 2) return shape;
  const isText = ({ value, mount }: Piece) =>
    mount.document.traits.textual === true && (typeof value === "string" || Array.isArray(value));
  if (!stack.some(isText)) return shape;
  const replaced = plainValue(stack.filter((piece) => !piece.mount.document.traits.textual && !isFromVariable(piece)));
  if (replaced === undefined || replaced === null) return shape;
  const { kind, item, rest } = typeOf(replaced);
  return kind === "any"
    ? shape
    : { ...shape, kind, item: shape.item ?? item, rest: shape.rest ?? rest, inferred: true };
}
