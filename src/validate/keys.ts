import { squash } from "../base/path.js";
import { isTable } from "../base/value.js";
import { collectChild, type Piece } from "../merge/piece.js";
import { fieldsOf, type Stack } from "../merge/stack.js";
import type { Slot } from "./slot.js";

const isLoose = ({ mount: { document } }: Piece) => document.traits.looseKeys || document.role === "variable";
const keysAreAsWritten = ({ shape, live }: Slot) => shape.keys().aliases.size === 0 && !live.some(isLoose);

/** The stack under one key. In an object that one layer sets, that takes no look at the other keys, which may be many. */
export function fieldIn(slot: Slot, key: string): Stack | undefined {
  const { live, top } = slot;
  if (live.length > 1 || !top || !isTable(top.value) || !keysAreAsWritten(slot)) return slot.fields.get(key);
  // As in `fields`, a key that is inherited or cannot be enumerated is absent.
  return Object.prototype.propertyIsEnumerable.call(top.value, key)
    ? collectChild(top, key, top.value[key])
    : undefined;
}

/** The stack under each key of a slot, with aliases and loose spellings filed under the key that they stand for. */
export function fieldsIn(slot: Slot): Map<string, Stack> {
  if (keysAreAsWritten(slot)) return fieldsOf(slot.live);

  const keys = slot.shape.keys();
  const fields = fieldsOf(slot.live, (written, piece) => {
    const name = piece.mount.document.traits.looseKeys ? (keys.loosely(written) ?? written) : written;
    if (keys.entries.has(name)) return name;
    const alias = keys.aliases.get(name);
    if (!alias) return piece.mount.document.role === "variable" ? existingKey(name, slot.live) : name;
    if (alias.deprecated) {
      const advice = typeof alias.deprecated === "string" ? alias.deprecated : `use "${alias.key}"`;
      const at = { value: undefined, mount: piece.mount, parent: piece, key: written };
      const finding = slot.findingAt(at, "deprecated", `"${alias.name}" is deprecated; ${advice}`, alias.key);
      slot.note({ ...finding, warning: true });
    }
    return alias.key;
  });
  for (const [key, stack] of fields) if (stack.length > 1) refuseTwins(key, stack, slot);
  return fields;
}

/** A variable cannot spell a record key's case, so it takes that of a key which another layer has. */
function existingKey(name: string, live: Stack): string {
  const keys = live.flatMap(({ value, mount }) =>
    isTable(value) && mount.document.role !== "variable" ? Object.keys(value) : [],
  );
  const like = (fold: (key: string) => string) => keys.find((key) => fold(key) === fold(name));
  return like(String) ?? like((key) => key.toLowerCase()) ?? like(squash) ?? name;
}

/** Two spellings of one key in one object: neither may silently win. */
function refuseTwins(key: string, stack: Stack, slot: Slot): void {
  for (const [position, piece] of stack.entries()) {
    const below = stack[position - 1];
    if (!below?.parent || below.parent !== piece.parent || below.key === piece.key) continue;
    slot.note(slot.findingAt(piece, "invalid", `"${below.key}" and "${piece.key}" are the same key; keep one`, key));
  }
}
