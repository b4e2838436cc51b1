import { Element } from "../model/merge/edits.js";
import type { Document } from "../model/merge/piece.js";
import type { Path } from "../model/path.js";
import type { Expanded } from "./include/included.js";

/** One step in the order of layers: a file, a source, a variable, a flag, or an option. */
export interface Layer {
  readonly document: Document;
  readonly value: unknown;
  /** For layers that can include files. */
  readonly expanded?: Expanded;
  /** For a variable or flag, the path that it sets. */
  readonly path?: Path;
}

/** The layer of a variable or flag that sets one path. */
export function settingOf(document: Omit<Document, "role">, path: Path, text: unknown): Layer {
  const value = path.reduceRight<unknown>(
    (inner, key) => (typeof key === "number" ? new Element(key, inner) : { [key]: inner }),
    text,
  );
  return { document: { ...document, traits: { ...document.traits, textual: true }, role: "variable" }, value, path };
}

/** Puts the deeper of two settings on top, and list elements in their order so that none leaves a gap. */
export function byDepth({ path: a = [] }: Layer, { path: b = [] }: Layer): number {
  for (const [depth, key] of a.entries()) {
    const other = b[depth];
    if (other === undefined) return 1;
    if (key === other) continue;
    if (/^\d+,\d+$/.test(`${key},${other}`)) return Number(key) - Number(other);
    return String(key) < String(other) ? -1 : 1;
  }
  return a.length - b.length;
}

export function layerOf(expanded: Expanded): Layer {
  return { document: expanded.document, value: expanded.value, expanded };
}
