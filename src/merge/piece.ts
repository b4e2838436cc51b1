import { type Key, type Path, pathFromRoot } from "../base/path.js";
import type { Traits } from "../formats/format.js";
import type { Origin } from "../report/issue.js";
import type { FileText } from "../report/text.js";

/** Whatever holds values: a file, a variable, a flag, a source, or an option. */
export interface Document {
  /** Without a position or includes, which belong to each value. */
  readonly origin: Origin;
  /** Where its relative paths start. */
  readonly folder: string;
  readonly traits: Traits;
  readonly text?: FileText | undefined;
  /** The keys in the text that lead to the document, when it is one key of `package.json`. */
  readonly prefix?: Path | undefined;
  /** The value that this was made from, which stands for the position of everything in it. */
  readonly anchor?: Piece | undefined;
  /** `config` is a config file, in which `${VAR}` works. `variable` is a variable or a flag. */
  readonly role: "config" | "variable" | "schema-default" | "other";
}

/** One use of a document. */
export interface Mount {
  readonly document: Document;
  /** The include that led here. */
  readonly from: Link | undefined;
}

export interface Link {
  readonly mount: Mount;
  /** Where the include stands in that mount's document. */
  readonly at: Path;
  /** It is an `$import`, across which lists are concatenated. */
  readonly imported: boolean;
  /** The include's path in the config, if that is known better than from `at`. */
  readonly path?: Path;
}

/** What one document says about one path. Pieces are made as a walk descends, and know their way back up. */
export interface Piece {
  readonly value: unknown;
  readonly mount: Mount;
  /** The enclosing piece of the same document, and the key in it as written. */
  readonly parent: Piece | undefined;
  readonly key: Key | undefined;
  /** A variable with a secret's name was interpolated into the value. */
  readonly secret?: boolean;
  /** The loader has already put this in a list. Doing so again would never end under a recursive schema. */
  readonly listed?: boolean;
}

/** Stands in a document's value for something that is not one value of that document. */
export abstract class Marker {
  /** Adds the pieces that it stands for. `self` is the marker's own position. */
  abstract collect(self: Piece, pieces: Piece[]): void;
}

/** Adds the pieces that a value gives: none for `undefined`, any number for a marker, else one. */
export function collect(piece: Piece, pieces: Piece[] = []): Piece[] {
  if (piece.value instanceof Marker) piece.value.collect(piece, pieces);
  else if (piece.value !== undefined) pieces.push(piece);
  return pieces;
}

export function collectChild(parent: Piece, key: Key, value: unknown, pieces?: Piece[]): Piece[] {
  return collect({ value, mount: parent.mount, parent, key }, pieces);
}

export function collectRoot(document: Document, value: unknown, from?: Link, pieces?: Piece[]): Piece[] {
  return collect({ value, mount: { document, from }, parent: undefined, key: undefined }, pieces);
}

/** The keys that lead to a piece inside its own document. */
export function pathInDocument(piece: Piece): Key[] {
  return pathFromRoot(piece);
}

/** The include that brought a piece in, if the piece is the whole content of a file. */
export function includeOf({ parent, mount }: Piece): Link | undefined {
  return parent === undefined && !mount.document.anchor ? mount.from : undefined;
}

export function isSecretPiece(piece: Piece): boolean {
  return piece.secret === true || piece.mount.document.traits.secret === true;
}

/** A value that was made from `anchor`'s, such as the list in the text "a,b". It is data, found where `anchor` is. */
export function derivedPiece(anchor: Piece, value: unknown, text?: FileText): Piece {
  const { origin, folder } = anchor.mount.document;
  const document: Document = {
    origin,
    folder,
    text,
    anchor,
    traits: { data: true, secret: isSecretPiece(anchor) },
    role: "other",
  };
  return { value, mount: { document, from: anchor.mount.from }, parent: undefined, key: undefined };
}
