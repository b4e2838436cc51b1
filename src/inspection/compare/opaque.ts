import type { Load } from "../../load/result.js";
import { childrenOf } from "../../model/serialize.js";
import { isContainer, isNewIn, isObjectLike, own } from "../../model/value.js";
import type { Field } from "../../resolve/input/field.js";

/** Whether a value is, or holds, something whose content cannot be listed: a function, or an instance of a class. */
export function holdsOpaque(value: unknown, seen = new Set<unknown>()): boolean {
  if (!isObjectLike(value) || !isNewIn(seen, value)) return false;
  if (value instanceof Date || value instanceof URL || value instanceof RegExp) return false;
  const isOpen = (isContainer(value) && !hasHiddenKeys(value)) || value instanceof Map || value instanceof Set;
  return !isOpen || (childrenOf(value) ?? []).some(([, child]) => holdsOpaque(child, seen));
}

/** A symbol, or a key that is not enumerable. A list's `length` is the one that is always there. */
function hasHiddenKeys(value: object): boolean {
  return Reflect.ownKeys(value).length > Object.keys(value).length + Number(Array.isArray(value));
}

/** Whether the schema has made an output as a whole, so that its parts need not stand where their inputs do. */
export function isMadeWhole({ load, field, value }: { load: Load; field: Field; value: unknown }): boolean {
  if (field.stack.length === 0) return false;
  if (!isContainer(value)) return isObjectLike(value);
  const given = new Set([...load.fields.childrenOf(field).keys()].map(String));
  return (
    field.shape.behavior.reshapes === true ||
    Object.keys(value).some((key) => !given.has(key) && holdsOpaque(own(value, key)))
  );
}
