import { collectChild, Marker, type Piece } from "./piece.js";

/** The value of a piece that removes what is below it, so that the schema's default applies. */
export const UNSET = Symbol("$unset");

/** The value of a piece that removes all that is below it, to make way for the piece above. */
export const CLEAR = Symbol("$replace");

export class Replace extends Marker {
  constructor(readonly value: unknown) {
    super();
  }

  collect(self: Piece, pieces: Piece[]): void {
    pieces.push({ ...self, value: CLEAR });
    collectChild(self, "$replace", this.value, pieces);
  }
}

/** Adds to the list below. */
export class Append {
  constructor(readonly list: unknown) {}
}

/** Merges into one element of the list below, or adds the next one. */
export class Element {
  constructor(
    readonly index: number,
    readonly value: unknown,
  ) {}
}

/** Pieces that are already made, placed inside another value. */
export class Pieces extends Marker {
  constructor(readonly pieces: readonly Piece[]) {
    super();
  }

  collect(_self: Piece, pieces: Piece[]): void {
    for (const piece of this.pieces) pieces.push(piece);
  }
}

export function isListEdit(value: unknown): value is Append | Element {
  return value instanceof Append || value instanceof Element;
}

export function isList(value: unknown): boolean {
  return Array.isArray(value) || isListEdit(value);
}
