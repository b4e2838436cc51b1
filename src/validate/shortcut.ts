import { isTable, type Table } from "../base/value.js";
import type { Piece } from "../merge/piece.js";
import { isSchemaDefault } from "../merge/stack.js";
import { isNeeded, type Shape } from "../shape/shape.js";
import { coerce } from "./coerce.js";
import { isReady } from "./ready.js";

/**
 * The input for a path that one piece sets, where it can be had without a slot: the value is ready, or is text that
 * plainly becomes a number or a boolean, or is a table's row of those. Anything else gives `undefined`.
 */
export function withoutSlot(piece: Piece, shape: Shape): unknown {
  const { value } = piece;
  if (isReady(value, shape)) return value;
  if (shape.hooked || isSchemaDefault(piece)) return undefined;
  if (shape.kind === "object")
    return isTable(value) && piece.mount.document.traits.looseKeys ? row(value, piece, shape) : undefined;
  const coerced = shape.kind === "number" || shape.kind === "boolean" ? coerce(piece, shape) : undefined;
  return typeof coerced === shape.kind ? coerced : undefined;
}

function row(cells: Table, piece: Piece, shape: Shape): Table | undefined {
  if (shape.default !== undefined) return undefined;
  const keys = shape.keys();
  const table: Table = {};
  let needed = 0;
  for (const written in cells) {
    const key = keys.loosely(written) ?? written;
    const entry = keys.entries.get(key);
    const cell = cells[written];
    if (!entry || typeof cell !== "string" || key in table) return undefined;
    const value = withoutSlot({ value: cell, mount: piece.mount, parent: piece, key: written }, entry);
    if (value === undefined) return undefined;
    table[key] = value;
    if (isNeeded(key, entry)) needed++;
  }
  return needed === keys.needed ? table : undefined;
}
