// A stack is every piece at one path, lowest layer first. Stacks are merged one level at a time as a walk descends, so
// the schema can say what a key or a text means before the level below is merged, and no value loses its origin.
import type { IssueCode } from "../issues/issue.js";
import type { Key, Path } from "../path.js";
import { isTable, once, own, type Table } from "../value.js";
import { CLEAR, Edit, Element, Elements, isList, isListEdit, UNSET } from "./edits.js";
import { collectChild, type Document, type Piece } from "./piece.js";

export type Stack = readonly Piece[];

/** The pieces that count: the highest, and those below that it merges with. */
export function surviving(stack: Stack): Stack {
  if (stack.length === 1 && typeof stack[0]?.value !== "symbol") return stack;
  let live: Piece[] = [];
  for (const piece of stack) {
    const below = live.at(-1);
    if (piece.value === CLEAR) live = [];
    else if (piece.value === UNSET) live = [...surviving(stack.filter(isSchemaDefault))];
    else if (below && mergesWith(piece, below)) live.push(piece);
    else live = [piece];
  }
  return live;
}

/** Whether a piece is neither an object nor a list. */
export function isSingle(piece: Piece | undefined): boolean {
  return !isTable(piece?.value) && !isList(piece?.value);
}

export function isSchemaDefault(piece: Piece): boolean {
  return piece.document.role === "schema-default" && piece.value !== UNSET;
}

function mergesWith(piece: Piece, below: Piece): boolean {
  if (isListEdit(piece.value)) return below.value !== null;
  if (Array.isArray(piece.value)) return isList(below.value) && isImportedBelow(below.document, piece.document);
  return isTable(piece.value) && isTable(below.value);
}

/** Whether the two meet in a file that takes the lower one by `$import`. */
function isImportedBelow(lower: Document, higher: Document): boolean {
  const above = new Set<Document>();
  for (let at: Document | undefined = higher; at; at = at.from?.holder) above.add(at);
  for (let at = lower; at.from && !above.has(at); at = at.from.holder) {
    if (above.has(at.from.holder)) return at.from.imported;
  }
  return false;
}

/** The stack under each key of the objects in `live`. `keyOf` may say that a key as written stands for another. */
export function fieldsOf(live: Stack, keyOf?: (written: string, piece: Piece) => string): Map<string, Piece[]> {
  const levels = live.map((piece) => {
    const fields = new Map<string, Piece[]>();
    const table = piece.value;
    if (!isTable(table)) return fields;
    for (const written in table) {
      const key = keyOf ? keyOf(written, piece) : written;
      const stack = collectChild(piece, written, table[written], fields.get(key));
      if (stack.length > 0) fields.set(key, stack);
    }
    return fields;
  });
  return levels.length > 1 ? mergeLevels(levels) : (levels[0] ?? new Map());
}

const deepmerge = once((): typeof import("deepmerge") => require("deepmerge"));

type Level = Record<string, Piece[]>;

/** deepmerge concatenates the stacks under equal keys. The keys get a prefix, or it would drop `toString` and its like. */
function mergeLevels(levels: readonly Map<string, Piece[]>[]): Map<string, Piece[]> {
  // By halves, since it copies both sides each time: one by one, N files would cost N².
  const merge = (from: number, to: number): Level => {
    if (to - from > 1) {
      const middle = (from + to) >>> 1;
      return deepmerge()<Level>(merge(from, middle), merge(middle, to), {
        clone: false,
        arrayMerge: (a, b) => a.concat(b),
      });
    }
    const level: Level = Object.create(null);
    for (const [key, stack] of levels[from] ?? []) level[`:${key}`] = stack;
    return level;
  };
  return new Map(Object.entries(merge(0, levels.length)).map(([key, stack]) => [key.slice(1), stack]));
}

export type Complain = (piece: Piece, code: IssueCode, message: string) => void;

/** The stack of each element of the lists in `live`. An element that sets nothing is left out. */
export function itemsOf(live: Stack, complain?: Complain): Stack[] {
  let items: Stack[] = [];
  for (const [position, piece] of live.entries()) {
    if (isList(piece.value)) items = withLayer(items, piece, complain);
    else {
      const edit = live[position + 1] ?? piece;
      const code = edit.value instanceof Edit && edit.document.role !== "variable" ? "directive" : "variable";
      complain?.(edit, code, "this adds to a list, but the value below it is not one");
    }
  }
  return items;
}

/** Applies one layer to the elements so far, which it may change. `$remove` compares filled-in values, so it is `resolve`'s job. */
export function withLayer(items: Stack[], piece: Piece, complain?: Complain): Stack[] {
  const { value } = piece;
  if (value instanceof Elements) return [...value.stacks];
  if (value instanceof Edit)
    return [...itemsOfPart(piece, "$prepend", complain), ...items, ...itemsOfPart(piece, "$append", complain)];
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      const stack = collectChild(piece, index, value[index]);
      if (stack.length > 0 && stack.at(-1)?.value !== UNSET) items.push(stack);
    }
  } else if (value instanceof Element) {
    if (value.index > items.length)
      complain?.(piece, "variable", `index ${value.index} would leave a gap; the next free one is ${items.length}`);
    else items[value.index] = collectChild(piece, value.index, value.value, [...(items[value.index] ?? [])]);
  }
  return items;
}

/** The elements that one part of an `Edit` lists. */
export function itemsOfPart(edit: Piece, part: keyof Edit["parts"], complain?: Complain): Stack[] {
  const list = edit.value instanceof Edit ? surviving(collectChild(edit, part, edit.value.parts[part])) : [];
  return list.at(-1)?.value === null ? [] : itemsOf(list, complain);
}

/** The stack at a path below, going by the keys as they are written. */
export function stackAt(stack: Stack, path: Path): Stack {
  return path.reduce(childStack, stack);
}

function childStack(stack: Stack, key: Key): Stack {
  const live = surviving(stack);
  if (isList(live.at(-1)?.value)) return /^\d+$/.test(String(key)) ? (itemsOf(live)[Number(key)] ?? []) : [];
  const pieces: Piece[] = [];
  for (const piece of live) if (isTable(piece.value)) collectChild(piece, String(key), own(piece.value, key), pieces);
  return pieces;
}

/** The merged value, with no schema consulted and no variable filled in. */
export function plainValue(stack: Stack): unknown {
  const live = surviving(stack);
  const top = live.at(-1)?.value;
  if (isList(top)) return itemsOf(live).map(plainValue);
  if (!isTable(top)) return top;
  const table: Table = {};
  for (const [key, field] of fieldsOf(live)) {
    const value = plainValue(field);
    if (value !== undefined) table[key] = value;
  }
  return table;
}
