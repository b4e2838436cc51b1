import type { Asked } from "../../layers/placeholders/fill.js";
import { Problem } from "../../model/issues/finding.js";
import type { Limits, Origin } from "../../model/issues/issue.js";
import { pastLimit } from "../../model/issues/limits.js";
import { type Eventually, isPromise } from "../../model/waiting.js";

/**
 * Counts the values that the layers, `fromFile` and `${self:…}` bring in. Files that each name the next one twice must meet
 * the limit before their values are built, so a first walk only counts a file's repeated uses. If there were any, the
 * walk is done again in full.
 */
export class Tally {
  #fromLayers = 0;
  #fromFields = 0;
  #characters = 0;
  /** What one use of a file adds, by the files that it names. `undefined` in the second walk. */
  #weights: Map<Origin, number> | undefined = new Map();
  #skipped = false;

  constructor(private readonly limits: Limits) {}

  addLayers(values: number): void {
    this.#fromLayers = values;
    this.add(0);
  }

  add(values: number): void {
    this.#fromFields += values;
    if (this.#fromLayers + this.#fromFields > this.limits.values) throw pastLimit(this.limits, "values");
  }

  /** Counts a text that a `${self:…}` puts inside another, and gives it back. */
  addText(text: string | undefined, { from, written }: Asked): string {
    if (text === undefined) {
      const message = `\${${from}:${written}} is an object or a list, so it cannot be part of a text`;
      throw new Problem("variable", message, { reference: from === "self" ? undefined : written });
    }
    this.#characters += text.length;
    if (this.#characters <= this.limits.fileBytes) return text;
    const message = `\${self:key} references have made more than ${this.limits.fileBytes} characters; raise limits.fileBytes if that is intended`;
    throw new Problem("limit", message);
  }

  /** Walks a file that a field names, unless this is a repeat that only needs counting. */
  walk<T>(file: Origin, work: () => Eventually<T>): Eventually<T> | undefined {
    const weight = this.#weights?.get(file);
    if (weight) {
      this.#skipped = true;
      return void this.add(weight);
    }
    const before = this.#fromFields;
    const result = work();
    // What is counted while the work waits may be another field's.
    if (!isPromise(result)) this.#weights?.set(file, this.#fromFields - before);
    return result;
  }

  /** Ends the first walk, and says whether a second one is needed. */
  needsSecondWalk(): boolean {
    this.#weights = undefined;
    if (this.#skipped) this.#fromFields = 0;
    return this.#skipped;
  }
}
