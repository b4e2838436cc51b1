/*
 * Most values need nothing of the loader but to be handed on, and finding that out here spares them a field each.
 */
import { Repeated } from "../../formats/format.js";
import type { Piece } from "../../model/merge/piece.js";
import { isSchemaDefault, type Stack } from "../../model/merge/stack.js";
import { ANY, isNeeded, type Shape, UNDECLARED } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import { isTable, type Table } from "../../model/value.js";
import { coerce, isCiphertext } from "./single.js";
import type { Walk } from "./walk.js";

/** `withoutField` for a stack. A `${self:…}` wants the defaults inside a value too, so it needs the fields. */
export function readyInput(stack: Stack, shape: Shape, { mode, askers, host }: Walk): unknown {
  const piece = stack.length === 1 ? stack[0] : undefined;
  const isWhole = askers.length === 0 || shape.kind === "any";
  return piece && mode !== "raw" && isWhole ? withoutField(piece, shape, host.view) : undefined;
}

/**
 * The input for a path that one piece sets, where it can be had without a field: the value is ready, or is untyped text
 * that plainly becomes a number or a boolean, or is a table's row of those. Anything else gives `undefined`.
 */
function withoutField(piece: Piece, shape: Shape, view: SchemaView): unknown {
  const { value } = piece;
  if (isSchemaDefault(piece) && piece.mount.document.default?.output) return undefined;
  if (isReady(value, shape, view)) return value;
  if (shape === ANY || shape === UNDECLARED) return copyIfReady(value);
  const { traits } = piece.mount.document;
  if (needsField(shape) || traits.typed) return undefined;
  if (shape.kind === "object") return isTable(value) && traits.looseKeys ? row(value, piece, shape, view) : undefined;
  const isText = typeof value === "string" && (shape.kind === "number" || shape.kind === "boolean");
  const coerced = isText ? coerce(piece, shape) : undefined;
  return typeof coerced === shape.kind ? coerced : undefined;
}

const needsField = (shape: Shape) => shape.raw || shape.fromFile !== undefined || shape.fault !== undefined;
const isPlainText = (text: string) => !text.includes("${") && !isCiphertext(text);

/**
 * Whether a value can go to the schema as it is: there is nothing in it to include, fill in, convert or report. Checking
 * that allocates nothing. The schema builds its own objects, so none of these is shared.
 */
function isReady(value: unknown, shape: Shape, view: SchemaView): boolean {
  if (needsField(shape)) return false;
  if (shape.kind === "union" || shape.kind === "lazy") {
    const branch = soleBranch(value, shape, view);
    return branch !== undefined && isReady(value, branch, view);
  }
  switch (typeof value) {
    case "string":
      return (shape.kind === "string" || shape.kind === "any" || shape.literals.includes(value)) && isPlainText(value);
    case "number":
    case "boolean":
      return shape.kind === typeof value || shape.kind === "any" || shape.literals.includes(value);
    case "object":
      if (value === null) return shape.nullable || shape.kind === "any";
      if (shape.helper || shape.inferred) return false;
      return shape.kind === "list"
        ? isReadyList(value, shape, view)
        : shape.kind === "object" && isReadyObject(value, shape, view);
    default:
      return false;
  }
}

const isPlainSingle = (value: unknown) =>
  typeof value === "string"
    ? isPlainText(value)
    : typeof value === "number" || typeof value === "boolean" || value === null;

/** The shape that a lazy one stands for, or the only branch of a union that could take a value, even converted. */
function soleBranch(value: unknown, shape: Shape, view: SchemaView): Shape | undefined {
  if (shape.lazy) return view.resolvedForAny(shape);
  const sort = Array.isArray(value) ? "list" : typeof value;
  if (shape.discriminator !== undefined || (sort === "object" && (shape.defaults.length > 0 || value === null)))
    return undefined;
  let sole: Shape | undefined;
  for (const option of shape.options) {
    const { kind } = option;
    if (
      needsField(option) ||
      option.forgiving ||
      option.coerces ||
      kind === "any" ||
      kind === "union" ||
      kind === "lazy"
    )
      return undefined;
    // valibot's objects take a list, and text can be unfolded into either.
    const isContainer = kind === "object" || kind === "list";
    const mayTake =
      sort === "list" ? isContainer : sort === "object" ? kind === sort : sort === "string" || !isContainer;
    if (mayTake && sole) return undefined;
    if (mayTake) sole = option;
    // A single value stops at a branch that is sure to take it.
    if (mayTake && !isContainer && !option.checked && kind === sort) return sole;
  }
  return sole;
}

function isReadyList(value: object, { item, items }: Shape, view: SchemaView): boolean {
  if (!Array.isArray(value) || !item || items.length > 0) return false;
  for (let index = 0; index < value.length; index++) if (!isReady(value[index], item, view)) return false;
  return true;
}

function isReadyObject(value: object, shape: Shape, view: SchemaView): boolean {
  if (!isTable(value) || shape.defaults.length > 0) return false;
  const { entries, aliases, needed } = shape.keys();
  const { rest, droppedKeys } = shape;
  let seen = 0;
  for (const key in value) {
    const entry = entries.get(key);
    if (entry) {
      if (!isReady(value[key], entry, view)) return false;
      if (isNeeded(key, entry)) seen++;
    } else if (!rest || aliases.size > 0 || droppedKeys.includes(key) || !isReady(value[key], rest, view)) return false;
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

function row(cells: Table, piece: Piece, shape: Shape, view: SchemaView): Table | undefined {
  if (shape.defaults.length > 0) return undefined;
  const keys = shape.keys();
  const table: Table = {};
  let needed = 0;
  for (const written in cells) {
    const key = keys.loosely(written) ?? written;
    const entry = keys.entries.get(key);
    const cell = cells[written];
    if (!entry || typeof cell !== "string" || key in table) return undefined;
    const value = withoutField({ value: cell, mount: piece.mount, parent: piece, key: written }, entry, view);
    if (value === undefined) return undefined;
    table[key] = value;
    if (isNeeded(key, entry)) needed++;
  }
  return needed === keys.needed ? table : undefined;
}
