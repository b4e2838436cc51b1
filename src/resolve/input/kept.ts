// A load drops each field once its input is built, to save memory. An error or `explain` replays the fields of one
// path. This file says which fields cannot be replayed, and so are kept.
import { Elements } from "../../model/merge/edits.js";
import { hasPlaceholder } from "../../model/merge/piece.js";
import type { Key } from "../../model/path.js";
import type { Field } from "./field.js";

/** True for a field with a finding or a union's choice, or whose value needed a file, a variable or a callback. */
export function isKept({ built, shape, given, stack, live }: Field): boolean {
  if (built.notes || built.kept || built.branches || built.lazy) return true;
  if (shape.behavior.raw || shape.fromFile === "yes" || given.some(hasPlaceholder)) return true;
  if (live.at(-1)?.value instanceof Elements) return true;
  if (live.length === 1 && live[0]?.document.default?.output) return true;
  return stack !== given && stack.some(({ document, parent }) => document.default?.computed && !parent);
}

/** Adds a child that has been built to its parent. */
export function keepChild({ built }: Field, key: Key, child: Field): void {
  built.rate(child.built.fit);
  if (!isKept(child)) return;
  built.kept ??= new Map();
  built.kept.set(key, child);
}

/** Whether validation at or below a field needs a union's branch order, or a lazy schema's cached result. */
export function guides({ built }: Field): boolean {
  return Boolean(built.branches || built.lazy) || [...(built.kept?.values() ?? [])].some(guides);
}
