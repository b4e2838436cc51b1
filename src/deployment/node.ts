import type { DataDocument, Spot } from "../inspection/index.js";
import type { Key, Path } from "../model/path.js";
import { valueAt } from "../model/path.js";
import { asText, isTable } from "../model/value.js";

/** A value in a manifest, which knows where it stands. Asking for what is not there gives a node that does not exist. */
export class Node {
  constructor(
    private readonly document: DataDocument,
    private readonly path: Path,
    readonly value: unknown,
  ) {}

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** A single value as text. */
  get text(): string | undefined {
    return this.exists ? asText(this.value) : undefined;
  }

  get(...keys: Key[]): Node {
    return new Node(this.document, [...this.path, ...keys], valueAt(this.value, keys));
  }

  /** The elements, if this is a list. */
  get items(): Node[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.get(index)) : [];
  }

  /** The entries, if this is an object. */
  get entries(): [key: string, child: Node][] {
    return isTable(this.value) ? Object.keys(this.value).map((key) => [key, this.get(key)]) : [];
  }

  get isBare(): boolean {
    return this.document.isBare(this.path);
  }

  spot(): Spot {
    return this.document.spotOf(this.path);
  }

  /** Where a position inside this text stands. */
  spotWithin(line: number, column: number): Spot {
    return this.document.spotWithin(this.path, line, column);
  }
}
