import type { Finding } from "../../model/issues/finding.js";
import { Edit, isList, Replace } from "../../model/merge/edits.js";
import { collect, collectChild, collectRoot, type Document, Marker, type Piece } from "../../model/merge/piece.js";
import { fieldsOf, itemsOf, type Stack, stackAt, surviving } from "../../model/merge/stack.js";
import { type Path, pathFromRoot, pathId } from "../../model/path.js";
import { cached, isContainer, isTable, type Table } from "../../model/value.js";

/**
 * A document whose directives have become markers. It is made once however often it is included, which is why a tree
 * that doubles at every step meets its limit without being built.
 */
export interface Expanded {
  readonly document: Document;
  value: unknown;
  readonly isUnknown?: boolean | undefined;
  /** The count of values, their depth, and the depth of includes, each with all that the document includes. */
  size: number;
  depth: number;
  height: number;
  /** The problems in it and in what it includes. */
  findings?: Set<Finding>;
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
  /** The glob that it matched, from the folder of the file that holds it. */
  pattern: string | undefined;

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
  if (value instanceof Edit) return weigh(Object.values(value.parts).filter((part) => part !== undefined));
  if (!isContainer(value)) return { size: 1, depth: 0 };
  const { size, depth } = weigh(Object.values(value));
  return { size: size + 1, depth: depth + 1 };
}

/** Stands for an object with a YAML `<<` that names a file. Each key is taken whole: from the object, or else from the first that has it. */
export class Merged extends Included {
  /** Cached by path, or files that each merge the next one twice would take exponential time. */
  readonly #collected = new Map<string, { readonly home: Document; readonly pieces: Stack }>();
  constructor(
    private readonly own: unknown,
    private readonly merges: Table,
  ) {
    super([own, ...Object.values(merges)]);
  }

  /** What survives of each thing to merge, in order. */
  sourcesAt(self: Piece): Stack[] {
    return Object.entries(this.merges).flatMap(([key, value]) => {
      const live = surviving(collectChild(self, key, value));
      return isList(live.at(-1)?.value) ? itemsOf(live).map(surviving) : [live];
    });
  }

  override collect(self: Piece, pieces: Piece[]): void {
    const first = cached(this.#collected, pathId(pathFromRoot(self)), () => ({
      home: self.document,
      pieces: this.#merge(self),
    }));
    // Each use of a file has its own chain of includes, so the cached pieces are moved onto this one.
    const documents = new Map([[first.home, self.document]]);
    const moved = (document: Document): Document =>
      cached(documents, document, () => ({
        ...document,
        from: document.from && { ...document.from, holder: moved(document.from.holder) },
      }));
    for (const piece of first.pieces) pieces.push({ ...piece, document: moved(piece.document) });
  }

  #merge(self: Piece): Stack {
    const own = collect({ ...self, value: this.own });
    const taken = new Set(fieldsOf(own).keys());
    const pieces: Piece[] = [];
    for (const source of this.sourcesAt(self)) {
      for (const piece of source) {
        const free = isTable(piece.value) ? Object.entries(piece.value).filter(([key]) => !taken.has(key)) : [];
        if (free.length > 0) pieces.push({ ...piece, value: Object.fromEntries(free) });
      }
      for (const key of fieldsOf(source).keys()) taken.add(key);
    }
    return [...pieces, ...own];
  }
}

/** The value of a key that was escaped with a second `$`. Its place in the text is under the key as it is written. */
export class Escaped extends Included {
  override collect(self: Piece, pieces: Piece[]): void {
    super.collect({ ...self, key: `$${self.key}` }, pieces);
  }
}
