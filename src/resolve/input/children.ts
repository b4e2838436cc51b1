import { type Lookup, setsNothing } from "../../layers/placeholders/fill.js";
import { isList } from "../../model/merge/edits.js";
import { collectChild, type Piece } from "../../model/merge/piece.js";
import { fieldsOf, itemsOf, type Stack } from "../../model/merge/stack.js";
import type { Key } from "../../model/path.js";
import { childOf, isNeeded, type Shape } from "../../model/shape/shape.js";
import { isTable, keysOf, own } from "../../model/value.js";
import type { Field, Note } from "./field.js";
import { respelledEntries } from "./spellings.js";
import type { Walk } from "./walk.js";

const unknownKeys = (): typeof import("./unknown-keys.js") => require("./unknown-keys.js");

export const isLoose = ({ document }: Piece) => document.traits.looseKeys || document.role === "variable";
const keysAreAsWritten = ({ shape, live }: Field) => shape.keys().aliases.size === 0 && !live.some(isLoose);

/** The stack under each key of an object, or of each element of a list. `lookup` is that of `${…}`, if it is on. */
export function childrenOf(field: Field, lookup: Lookup | undefined): ReadonlyMap<string, Stack> | readonly Stack[] {
  field.children ??= isList(field.top?.value) ? itemsIn(field, lookup) : entriesIn(field);
  return field.children;
}

/** `childrenOf`, one at a time. Where one layer gives them all as they are, their many stacks are never all in memory. */
export function* eachChildOf(field: Field, lookup: Lookup | undefined): Generator<readonly [Key, Stack]> {
  const sole = field.children ? undefined : solePiece(field);
  if (!sole) return yield* childrenOf(field, lookup).entries();
  const { value } = sole;
  for (const key of Array.isArray(value) ? value.keys() : keysOf(value)) {
    const stack = collectChild(sole, key, own(value, key));
    if (stack.length > 0) yield [key, stack];
  }
}

/** The one piece that gives all of a field's children, under the keys or positions that they are written with. */
function solePiece(field: Field): Piece | undefined {
  const { live, top } = field;
  if (live.length !== 1 || !top) return undefined;
  const isDataFile = top.document.traits.data && top.document.origin.kind === "file";
  return (Array.isArray(top.value) ? isDataFile : isTable(top.value) && keysAreAsWritten(field)) ? top : undefined;
}

/** A position may be given as text, as it is in a dotted path. */
export function keyIn({ top }: Field, key: Key): Key {
  const isIndex = isList(top?.value) ? /^\d+$/.test(String(key)) : typeof key === "number" && !isTable(top?.value);
  return isIndex ? Number(key) : String(key);
}

/** The stack under one key. In an object that one layer sets, that takes no look at the other keys, which may be many. */
export function stackIn(field: Field, key: Key, lookup: Lookup | undefined): Stack {
  const sole = solePiece(field);
  // As in `childrenOf`, a key that is inherited or cannot be enumerated is absent.
  if (sole)
    return Object.prototype.propertyIsEnumerable.call(sole.value, key)
      ? collectChild(sole, key, own(sole.value, key))
      : [];
  const children = childrenOf(field, lookup);
  return ("get" in children ? children.get(String(key)) : typeof key === "number" ? children[key] : undefined) ?? [];
}

function itemsIn(field: Field, lookup: Lookup | undefined): Stack[] {
  const items = itemsOf(field.live, (piece, code, message) => field.built.fault(field.findingAt(piece, code, message)));
  if (!lookup || !items.some((stack) => stack.some(mayVanish))) return items;
  return items.filter((stack) => !stack.every((piece) => mayVanish(piece) && setsNothing(String(piece.value), lookup)));
}

function entriesIn(field: Field): Map<string, Stack> {
  if (!isTable(field.top?.value)) return new Map();
  if (keysAreAsWritten(field)) return fieldsOf(field.live);

  return respelledEntries(field);
}

/** One child to build. `note` is set for a key that the schema does not have. */
interface Child {
  readonly key: Key;
  readonly shape: Shape;
  readonly stack: Stack;
  readonly note?: Note | undefined;
}

/** The children that the layers give, then the absent ones that the schema needs or has a default for. */
export function* childrenToBuild(field: Field, isAList: boolean, walk: Walk): Generator<Child> {
  const { shape, built } = field;
  const { entries } = shape.keys();
  const isChecked = shape.kind === (isAList ? "list" : "object") && walk.mode !== "raw";
  const given = new Set<Key>();
  for (const [key, stack] of eachChildOf(field, walk.lookup)) {
    const isOwn = typeof key === "number" ? key < shape.items.length : entries.has(key);
    if (isOwn) given.add(key);
    // The container is already invalid and `limits.issues` is reached, so skip the rest.
    else if (!walk.tried && built.fit.misfits > 0 && walk.memory.misfits > walk.loading.limits.issues) continue;
    const child = childOf(shape, key);
    const isUnknown = isChecked && !isOwn && (!child.declared || shape.behavior.drops?.includes(String(key)));
    yield {
      key,
      shape: child,
      stack,
      note: isUnknown ? unknownKeys().noteOfUnknown(field, key, stack, walk) : undefined,
    };
  }
  for (const [key, entry] of isChecked ? entries : []) {
    const isRead = walk.askers.length > 0 && entry.defaults.length > 0;
    if (!given.has(key) && (isNeeded(key, entry) || isRead)) yield { key, shape: entry, stack: [] };
  }
}

/** Whether a piece has a `${?…}` in it, and so may set nothing. */
export const mayVanish = ({ value, document }: Piece) =>
  typeof value === "string" && document.role === "config" && value.includes("${?");
