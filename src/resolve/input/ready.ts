// The fast path for values: one that already has the schema's type needs no field, as `port: 80` for a number.
// `test/resolve/shortcuts.test.mjs` compares the results with those of a build without this file.

import { Repeated } from "../../formats/format.js";
import type { Piece } from "../../model/merge/piece.js";
import { isSchemaDefault, type Stack } from "../../model/merge/stack.js";
import { ANY, isNeeded, type Shape, UNDECLARED } from "../../model/shape/shape.js";
import { isTable, type Table } from "../../model/value.js";
import { coerce } from "./convert.js";
import { holdsCiphertext, looksOctal } from "./surprises.js";
import type { Walk } from "./walk.js";

/** `withoutField` for a stack. A `${self:…}` wants the defaults inside a value too, so it needs the fields. */
export function readyInput(stack: Stack, shape: Shape, { mode, askers }: Walk): unknown {
  const piece = stack.length === 1 ? stack[0] : undefined;
  const isWhole = askers.length === 0 || shape.kind === "any";
  return piece && mode !== "raw" && isWhole ? withoutField(piece, shape) : undefined;
}

/**
 * The input for a path that one piece sets, where it can be had without a field: the value is ready, or is untyped text
 * that plainly becomes a number or a boolean, or is a table's row of those. Anything else gives `undefined`.
 */
function withoutField(piece: Piece, shape: Shape): unknown {
  const { value } = piece;
  if (isSchemaDefault(piece) && piece.document.default?.output) return undefined;
  if (piece.document.traits.reread || piece.document.traits.leadingZeros) return undefined;
  if (isReady(value, shape)) return value;
  if (shape === ANY || shape === UNDECLARED) return copyIfReady(value);
  const { traits } = piece.document;
  if (needsField(shape) || traits.typed) return undefined;
  if (shape.kind === "object") return isTable(value) && traits.looseKeys ? row(value, piece, shape) : undefined;
  const isText = typeof value === "string" && (shape.kind === "number" || shape.kind === "boolean");
  const coerced = isText && !looksOctal(value) ? coerce(piece, shape) : undefined;
  return typeof coerced === shape.kind ? coerced : undefined;
}

const needsField = (shape: Shape) =>
  shape.behavior.raw ||
  shape.marks.deprecated ||
  shape.behavior.collection !== undefined ||
  shape.fromFile !== undefined ||
  shape.fault !== undefined ||
  shape.marks.mergeBy !== undefined;
const isPlainText = (text: string) => !text.includes("${") && !holdsCiphertext(text);

/**
 * Whether a value can go to the schema as it is: there is nothing in it to include, fill in, convert or report. Checking
 * that allocates nothing. The schema builds its own objects, so none of these is shared.
 */
function isReady(value: unknown, shape: Shape): boolean {
  if (needsField(shape)) return false;
  if (shape.kind === "union" || shape.kind === "lazy") return false;
  switch (typeof value) {
    case "string":
      return (shape.kind === "string" || shape.kind === "any" || shape.literals.includes(value)) && isPlainText(value);
    case "number":
    case "boolean":
      return shape.kind === typeof value || shape.kind === "any" || shape.literals.includes(value);
    case "object":
      if (value === null) return shape.nullable || shape.kind === "any";
      if (shape.behavior.helper || shape.behavior.inferred) return false;
      return shape.kind === "list" ? isReadyList(value, shape) : shape.kind === "object" && isReadyObject(value, shape);
    default:
      return false;
  }
}

const isPlainSingle = (value: unknown) =>
  typeof value === "string"
    ? isPlainText(value)
    : typeof value === "number" || typeof value === "boolean" || value === null;

function isReadyList(value: object, { item, items }: Shape): boolean {
  if (!Array.isArray(value) || !item || items.length > 0) return false;
  for (let index = 0; index < value.length; index++) if (!isReady(value[index], item)) return false;
  return true;
}

function isReadyObject(value: object, shape: Shape): boolean {
  if (!isTable(value) || shape.defaults.length > 0) return false;
  const { entries, aliases, needed } = shape.keys();
  const { rest, behavior } = shape;
  let seen = 0;
  for (const key in value) {
    const entry = entries.get(key);
    if (entry) {
      if (!isReady(value[key], entry)) return false;
      if (isNeeded(key, entry)) seen++;
    } else if (!rest || aliases.size > 0 || behavior.drops?.includes(key) || !isReady(value[key], rest)) return false;
  }
  // In a format with loose keys, a key that went to `rest` may be an absent entry in another spelling.
  return seen === needed && (!rest || entries.size === 0 || [...entries.keys()].every((key) => key in value));
}

/** Where no schema builds new objects they are copied, since what a file parsed to is shared. */
function copyIfReady(value: unknown): unknown {
  if (Array.isArray(value)) {
    if (value instanceof Repeated) return undefined;
    const list = value.slice();
    for (let index = 0; index < list.length; index++) {
      list[index] = copyIfReady(list[index]);
      if (list[index] === undefined) return undefined;
    }
    return list;
  }
  if (!isTable(value)) return isPlainSingle(value) ? value : undefined;
  // A spread takes less memory than an object that grows key by key.
  const table: Table = { ...value };
  for (const key in value) {
    table[key] = copyIfReady(value[key]);
    if (table[key] === undefined) return undefined;
  }
  return table;
}

function row(cells: Table, piece: Piece, shape: Shape): Table | undefined {
  if (shape.defaults.length > 0) return undefined;
  const keys = shape.keys();
  const table: Table = {};
  let needed = 0;
  for (const written in cells) {
    const { key = "", alias } = keys.meaning(written, true) ?? {};
    const entry = alias || key === "" ? undefined : keys.entries.get(key);
    const cell = cells[written];
    if (!entry || typeof cell !== "string" || key in table) return undefined;
    const value = withoutField({ value: cell, document: piece.document, parent: piece, key: written }, entry);
    if (value === undefined) return undefined;
    table[key] = value;
    if (isNeeded(key, entry)) needed++;
  }
  return needed === keys.needed ? table : undefined;
}
