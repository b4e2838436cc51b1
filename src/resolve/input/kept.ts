/*
 * A load lets go of each field once it has its input, so that a good load holds little more than the config. An error or
 * `explain` makes the fields of one path again. This file says which fields could not be made again, and so are kept.
 */
import { Elements } from "../../model/merge/edits.js";
import { hasPlaceholder } from "../../model/merge/piece.js";
import type { Key } from "../../model/path.js";
import type { Field } from "./field.js";

/** Whether a field holds something to report, a choice, or what took a file, a variable or the user's code to find out. */
export function isKept({ built, shape, given, stack, live }: Field): boolean {
  if (built.notes || built.kept || built.branches || built.lazy) return true;
  if (shape.habits.raw || shape.fromFile === "yes" || given.some(hasPlaceholder)) return true;
  if (live.at(-1)?.value instanceof Elements) return true;
  if (live.length === 1 && live[0]?.document.default?.output) return true;
  return stack !== given && stack.some(({ document, parent }) => document.default?.computed && !parent);
}

/** Adds a child that has been built to its parent. */
export function keepChild({ built }: Field, key: Key, child: Field): void {
  built.absorb(child.built);
  if (!isKept(child)) return;
  built.kept ??= new Map();
  built.kept.set(key, child);
}

/** Whether the schemas at or below a field have to be told a union's branches, or a lazy schema's answer. */
export function guides({ built }: Field): boolean {
  return Boolean(built.branches || built.lazy) || [...(built.kept?.values() ?? [])].some(guides);
}
