import type { Finding } from "../../model/issues/finding.js";
import { Append, Replace } from "../../model/merge/edits.js";
import { collect, collectRoot, type Document, Marker, type Piece } from "../../model/merge/piece.js";
import { stackAt } from "../../model/merge/stack.js";
import type { Path } from "../../model/path.js";
import { isContainer } from "../../model/value.js";

/**
 * A document whose directives have become markers. It is made once however often it is included, which is why a tree
 * that doubles at every step meets its limit without being built.
 */
export interface Expanded {
  readonly document: Document;
  value: unknown;
  /** The count of values, their depth, and the depth of includes, each with all that the document includes. */
  size: number;
  depth: number;
  height: number;
  /** The problems in it and in what it includes. */
  findings: Set<Finding> | undefined;
  /** What it includes directly. */
  readonly includes: Expanded[];
}

export interface Weight {
  readonly size: number;
  readonly depth: number;
}

/** One file in a `$file`. */
export class FilePart {
  /** That of the file, or of the part that is picked from it. */
  weight: Weight;

  constructor(
    readonly expanded: Expanded,
    readonly at: Path,
    readonly imported: boolean,
    readonly pick: Path | undefined,
  ) {
    this.weight = expanded;
  }

  collect(holder: Document, pieces: Piece[] = []): Piece[] {
    const { expanded, at, imported, pick } = this;
    // As in cosmiconfig, an import of `null` adds nothing.
    if (imported && expanded.value === null) return pieces;
    const document = { ...expanded.document, from: { holder, at, imported, picked: pick?.length } };
    for (const piece of stackAt(collectRoot(document, expanded.value), pick ?? [])) pieces.push(piece);
    return pieces;
  }
}

/** Stands for an object with a `$file` or `$import`: its files, then the keys beside the directive. */
export class Included extends Marker {
  /** A part that is no file is a value of the including document: those keys, or the list or map that a glob made. */
  constructor(public parts: readonly unknown[]) {
    super();
  }

  collect(self: Piece, pieces: Piece[]): void {
    for (const part of this.parts) {
      if (part instanceof FilePart) part.collect(self.document, pieces);
      else collect({ ...self, value: part }, pieces);
    }
  }
}

/** The size and depth of values that stand at one path. Files that they include have been weighed, and are not entered. */
export function weigh(values: readonly unknown[]): Weight {
  let size = 0;
  let depth = 0;
  for (const value of values) {
    const weight = weighOne(value);
    size += weight.size;
    depth = Math.max(depth, weight.depth);
  }
  return { size, depth };
}

function weighOne(value: unknown): Weight {
  if (value instanceof FilePart) return value.weight;
  if (value instanceof Included) return weigh(value.parts);
  if (value instanceof Replace) return weighOne(value.value);
  if (value instanceof Append) return weighOne(value.list);
  if (!isContainer(value)) return { size: 1, depth: 0 };
  const { size, depth } = weigh(Object.values(value));
  return { size: size + 1, depth: depth + 1 };
}
