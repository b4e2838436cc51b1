import { isTable } from "../base/value.js";
import { isJson, json, parseJson } from "../formats/json.js";
import { measure } from "../formats/measure.js";
import { Pieces } from "../merge/edits.js";
import { spanOf } from "../merge/locate.js";
import { collectChild, derivedPiece, type Piece } from "../merge/piece.js";
import type { Stack } from "../merge/stack.js";
import { FileText } from "../report/file-text.js";
import { asProblem } from "../report/finding.js";
import { DEFAULT_LIMITS, type Limits } from "../report/limits.js";
import { childOf } from "../shape/shape.js";
import type { SchemaView } from "../shape/view.js";
import type { Field } from "./field.js";

/** What the pieces of one field are unfolded with. */
export interface Unfolding {
  readonly field: Field;
  /** User code will see the value first, and may have its own way to read text. */
  readonly isRaw: boolean;
  readonly view: SchemaView;
  readonly limits: Limits;
}

export function toObject(piece: Piece, isTop: boolean, unfolding: Unfolding): Piece {
  const { field, isRaw } = unfolding;
  const text = String(piece.value).trim();
  const { role, traits } = piece.mount.document;
  if (text === "" && traits.looseKeys) return { ...piece, value: {} };
  if (text.startsWith("{")) return fromJson(piece, isTop, unfolding);
  // Deeper variables would cover this up, and it would still wipe out the layers below it.
  if (!isTop && !isRaw && (role === "variable" || !field.parent) && isTable(field.top?.value)) {
    field.fault({ ...field.findingAt(piece, "invalid", "expected an object, got text"), opaque: true });
  }
  return piece;
}

export function toList(piece: Piece, isTop: boolean, unfolding: Unfolding): Piece {
  const { value } = piece;
  const { traits } = piece.mount.document;
  if (piece.listed) return piece;
  if (value === "") return { ...piece, value: [] };
  if (traits.elements && !Array.isArray(value) && spanOf(piece)?.element) return fromElement(piece, unfolding);
  if (typeof value !== "string") return piece;
  const isLines = traits.lines === true && spanOf(piece)?.continued === true;
  if (value.trimStart().startsWith("[") && (!isLines || isJson(value, DEFAULT_LIMITS)))
    return fromJson(piece, isTop, unfolding);
  const isObject = value.trimStart().startsWith("{") && isJson(value, DEFAULT_LIMITS);
  if (isObject && isTop) unfolding.field.fit.strained = true;
  const items = isObject ? [value] : value.split(isLines ? "\n" : ",").map((item) => item.trim());
  if (items.at(-1) === "") items.pop();
  return derivedPiece(
    piece,
    items.filter((item) => !isLines || item !== "").map((item) => asItem([derivedPiece(piece, item)])),
  );
}

const asItem = (stack: Stack) => new Pieces(stack.map((piece) => ({ ...piece, listed: true })));

function fromJson(piece: Piece, isTop: boolean, { field, isRaw, limits }: Unfolding): Piece {
  const text = String(piece.value);
  try {
    const value = parseJson(text, limits);
    measure(value, limits);
    return derivedPiece(piece, value, { text: new FileText(text, json.locate) });
  } catch (caught) {
    const { code, message } = asProblem(caught);
    const counts = (isTop && !isRaw) || piece.mount.document.role === "variable";
    if (code !== "syntax") field.fault({ ...field.findingAt(piece, code, message), opaque: true });
    else if (counts) {
      const wanted = field.shape.kind === "list" ? "a list" : "an object";
      field.fault({
        ...field.findingAt(piece, "invalid", `expected ${wanted}, got text that is not JSON: ${message}`),
        opaque: true,
      });
    }
    return piece;
  }
}

/** One XML element is a list of one, unless all it does is wrap the elements of the list. */
function fromElement(piece: Piece, { field, view }: Unfolding): Piece {
  const listOf = (stack: Stack) => ({ ...piece, value: [asItem(stack)] });
  const [only, second] = isTable(piece.value) ? Object.entries(piece.value) : [];
  if (!only || second) return listOf([piece]);

  const [name, content] = only;
  const stack = collectChild(piece, name, content);
  const item = view.overlay(view.resolve(childOf(field.shape, 0)));
  const key = item.keys().loosely(name);
  const kinds = key === undefined ? [] : view.branches(childOf(item, key)).map((branch) => branch.kind);
  const fitsKey = Array.isArray(content)
    ? kinds.includes("list")
    : !isTable(content) || kinds.some((kind) => kind === "object" || kind === "list");
  const isAttribute = typeof content === "string" && stack[0] !== undefined && !spanOf(stack[0])?.element;
  if (isAttribute || (key !== undefined && fitsKey)) return listOf([piece]);
  return Array.isArray(content) && stack[0] ? stack[0] : listOf(stack);
}
