import type { FileText } from "../issues/file-text.js";
import type { Origin } from "../issues/issue.js";
import type { Key, Path } from "../path.js";
import type { Default } from "../shape/shape.js";
import type { Table } from "../value.js";

/** How SOPS has laid a file out, by the name of its `--input-type`. `binary` is a file that was encrypted whole. */
export type SopsType = "yaml" | "json" | "dotenv" | "ini" | "binary";

/** How the values of a file are to be understood. */
export interface Traits {
  /** Only values: no directives and no `${VAR}`. */
  readonly data?: boolean;
  /** Keys match the schema whatever their case, spaces, `_` or `-`. */
  readonly looseKeys?: boolean;
  /** The format cannot tell one value from a list of one. */
  readonly elements?: boolean;
  /** Numbers may have a decimal comma. With `"always"`, some in this file do, so a point may separate thousands. */
  readonly decimalComma?: "maybe" | "always";
  readonly secret?: boolean;
  /** An include has said that it is secret, so no line of it is shown, and what it includes is secret too. */
  readonly hidden?: boolean;
  /** SOPS has encrypted the file. */
  readonly sops?: SopsType;
  /** The name of the file's format. */
  readonly format?: string;
  /** For a variable: its name less the prefix, which may read as a secret. */
  readonly shortName?: string;
  /** The variable that set it by `envName`. Such a name is not ours alone, so only a branch that asks for it gets it. */
  readonly envName?: string;
  /** The format tells text from numbers and booleans, so a string in it was meant as one. */
  readonly typed?: boolean;
  /** It is YAML, where an alias has the position of its anchor, and a file that holds only `null` is blank. */
  readonly yaml?: boolean;
  /** A number in it may be written like `0644`, which its value does not show. */
  readonly leadingZeros?: boolean;
  /** In a typed format, the strings that say nothing of their type unless they are quoted, such as YAML's `yes`. */
  readonly bareWords?: RegExp;
  /** Every value is text, as in a variable. With no schema, it takes the type of the value that it replaces. */
  readonly textual?: boolean;
  /** Where a list is asked for, the lines of a value are its elements. */
  readonly lines?: boolean;
  /** The file has lines that can be read in two ways. This reads the object at a path as the schema would have it. */
  readonly reread?:
    | ((
        path: Path,
        expects: (key: string) => Expected,
        warn: (message: string, offset: number) => void,
      ) => Reread | undefined)
    | undefined;
}

/** What the schema says about one key of an object: it names it, it wants a list there, or it keeps it at all. */
export interface Expected {
  readonly isKey: boolean;
  readonly isList: boolean;
  readonly hasPlace: boolean;
}

/** A value as the schema reads it, with its positions. `before` is the same part as its looks gave it, unless `after` is the whole file. */
export interface Reread {
  readonly before?: Table;
  readonly after: Table | readonly Table[];
  readonly text: FileText;
}

/** Whatever holds values: a file, a variable, a flag, a source, or an option. Each use of a file is a document of its own. */
export interface Document {
  /** Without a position or includes, which belong to each value. All uses of one file share this very object. */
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
  /** For a schema's default, which one it is. */
  readonly default?: Default;
  /** The include that led here. */
  readonly from?: Include | undefined;
}

/** The spot at which one document brings in another. */
export interface Include {
  readonly holder: Document;
  /** Where it stands in the holder. */
  readonly at: Path;
  /** It is an `$import`, across which lists are concatenated. */
  readonly imported: boolean;
  /** How many keys of the file a `pick` went down. */
  readonly picked?: number | undefined;
  /** Its path in the config, if that is known better than from `at`. */
  readonly path?: Path;
}

/** What one document says about one path. Pieces are made as a walk descends, and know their way back up. */
export interface Piece {
  readonly value: unknown;
  readonly document: Document;
  /** The enclosing piece of the same document, and the key in it as written. */
  readonly parent: Piece | undefined;
  readonly key: Key | undefined;
  /** Set once the `${…}` in the value have been filled in. */
  readonly filled?: Filling | undefined;
  /** The loader has already put this in a list. Doing so again would never end under a recursive schema. */
  readonly listed?: boolean;
}

/** What went into a value through `${…}`. Secrecy follows these. */
export interface Filling {
  readonly variables: string[];
  /** The keys that `${self:…}` read. */
  readonly paths: Path[];
  /** What resolvers gave. */
  readonly secrets: string[];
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
  return collect({ value, document: parent.document, parent, key }, pieces);
}

export function collectRoot(document: Document, value: unknown, pieces?: Piece[]): Piece[] {
  return collect({ value, document, parent: undefined, key: undefined }, pieces);
}

/** The include that brought a piece in, if the piece is the whole content of a file. */
export function includeOf({ parent, document }: Piece): Include | undefined {
  return parent === undefined && !document.anchor ? document.from : undefined;
}

/** A value that was made from `anchor`'s, such as the list in the text "a,b". It is data, found where `anchor` is. */
export function derivedPiece(anchor: Piece, value: unknown, more: { text?: FileText; typed?: boolean } = {}): Piece {
  const { origin, folder, from } = anchor.document;
  const traits = { data: true, typed: more.typed === true };
  const document: Document = { origin, folder, text: more.text, anchor, traits, role: "other", from };
  return { value, document, parent: undefined, key: undefined };
}

/** A piece and those that it was made from, nearest first. */
export function lineageOf(piece: Piece): Piece[] {
  const { anchor } = piece.document;
  return anchor ? [piece, ...lineageOf(anchor)] : [piece];
}

/** Whether a variable or a flag gave the piece, as text or as JSON. */
export function isFromVariable(piece: Piece): boolean {
  const { role, anchor } = piece.document;
  return role === "variable" || (anchor !== undefined && isFromVariable(anchor));
}

/** The variables of one environment or file are one layer, and so are the flags: they come in no order of their own. */
export function areOneLayer(a: Piece, b: Piece): boolean {
  const first = a.document.origin;
  const second = b.document.origin;
  return isFromVariable(a) && isFromVariable(b) && first.kind === second.kind && first.file === second.file;
}

/** An include and those that led to its holder, nearest first. */
export function includesOf(include: Include | undefined): Include[] {
  return include ? [include, ...includesOf(include.holder.from)] : [];
}

export function hasPlaceholder({ value, document, filled }: Piece): boolean {
  return typeof value === "string" && document.role === "config" && !filled && value.includes("${");
}
