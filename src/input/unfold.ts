import { once } from "../base/value.js";
import { Repeated } from "../formats/format.js";
import { collectChild, type Piece } from "../merge/piece.js";
import type { Limits } from "../report/limits.js";
import type { SchemaView } from "../shape/view.js";
import type { Field } from "./field.js";

const coercion = once((): typeof import("./coerce.js") => require("./coerce.js"));

/** Turns text into the object or list that is asked for. It happens before merging, so that the result merges too. */
export function unfold(field: Field, isRaw: boolean, view: SchemaView, limits: Limits): void {
  const { stack, top, shape } = field;
  const { kind } = shape;
  if (top?.value instanceof Repeated && kind !== "list" && kind !== "union") refuseRepeat(top, field);
  if (kind !== "object" && kind !== "list") return;
  const folded = (piece: Piece) =>
    typeof piece.value === "string" || (kind === "list" && piece.mount.document.traits.elements);
  if (!stack.some(folded) || field.isFaulted) return;
  const { toList, toObject }: typeof import("./from-text.js") = require("./from-text.js");
  const unfolding = { field, isRaw, view, limits };
  const unfolded = stack.map((piece, position) => {
    const isTop = position === stack.length - 1;
    if (!folded(piece) || (isRaw && isTop && kind === "list")) return piece;
    return kind === "object" ? toObject(piece, isTop, unfolding) : toList(piece, isTop, unfolding);
  });
  const isChanged = top !== undefined && typeof top.value === "string" && unfolded.at(-1) !== top;
  field.restack(unfolded).isConverted = isChanged && !isRaw && coercion().isTyped(top);
}

function refuseRepeat(piece: Piece, field: Field): void {
  const [second = piece] = collectChild(piece, 1, Object(piece.value)[1]);
  const message = "this key is already set; remove one of the two, or ask for a list in the schema";
  field.fault({ ...field.findingAt(second, "syntax", message), opaque: true });
}
