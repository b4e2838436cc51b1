import type { Location } from "../model/issues/finding.js";
import type { Origin } from "../model/issues/issue.js";
import { isList } from "../model/merge/edits.js";
import { locationOf } from "../model/merge/locate.js";
import type { Piece } from "../model/merge/piece.js";
import { fieldsOf, isSchemaDefault, isSingle, itemsOf, type Stack, surviving } from "../model/merge/stack.js";
import { isTable } from "../model/value.js";
import type { Field } from "./input/field.js";

/** The piece that a message about a field points at: its own, or else that of the nearest field above that has one. */
export function pieceToBlame(field: Field): Piece | undefined {
  for (let at: Field | undefined = field; at; at = at.parent) {
    const live = at.live.length > 0 ? at.live : at.stack.filter((piece) => piece.value === null);
    const top = live.at(-1);
    if (!top || (isSchemaDefault(top) && at !== field)) continue;
    if (!isTable(top.value)) return top;
    // An object is best shown in a file. A variable that sets one key in it says nothing of the others.
    const inFile = live.findLast(({ document }) => document.origin.kind === "file" && document.role !== "variable");
    const whole = live.findLast((piece) => piece.document.role !== "variable" && !isSchemaDefault(piece));
    if (inFile ?? whole ?? (at === field && at.parent)) return inFile ?? whole ?? top;
  }
  return undefined;
}

export function locationToBlame(field: Field): Location {
  const piece = pieceToBlame(field);
  return piece ? locationOf(piece) : { origin: { kind: "default" } };
}

/**
 * The piece that a value at a field came from. After a transform, no layer may have the field: then it is the single
 * value above that it was made from, or the place where an earlier stage had the same `text`.
 */
export function sourceOf(field: Field, text?: string): Piece | undefined {
  let stage = field.parent;
  while (stage && stage.shape.later.length === 0) stage = stage.parent;
  const { top } = field;
  if (stage && text !== undefined && String(top?.value).trim() !== text.trim()) {
    const holders = piecesWith(text, stage.live);
    if (new Set(holders.map(({ document }) => document.folder)).size === 1) return holders[0];
  }
  if (top) return top;
  let above = field.parent;
  while (above && !above.top) above = above.parent;
  return isSingle(above?.top) || stage ? above && pieceToBlame(above) : undefined;
}

/** Where a value came from, for `explain` and for validators. One that no layer gave was made by the schema. */
export function originOf(field: Field): Origin {
  const piece = sourceOf(field);
  return piece ? locationOf(piece).origin : { kind: "default" };
}

function piecesWith(text: string, stack: Stack): Piece[] {
  const live = surviving(stack);
  const top = live.at(-1);
  if (!top || typeof top.value !== "object") return top?.value === text ? [top] : [];
  const children = isList(top.value) ? itemsOf(live) : [...fieldsOf(live).values()];
  return children.flatMap((child) => piecesWith(text, child));
}

/** For an exception from a function that sees a value first, and may have expected the text. */
export function hintForThrown({ shape, top }: Field): string | undefined {
  const isParsed = top && !top.parent && isTable(top.value) && top.document.text && top.document.anchor;
  return shape.behavior.raw && isParsed
    ? "JSON in a variable or other untyped text is parsed before a function gets it, so it got an object"
    : undefined;
}
