import type { Key } from "../base/path.js";
import { isTable } from "../base/value.js";
import type { Lookup } from "../include/fill.js";
import { isList } from "../merge/edits.js";
import { collectChild, type Piece } from "../merge/piece.js";
import { fieldsOf, itemsOf, type Stack } from "../merge/stack.js";
import type { Field } from "./field.js";

const isLoose = ({ mount: { document } }: Piece) => document.traits.looseKeys || document.role === "variable";
const keysAreAsWritten = ({ shape, live }: Field) => shape.keys().aliases.size === 0 && !live.some(isLoose);

/** The stack under each key of an object, or of each element of a list. `lookup` is that of `${…}`, if it is on. */
export function childrenOf(field: Field, lookup: Lookup | undefined): ReadonlyMap<string, Stack> | readonly Stack[] {
  field.children ??= isList(field.top?.value) ? itemsIn(field, lookup) : entriesIn(field);
  return field.children;
}

/** `childrenOf`, one at a time. Where one layer sets an object, the stacks of its many keys are never all in memory. */
export function* eachChildOf(field: Field, lookup: Lookup | undefined): Generator<readonly [Key, Stack]> {
  const { live, top } = field;
  if (!field.children && live.length === 1 && top && isTable(top.value) && keysAreAsWritten(field)) {
    for (const key in top.value) {
      const stack = collectChild(top, key, top.value[key]);
      if (stack.length > 0) yield [key, stack];
    }
  } else yield* childrenOf(field, lookup).entries();
}

/** A position may be given as text, as it is in a dotted path. */
export function keyIn({ top }: Field, key: Key): Key {
  const isIndex = isList(top?.value) ? /^\d+$/.test(String(key)) : typeof key === "number" && !isTable(top?.value);
  return isIndex ? Number(key) : String(key);
}

/** The stack under one key. In an object that one layer sets, that takes no look at the other keys, which may be many. */
export function stackIn(field: Field, key: Key, lookup: Lookup | undefined): Stack {
  const { live, top } = field;
  if (live.length === 1 && top && isTable(top.value) && keysAreAsWritten(field)) {
    // As in `childrenOf`, a key that is inherited or cannot be enumerated is absent.
    return Object.prototype.propertyIsEnumerable.call(top.value, key) ? collectChild(top, key, top.value[key]) : [];
  }
  const children = childrenOf(field, lookup);
  return ("get" in children ? children.get(String(key)) : typeof key === "number" ? children[key] : undefined) ?? [];
}

function itemsIn(field: Field, lookup: Lookup | undefined): Stack[] {
  const items = itemsOf(field.live, (piece, code, message) => field.fault(field.findingAt(piece, code, message)));
  const mayVanish = ({ value, mount }: Piece) =>
    typeof value === "string" && mount.document.role === "config" && value.includes("${?");
  if (!lookup || !items.some((stack) => stack.some(mayVanish))) return items;
  const { setsNothing }: typeof import("../include/fill.js") = require("../include/fill.js");
  field.isKept = true;
  return items.filter((stack) => !stack.every((piece) => mayVanish(piece) && setsNothing(String(piece.value), lookup)));
}

function entriesIn(field: Field): Map<string, Stack> {
  if (!isTable(field.top?.value)) return new Map();
  if (keysAreAsWritten(field)) return fieldsOf(field.live);

  const { respelledEntries }: typeof import("./spellings.js") = require("./spellings.js");
  return respelledEntries(field);
}
