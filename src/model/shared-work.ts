import { type Eventually, isPromise } from "./waiting.js";

/** Does each piece of work once, where pieces ask for each other and may have to wait, as includes do. */
export class SharedWork<T extends object> {
  readonly #results = new Map<string, Eventually<T>>();
  readonly #waits = new Map<string, Set<string>>();

  /**
   * `asker` is the piece of work that needs this one. Two pieces that need each other would wait for ever, so there
   * the work is done again, and can find the cycle on its own way down.
   */
  get(id: string, asker: string | undefined, work: () => Eventually<T>): Eventually<T> {
    const known = this.#results.get(id);
    const circular = isPromise(known) && asker !== undefined && this.#waitsFor(id, asker, new Set());
    const result = known && !circular ? known : work();
    if (!known) this.#results.set(id, result);
    if (asker !== undefined && isPromise(result)) this.#waits.set(asker, (this.#waits.get(asker) ?? new Set()).add(id));
    return result;
  }

  #waitsFor(id: string, other: string, seen: Set<string>): boolean {
    if (id === other) return true;
    if (seen.has(id)) return false;
    seen.add(id);
    return [...(this.#waits.get(id) ?? [])].some((next) => this.#waitsFor(next, other, seen));
  }
}
