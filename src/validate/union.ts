import { isTable } from "../base/value.js";
import { isPromise } from "../base/waiting.js";
import { isList } from "../merge/edits.js";
import { plainValue } from "../merge/stack.js";
import { ANY, type Shape } from "../shape/shape.js";
import { run } from "../shape/valibot.js";
import { refusal } from "./coerce.js";
import type { Pass } from "./pass.js";
import type { Slot } from "./slot.js";

type Prepare = (slot: Slot, pass: Pass) => unknown;

interface Trial {
  readonly slot: Slot;
  readonly pass: Pass;
  readonly value: unknown;
}

/**
 * Prepares a value for the first branch that accepts it. A branch that would have to turn a number or boolean into text
 * gives way to one that takes it as it is. If none accepts, the nearest miss is used, for the sake of its messages.
 */
export function chooseBranch(union: Slot, pass: Pass, prepare: Prepare): unknown {
  const trials = candidates(union, pass, prepare).map((slot): Trial => {
    const own = pass.fork();
    return { slot, pass: own, value: prepare(slot, own) };
  });
  const fitting = trials
    .filter((trial) => trial.pass.misfits === 0)
    .sort((a, b) => Number(a.pass.stringified) - Number(b.pass.stringified));
  const chosen =
    (fitting.length > 1 ? fitting.find((trial) => accepts(trial.slot, trial.value, pass)) : undefined) ??
    fitting[0] ??
    trials.sort((a, b) => a.pass.misfits - b.pass.misfits)[0];
  if (!chosen) {
    pass.misfits++;
    const takesObject = union.scope.view.branches(union.shape).some((branch) => branch.kind === "object");
    return takesObject && isList(union.top?.value) ? refusal("expected an object") : prepare(union.as(ANY), pass);
  }
  pass.adopt(chosen.pass);
  union.chosen = chosen.slot.chosen ?? chosen.slot;
  return Array.isArray(chosen.value) ? keepFromObjects(chosen.value, union, pass) : chosen.value;
}

/** The branches that could take a value of this sort; for a variant, those whose key agrees. */
function candidates(union: Slot, pass: Pass, prepare: Prepare): Slot[] {
  const { options, discriminator } = union.shape;
  return options
    .map((option) => union.as(option))
    .filter((slot) => {
      const value = slot.top?.value;
      const { kind } = slot.shape;
      if (kind === "any" || kind === "union" || slot.raw || slot.findings) return true;
      if (isList(value)) return kind === "list";
      if (!isTable(value)) return kind !== "object" && kind !== "list";
      if (kind !== "object" || discriminator === undefined) return kind === "object";
      const key = pass.fork();
      prepare(slot.child(discriminator), key);
      return key.misfits === 0;
    });
}

/** An async branch cannot be tried here, so its type alone decides. */
function accepts(slot: Slot, value: unknown, pass: Pass): boolean {
  const { node } = slot.shape;
  if (!node || node.async) return true;
  pass.cursor.moveTo(slot, value);
  try {
    const result = run(node, value, pass.config());
    return isPromise(result) || !result.issues;
  } catch {
    // It throws again in the real run, where that is reported.
    return true;
  }
}

/**
 * valibot's objects accept a list, so an object branch ahead of the chosen one would turn it into `{}` or `{ 0: … }`.
 * Extra keys that no typed entry accepts keep those branches off; a list branch never looks at them.
 */
function keepFromObjects(list: unknown[], union: Slot, pass: Pass): unknown {
  const branches = union.scope.view.branches(union.shape, () => plainValue(union.given));
  const ahead = branches.slice(
    0,
    Math.max(
      0,
      branches.findIndex((branch) => branch.kind === "list"),
    ),
  );
  const objects: Shape[] = ahead.filter((branch) => branch.kind === "object" && !branch.raw);
  if (objects.length === 0 || union.chosen?.shape.kind !== "list") return list;

  const marked = Object.defineProperties([], Object.getOwnPropertyDescriptors<object>(list));
  const keys = objects
    .flatMap((branch) => [...branch.keys().entries.keys()])
    .filter((key) => !/^(?:\d+|length)$/.test(key));
  for (const key of ["(list)", ...keys]) Reflect.set(marked, key, refusal("expected an object"));
  const taken = objects.some((branch) => !branch.node?.async && accepts(union.as(branch), marked, pass));
  return taken ? refusal("this list would be read as an object; put the list first in the schema's union") : marked;
}
