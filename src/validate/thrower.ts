import { own } from "../base/value.js";
import { andThen, attempt, type Eventually } from "../base/waiting.js";
import { type Finding, messageOf } from "../report/finding.js";
import { type RunConfig, run } from "../shape/valibot.js";
import { placeToBlame } from "./blame.js";
import type { Slot } from "./slot.js";

/** valibot lets a validator's exception fly, with no path. It is blamed on the deepest slot whose schema throws by itself. */
export function throwerFinding(thrown: unknown, root: Slot, input: unknown, config: RunConfig): Eventually<Finding> {
  return andThen(findThrower(root, input, config), (slot): Finding => {
    return { code: "invalid", message: messageOf(thrown), path: slot.path, ...placeToBlame(slot), foreign: "thrown" };
  });
}

function findThrower(slot: Slot, input: unknown, config: RunConfig): Eventually<Slot> {
  const keys = [...(Array.isArray(input) ? input : slot.fields).keys()];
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
