import { Repeated } from "../../formats/format.js";
import { isJson, json, parseJson } from "../../formats/json/index.js";
import { measure } from "../../formats/measure.js";
import { isListPart } from "../../layers/include/directives.js";
import { FileText } from "../../model/issues/file-text.js";
import { asProblem } from "../../model/issues/finding.js";
import type { Limits } from "../../model/issues/issue.js";
import { DEFAULT_LIMITS } from "../../model/issues/limits.js";
import { Edit, Element, isList, isListEdit, Pieces, UNSET } from "../../model/merge/edits.js";
import { spanOf } from "../../model/merge/locate.js";
import { collectChild, derivedPiece, type Piece } from "../../model/merge/piece.js";
import { type Stack, surviving } from "../../model/merge/stack.js";
import { childOf, type Shape, wantsObject } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import { isTable, own } from "../../model/value.js";
import { isTyped } from "./convert.js";
import type { Field } from "./field.js";
import { reread } from "./reread.js";
import type { Walk } from "./walk.js";

/**
 * Turns text into the object or list that is asked for. It happens before merging, so that the result merges too:
 * `APP_DB={"host":"h"}` leaves the file's `db.port` alone.
 */
export function unfold(written: Field, { loading, mode }: Walk): Field {
  const given = withReadings(written, loading.view);
  const { stack, top, shape, built } = given;
  const { kind } = shape;
  if (top?.value instanceof Repeated && kind !== "list" && kind !== "union") refuseRepeat(top, given);
  const isRaw = mode === "raw" || shape.behavior.raw === true;
  const isFolded = (piece: Piece) =>
    (typeof piece.value === "string" && !(loading.strictTypes && isTyped(piece))) ||
    (kind === "list" && piece.document.traits.elements && !isListEdit(piece.value));

  let field = given;
  if ((kind === "object" || kind === "list") && stack.some(isFolded) && !built.isReported) {
    const unfolding = { field, isRaw, view: loading.view, limits: loading.limits };
    const unfolded = stack.map((piece, position) => {
      const isTop = position === stack.length - 1;
      // User code gets a typed file's string as it is written, and any text for a list.
      if (!isFolded(piece) || (isRaw && isTop && (kind === "list" || isTyped(piece)))) return piece;
      return kind === "object" ? toObject(piece, isTop, unfolding) : toList(piece, isTop, unfolding);
    });
    built.isConverted = typeof top?.value === "string" && unfolded.at(-1) !== top && !isRaw && isTyped(top);
    field = given.withStack(unfolded);
  }

  if (field.stack.some(({ value }) => value instanceof Edit || (kind === "list" && isTable(value)))) {
    const unfolding = { field, isRaw, view: loading.view, limits: loading.limits };
    field = field.withStack(field.stack.map((piece) => toEdit(piece, unfolding)));
  }
  // An empty section, as in `db:`, counts as an absent one.
  const last = field.stack[field.stack.length - 1];
  if (last?.value !== null || !wantsObject(shape) || takesNull(shape) || isRaw) return field;
  built.isConverted = true;
  return field.withStack([...field.stack, { ...last, value: UNSET }]);
}

/** Settles what needs the schema or the lower layers: an ambiguous line, and whether `__1` is a key or an index. */
function withReadings(field: Field, view: SchemaView): Field {
  const { stack, shape } = field;
  if (!stack.some(({ document }) => document.traits.reread || document.role === "variable")) return field;
  let isOverList = false;
  const settled = stack.map((piece) => {
    if (shape.kind === "object" || piece.document.traits.reread) return reread(piece, field, view);
    const [[key = "", value] = []] = isTable(piece.value) ? Object.entries(piece.value) : [];
    const isUntyped = shape.kind === "any" || shape.behavior.inferred;
    const isPosition = isOverList && isUntyped && piece.document.role === "variable" && /^\d+$/.test(key);
    isOverList = isPosition || isList(piece.value);
    return isPosition ? { ...piece, value: new Element(Number(key), value) } : piece;
  });
  return settled.every((piece, at) => piece === stack[at]) ? field : field.withStack(settled);
}

const takesNull = (shape: Shape): boolean => shape.nullable || shape.options.some(takesNull);

function refuseRepeat(piece: Piece, field: Field): void {
  const [second = piece] = collectChild(piece, 1, own(piece.value, 1));
  const message = "this key is already set; remove one of the two, or ask for a list in the schema";
  field.built.fault({ ...field.findingAt(second, "syntax", message), opaque: true });
}

