import type { Path } from "../base/path.js";
import { isTable, once } from "../base/value.js";
import type { Piece } from "../merge/piece.js";
import { placeOf } from "../merge/place.js";
import { isSchemaDefault, type Stack } from "../merge/stack.js";
import type { Place } from "../report/finding.js";
import type { Shape } from "../shape/shape.js";
import type { Scope } from "./scope.js";
import { Slot } from "./slot.js";

/** Finds the slot at any path of a load that is over. */
export class Slots {
  readonly #children = new Map<Slot, Map<string, Slot>>();
  readonly root: () => Slot;

  constructor(scope: Scope, shape: Shape, stack: Stack) {
    this.root = once(() => new Slot({ ...scope, looking: true }, undefined, undefined, shape, stack));
  }

  /** There is always one. If no layer sets the path, it has no pieces. */
  at(path: Path): Slot {
    return path.reduce((slot, key) => {
      const known = this.#children.get(slot) ?? new Map<string, Slot>();
      const child = known.get(String(key)) ?? slot.child(key);
      this.#children.set(slot, known.set(String(key), child));
      return child;
    }, this.root());
  }
}

/** The piece that a message about a slot points at: its own, or else that of the nearest slot above that has one. */
export function pieceToBlame(slot: Slot): Piece | undefined {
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
