import { own } from "../base/value.js";
import { andThen, attempt, type Eventually } from "../base/waiting.js";
import { type RunConfig, run } from "../shape/valibot.js";
import type { Slot } from "./slot.js";

/** valibot lets a validator's exception fly, with no path. This finds the deepest slot whose schema throws by itself. */
export function findThrower(slot: Slot, input: unknown, config: RunConfig): Eventually<Slot> {
  const keys = Array.isArray(input) ? [...input.keys()] : "size" in slot.children ? [...slot.children.keys()] : [];
  const throws = (child: Slot, value: unknown) => {
    const { node } = child.shape;
    return attempt(
      () => andThen(node && run(node, value, config), () => false),
      () => true,
    );
  };
  const from = (start: number): Eventually<Slot> => {
    for (let index = start; index < keys.length; index++) {
      const key = keys[index] ?? "";
      const child = slot.child(key);
      const value = own(input, key);
      const verdict = throws(child, value);
      if (verdict !== false)
        return andThen(verdict, (thrown) => (thrown ? findThrower(child, value, config) : from(index + 1)));
    }
    return slot;
  };
  return from(0);
}
