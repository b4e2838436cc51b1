// The list merges that compare elements: `mergeBy` and `$remove`. They compare values once those are filled in.

import { Elements, isList, removes } from "../../model/merge/edits.js";
import type { Piece } from "../../model/merge/piece.js";
import { itemsOf, surviving } from "../../model/merge/stack.js";
import { andThen, type Eventually, runSteps } from "../../model/waiting.js";
import type { Field } from "./field.js";
import type { Opener } from "./shapes.js";
import type { Walk } from "./walk.js";

const merging = (): typeof import("./list-merge.js") => require("./list-merge.js");

/** Merges the layers of a list into `Elements`, where that takes a look at their values. */
export function mergeLists(field: Field, walk: Walk, open: Opener): Eventually<Field> {
  const { shape, stack, live, top, built } = field;
  if (shape.marks.mergeBy === undefined && !live.some(removes)) return field;
  if (!top || !isList(top.value) || top.value instanceof Elements || shape.kind === "union" || built.isReported)
    return field;
  // Under `mergeBy` a list does not replace the one below it. What is left of the rest, as after `$unset`, lies lowest.
  const start = stack.findLastIndex(({ value }) => !isList(value)) + 1;
  const left = surviving(stack.slice(0, start)).filter(({ value }) => isList(value) || live[0]?.value === value);
  const layers = shape.marks.mergeBy === undefined ? live : [...left, ...stack.slice(start)];
  if (!layers.every(({ value }) => isList(value))) return field;
  return andThen(runSteps(new (merging().ListMerge)(field, walk, open).run(layers)), (items) => {
    // The lower layers stay in the stack for `explain`. As edits, they count as merged with, not as replaced.
    const isMergedBy = (piece: Piece, at: number) =>
      piece !== layers[0] && at >= start && shape.marks.mergeBy !== undefined && Array.isArray(piece.value);
    const asEdit = (piece: Piece) => ({ ...piece, value: new Elements(itemsOf([piece])) });
    const lower = stack.slice(0, -1).map((piece, at) => (isMergedBy(piece, at) ? asEdit(piece) : piece));
    return field.withStack([...lower, { ...top, value: new Elements(items) }]);
  });
}
