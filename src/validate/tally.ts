import type { Document } from "../merge/piece.js";
import { type Limits, pastLimit } from "../report/limits.js";

/**
 * Counts the values that the layers and `fromFile` fields bring in. Files that each name the next one twice must meet
 * the limit before their values are built, so a first walk only counts a file's repeated uses. If there were any, the
 * walk is done again in full.
 */
export class Tally {
  #fromLayers = 0;
  #fromFields = 0;
  /** What one use of a file adds, by the files that it names. `undefined` in the second walk. */
  #weights: Map<Document, number> | undefined = new Map();
  #skipped = false;

  constructor(private readonly limits: Limits) {}

  addLayer(values: number): void {
    this.#fromLayers += values;
    this.add(0);
  }

  add(values: number): void {
    this.#fromFields += values;
    if (this.#fromLayers + this.#fromFields > this.limits.values) throw pastLimit(this.limits, "values");
  }

  /** Walks a file that a field names, unless this is a repeat that only needs counting. */
  walk(document: Document, work: () => unknown): unknown {
    const weight = this.#weights?.get(document);
    if (weight) {
      this.#skipped = true;
      return void this.add(weight);
    }
    const before = this.#fromFields;
    const value = work();
    this.#weights?.set(document, this.#fromFields - before);
    return value;
  }

  /** Ends the first walk, and says whether a second one is needed. */
  needsSecondWalk(): boolean {
    this.#weights = undefined;
    if (this.#skipped) this.#fromFields = 0;
    return this.#skipped;
  }
}
