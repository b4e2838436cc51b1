import type { Key } from "../base/path.js";
import { isTable, once, type Table } from "../base/value.js";
import { isList } from "../merge/edits.js";
import type { Piece } from "../merge/piece.js";
import { isSchemaDefault, type Stack } from "../merge/stack.js";
import { Abort } from "../report/finding.js";
import { pastLimit } from "../report/limits.js";
import { childOf, isNeeded, type Shape, wantsObject } from "../shape/shape.js";
import { coerce, fitsKind, isStringable, refusal } from "./coerce.js";
import { failure, type Pass } from "./pass.js";
import { isDroppedKey, isReady } from "./ready.js";
import { withoutSlot } from "./shortcut.js";
import { Slot } from "./slot.js";

const unions = once((): typeof import("./union.js") => require("./union.js"));

/** The schema's input for a slot: merged, with the types that it asks for. `undefined` if nothing sets it. */
export function prepare(slot: Slot, pass: Pass): unknown {
  const file = slot.shape.fromFile === "yes" ? slot.live.find((piece) => !piece.parent && piece.mount.from) : undefined;
  const value = file ? slot.scope.tally.walk(file.mount.document, () => inputOf(slot, pass)) : inputOf(slot, pass);
  pass.add(slot.findings);
  return value;
}

function inputOf(slot: Slot, pass: Pass): unknown {
  const { shape, top, raw, scope } = slot;
  if (slot.depth > scope.limits.nesting) {
    const { code, message } = pastLimit(scope.limits, "nesting");
    throw new Abort({
      code,
      message,
      path: slot.path.slice(0, 1),
      origin: top?.mount.document.origin ?? { kind: "default" },
    });
  }
  if (!top) {
    if (shape.optional || slot.parent?.raw) return undefined;
    if (shape.kind === "object") return prepareObject(slot, pass);
    if (wantsObject(shape) && shape.default === undefined) return prepare(slot.as({ ...shape, default: {} }, []), pass);
    pass.misfits++;
    return undefined;
  }
  if (shape.kind === "union" && !raw && !(top.value === null && shape.nullable))
    return unions().chooseBranch(slot, pass, prepare);
  if (slot.live.length === 1 && !raw && isReady(top.value, shape)) return top.value;

  const kind = isList(top.value) ? "list" : isTable(top.value) ? "object" : undefined;
  if (!kind) return raw ? top.value : prepareSingle(top, slot, pass);
  if (kind !== shape.kind && shape.kind !== "any" && !raw) {
    pass.misfits++;
    // valibot would take the list's positions for keys.
    if (shape.kind === "object") return refusal("expected an object");
  }
  return kind === "list" ? prepareList(slot, pass) : prepareObject(slot, pass);
}

function prepareSingle(piece: Piece, slot: Slot, pass: Pass): unknown {
  const { shape } = slot;
  const value = isSchemaDefault(piece) ? piece.value : coerce(piece, shape);
  if (typeof value === "string" && isStringable(piece.value)) pass.stringified = true;
  if (fitsKind(value, shape)) return value;
  pass.misfits++;
  if (isStandIn(slot) && !slot.findings) {
    slot.note({
      ...slot.findingAt(piece, "invalid", failure().expectationOf(shape.kind)),
      got: { value: piece.value },
    });
  }
  return value;
}

const isStandIn = (slot: Slot) => slot.standIn || (typeof slot.key === "number" && slot.parent?.standIn === true);

function prepareObject(slot: Slot, pass: Pass): Table {
  const { shape, raw, fields } = slot;
  const { entries } = shape.keys();
  const table: Table = {};
  for (const [key, stack] of fields) {
    const entry = childOf(shape, key);
    const dropped = shape.kind === "object" && !raw && !entries.has(key) && (!shape.rest || isDroppedKey(key));
    if (dropped) reportUnknown(slot, key, pass);
    prepareChild(table, key, entry, stack, slot, pass);
  }
  if (raw || shape.kind !== "object") return table;
  for (const [key, entry] of entries) {
    if (!fields.has(key) && isNeeded(key, entry)) prepareChild(table, key, entry, [], slot, pass);
    // valibot would find the `toString` that every object inherits.
    if (key in table && !Object.hasOwn(table, key)) Object.setPrototypeOf(table, null);
  }
  return table;
}

function prepareList(slot: Slot, pass: Pass): unknown[] {
  const { shape, raw } = slot;
  const list: unknown[] = [];
  for (const [index, stack] of slot.items.entries()) {
    const item = childOf(shape, index);
    if (shape.kind === "list" && !raw && !item.declared) reportUnknown(slot, index, pass);
    prepareChild(list, index, item, stack, slot, pass);
  }
  return list;
}

function prepareChild(holder: Table | unknown[], key: Key, shape: Shape, stack: Stack, parent: Slot, pass: Pass): void {
  const plain = stack.length === 1 && stack[0] && !parent.raw ? withoutSlot(stack[0], shape) : undefined;
  if (plain !== undefined) {
    // A list takes its positions as an object takes its keys.
    (holder as Table)[key] = plain;
    return;
  }
  const slot = new Slot(parent.scope, parent, key, shape, stack);
  const value = prepare(slot, pass);
  if (value === undefined) return;
  if (slot.shape.hooked && !parent.raw) pass.cursor.attach(holder, key, slot, value);
  else Reflect.set(holder, key, value);
}

function reportUnknown(slot: Slot, key: Key, pass: Pass): void {
  // A strict schema refuses the key itself, and all of them are reported from its issue.
  if (slot.shape.strict) pass.misfits++;
  else if (pass.unknownKeys !== "ignore" && !pass.repeatsColumn(slot, key))
    pass.add(failure().unknownKey(slot.child(key), pass.unknownKeys === "warn"));
}
