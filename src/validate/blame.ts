import { isTable } from "../base/value.js";
import type { Piece } from "../merge/piece.js";
import { placeOf } from "../merge/place.js";
import { isSchemaDefault } from "../merge/stack.js";
import type { Place } from "../report/finding.js";
import type { Slot } from "./slot.js";

/** The piece that a message about a slot points at: its own, or else that of the nearest slot above that has one. */
function pieceToBlame(slot: Slot): Piece | undefined {
  for (let at: Slot | undefined = slot; at; at = at.parent) {
    const live = at.live.length > 0 ? at.live : at.stack.filter((piece) => piece.value === null);
    const top = live.at(-1);
    if (!top || (isSchemaDefault(top) && at !== slot)) continue;
    if (!isTable(top.value)) return top;
    // An object is best shown in a file. A variable that sets one key in it says nothing of the others.
    const inFile = live.findLast(
      ({ mount: { document } }) => document.origin.kind === "file" && document.role !== "variable",
    );
    const whole = live.findLast((piece) => piece.mount.document.role !== "variable" && !isSchemaDefault(piece));
    if (inFile ?? whole ?? (at === slot && at.parent)) return inFile ?? whole ?? top;
  }
  return undefined;
}

export function placeToBlame(slot: Slot): Place {
  const piece = pieceToBlame(slot);
  return piece ? placeOf(piece) : { origin: { kind: "default" } };
}
