import type { Path } from "../base/path.js";
import { once } from "../base/value.js";
import type { Stack } from "../merge/stack.js";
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
