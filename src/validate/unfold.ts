import { isTable } from "../base/value.js";
import { json, parseJson } from "../formats/json.js";
import { measure } from "../formats/measure.js";
import { Pieces } from "../merge/edits.js";
import { collectChild, derivedPiece, type Piece } from "../merge/piece.js";
import { spotOf } from "../merge/place.js";
import type { Stack } from "../merge/stack.js";
import { asProblem } from "../report/finding.js";
import { FileText } from "../report/text.js";
import { childOf } from "../shape/shape.js";
import type { Slot } from "./slot.js";

/** Turns text into the object or list that is asked for. It happens before merging, so that the result merges too. */
export function unfold(stack: Stack, slot: Slot): Stack {
  const { kind } = slot.shape;
  if (kind !== "object" && kind !== "list") return stack;
  const folded = (piece: Piece) =>
    typeof piece.value === "string" || (kind === "list" && piece.mount.document.traits.elements);
  if (!stack.some(folded)) return stack;
  return stack.map((piece, position) => {
    const top = position === stack.length - 1;
    if (!folded(piece) || (slot.raw && top && kind === "list")) return piece;
    return kind === "object" ? toObject(piece, top, slot) : toList(piece, top, slot);
  });
}

function toObject(piece: Piece, top: boolean, slot: Slot): Piece {
  const text = String(piece.value).trim();
  const { role, traits } = piece.mount.document;
  if (text === "" && traits.looseKeys) return { ...piece, value: {} };
  if (text.startsWith("{")) return fromJson(piece, top, slot);
  // Deeper variables would cover this up, and it would still wipe out the layers below it.
  if (!top && !slot.raw && (role === "variable" || !slot.parent)) {
    slot.note({ ...slot.findingAt(piece, "invalid", "expected an object, got text"), opaque: true });
  }
  return piece;
}

function toList(piece: Piece, top: boolean, slot: Slot): Piece {
  const { value } = piece;
  if (piece.listed) return piece;
  if (value === "") return { ...piece, value: [] };
  if (piece.mount.document.traits.elements && !Array.isArray(value) && spotOf(piece)?.element)
    return fromElement(piece, slot);
  if (typeof value !== "string") return piece;
  if (value.trimStart().startsWith("[")) return fromJson(piece, top, slot);
  const items = value.split(",").map((item) => item.trim());
  if (items.at(-1) === "") items.pop();
  return derivedPiece(
    piece,
    items.map((item) => asItem([derivedPiece(piece, item)])),
  );
}

const asItem = (stack: Stack) => new Pieces(stack.map((piece) => ({ ...piece, listed: true })));

function fromJson(piece: Piece, top: boolean, slot: Slot): Piece {
  const text = String(piece.value);
  const { limits } = slot.scope;
  try {
    const value = parseJson(text, limits);
    measure(value, limits);
    return derivedPiece(piece, value, new FileText(text, json.locate));
  } catch (caught) {
    const { code, message } = asProblem(caught);
    const counts = (top && !slot.raw) || piece.mount.document.role === "variable";
    if (code !== "syntax") slot.note({ ...slot.findingAt(piece, code, message), opaque: true });
    else if (counts) {
      const wanted = slot.shape.kind === "list" ? "a list" : "an object";
      slot.note({
        ...slot.findingAt(piece, "invalid", `expected ${wanted}, got text that is not JSON: ${message}`),
        opaque: true,
      });
    }
    return piece;
  }
}

/** One XML element is a list of one, unless all it does is wrap the elements of the list. */
function fromElement(piece: Piece, slot: Slot): Piece {
  const listOf = (stack: Stack) => ({ ...piece, value: [asItem(stack)] });
  const [only, second] = isTable(piece.value) ? Object.entries(piece.value) : [];
  if (!only || second) return listOf([piece]);

  const [name, content] = only;
  const stack = collectChild(piece, name, content);
  const { view } = slot.scope;
  const item = view.overlay(view.resolve(childOf(slot.shape, 0)));
  const key = item.keys().loosely(name);
  const kinds = key === undefined ? [] : view.branches(childOf(item, key)).map((branch) => branch.kind);
  const fitsKey = Array.isArray(content)
    ? kinds.includes("list")
    : !isTable(content) || kinds.some((kind) => kind === "object" || kind === "list");
  const isAttribute = typeof content === "string" && stack[0] !== undefined && !spotOf(stack[0])?.element;
  if (isAttribute || (key !== undefined && fitsKey)) return listOf([piece]);
  return Array.isArray(content) && stack[0] ? stack[0] : listOf(stack);
}
