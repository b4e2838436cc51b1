import { collectChild, derivedPiece, Marker, type Piece } from "./piece.js";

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

/** Stands for a value that an offline load cannot know. Every typed schema refuses a symbol. */
export const UNCHECKED = Symbol("not checked");

/** A value that SOPS had encrypted. It is secret and it is data, and it stands where its ciphertext does. */
export class Sealed extends Marker {
  constructor(readonly value: unknown) {
    super();
  }

  collect(self: Piece, pieces: Piece[]): void {
    const { document, ...piece } = derivedPiece(self, this.value);
    const traits = { data: true, secret: true, typed: self.document.traits.typed === true };
    pieces.push({ ...piece, document: { ...document, traits } });
  }
}

/** Edits the list below. Each part is a list, or an include of one. */
export class Edit {
  constructor(
    readonly parts: { readonly $remove?: unknown; readonly $prepend?: unknown; readonly $append?: unknown },
  ) {}
}

/** The elements of a list once all its layers are merged. It stands in the place of the highest of those. */
export class Elements {
  constructor(readonly stacks: readonly (readonly Piece[])[]) {}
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

export function isListEdit(value: unknown): value is Edit | Element | Elements {
  return value instanceof Edit || value instanceof Element || value instanceof Elements;
}

export function isList(value: unknown): boolean {
  return Array.isArray(value) || isListEdit(value);
}

/** Whether a piece has a `$remove`. */
export const removes = ({ value }: Piece) => value instanceof Edit && value.parts.$remove !== undefined;