/** What the pieces of one field are unfolded with. */
interface Unfolding {
  readonly field: Field;
  /** User code will see the value first, and may have its own way to read text. */
  readonly isRaw: boolean;
  readonly view: SchemaView;
  readonly limits: Limits;
}

function toObject(piece: Piece, isTop: boolean, unfolding: Unfolding): Piece {
  const { field, isRaw } = unfolding;
  const text = String(piece.value).trim();
  const { role, traits } = piece.document;
  if (text === "" && traits.looseKeys) return { ...piece, value: {} };
  if (text.startsWith("{")) return fromJson(piece, isTop, unfolding);
  // With `APP_DB=x` and `APP_DB__PORT=1`, the text would wipe the file's `db` and then be hidden by the port.
  if (!isTop && !isRaw && (role === "variable" || !field.parent) && isTable(field.top?.value)) {
    field.built.fault({ ...field.findingAt(piece, "invalid", "expected an object, got text"), opaque: true });
  }
  return piece;
}

function toList(piece: Piece, isTop: boolean, unfolding: Unfolding): Piece {
  const { value } = piece;
  const { traits } = piece.document;
  if (piece.listed) return piece;
  if (value === "") return { ...piece, value: [] };
  if (traits.elements && !Array.isArray(value) && spanOf(piece)?.element) return fromElement(piece, unfolding);
  if (typeof value !== "string") return piece;
  const isLines = traits.lines === true && spanOf(piece)?.continued === true;
  if (value.trimStart().startsWith("[") && (!isLines || isJson(value, DEFAULT_LIMITS)))
    return fromJson(piece, isTop, unfolding);
  const isObject = value.trimStart().startsWith("{") && isJson(value, DEFAULT_LIMITS);
  if (isObject && isTop) unfolding.field.built.rate({ strained: true });
  const items = isObject ? [value] : value.split(isLines ? "\n" : ",").map((item) => item.trim());
  if (items.at(-1) === "") items.pop();
  const elements = items.filter((item) => !isLines || item !== "").map((item) => asItem([derivedPiece(piece, item)]));
  return derivedPiece(piece, elements);
}

/** `{ $remove: [a] }` is an edit where only a list will do. The text of `--tags+=a,b` is split as any list's is. */
function toEdit(piece: Piece, unfolding: Unfolding): Piece {
  const { value, document } = piece;
  if (value instanceof Edit && typeof value.parts.$append === "string") {
    const list = toList({ ...piece, value: value.parts.$append }, true, unfolding);
    return { ...piece, value: new Edit({ $append: new Pieces([list]) }) };
  }
  const { field, view } = unfolding;
  const keys = isTable(value) && !document.traits.data && field.shape.kind === "list" ? Object.keys(value) : [];
  if (keys.length === 0 || !keys.every((key) => key === "$remove" || key === "$prepend")) return piece;
  // Where a union has a branch for objects too, these keys stay data.
  const declared = field.parent && field.key !== undefined ? childOf(field.parent.shape, field.key) : field.shape;
  if (view.branches(declared).some((branch) => branch.kind === "object" && branch.rest)) return piece;
  for (const key of keys) {
    const [part = piece] = surviving(collectChild(piece, key, own(value, key))).slice(-1);
    if (part !== piece && !isListPart(own(value, key), part.value))
      field.built.fault(field.findingAt(part, "directive", `${key} must be a list`));
  }
  return { ...piece, value: new Edit({ $remove: own(value, "$remove"), $prepend: own(value, "$prepend") }) };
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
    const counts = (isTop && !isRaw) || piece.document.role === "variable";
    const wanted = field.shape.kind === "list" ? "a list" : "an object";
    const finding =
      code === "syntax"
        ? field.findingAt(piece, "invalid", `expected ${wanted}, got text that is not JSON: ${message}`)
        : field.findingAt(piece, code, message);
    if (counts || code !== "syntax") field.built.fault({ ...finding, opaque: true });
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
  const key = item.keys().meaning(name, true)?.key;
  const kinds = key === undefined ? [] : view.branches(childOf(item, key)).map((branch) => branch.kind);
  const fitsKey = Array.isArray(content)
    ? kinds.includes("list")
    : !isTable(content) || kinds.some((kind) => kind === "object" || kind === "list");
  const isAttribute = typeof content === "string" && stack[0] !== undefined && !spanOf(stack[0])?.element;
  if (isAttribute || (key !== undefined && fitsKey)) return listOf([piece]);
  return Array.isArray(content) && stack[0] ? stack[0] : listOf(stack);
}
