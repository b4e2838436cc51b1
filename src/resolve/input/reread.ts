import { findingInText } from "../../layers/include/findings.js";
import { Problem } from "../../model/issues/finding.js";
import { Pieces } from "../../model/merge/edits.js";
import { collectChild, type Piece } from "../../model/merge/piece.js";
import { pathFromRoot } from "../../model/path.js";
import { childOf } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import { isTable, own, type Table, tableOf } from "../../model/value.js";
import type { Field } from "./field.js";

/**
 * Where a line can be read in two ways, the schema decides. In INI, an indented `port = 1` is a key if the section has
 * one called `port`, and else more of the value above it. In CSV, the header is the row whose cells are the schema's keys.
 */
export function reread(piece: Piece, { shape, built }: Field, view: SchemaView): Piece {
  const { value, document } = piece;
  const isRows = Array.isArray(value) && !piece.parent && shape.kind !== "union";
  if (!document.traits.reread || !(isRows || (isTable(value) && shape.kind === "object"))) return piece;
  const holder = isRows ? view.overlay(view.resolve(childOf(shape, 0))) : shape;
  const expects = (written: string) => {
    const key = holder.keys().meaning(written, true)?.key;
    const child = childOf(holder, key ?? written);
    const isList = view.branches(child).some(({ kind }) => kind === "list");
    return { isKey: key !== undefined, isList, hasPlace: child.declared };
  };
  const warn = (message: string, offset: number) =>
    built.note(() => findingInText(new Problem("syntax", message, { offset }), document, true));
  const found = document.traits.reread(pathFromRoot(piece), expects, warn);
  if (!found) return piece;
  const { before, after, text } = found;
  const section: Piece = { value: after, document: { ...document, text }, parent: undefined, key: undefined };
  if (!before) return section;
  const table: Table = { ...tableOf(value) };
  for (const key of Object.keys({ ...before, ...after })) {
    if (String(own(before, key)) !== String(own(after, key)))
      table[key] = new Pieces(collectChild(section, key, own(after, key)));
  }
  return { ...piece, value: table };
}
