import type { Key } from "../base/path.js";
import { isTable, mapValues } from "../base/value.js";
import type { Slot } from "./slot.js";

/** A slot in which a helper may run. */
export interface Stop {
  readonly slot: Slot;
  readonly value: unknown;
  /** The input of the enclosing object or list. */
  readonly holder: object | undefined;
}

/**
 * Tells a helper which slot it is validating, which valibot does not. valibot reads a key just before it runs that key's
 * schema, so such keys are getters that move this cursor. The cursor is behind only when a helper runs after other
 * work, as in a later branch of a union or after an `await`; the value then tells which slot is meant.
 */
export class Cursor {
  #current: Stop | undefined;
  readonly #stops = new Map<Slot, Stop>();
  readonly #byValue = new Map<unknown, Stop[]>();
  readonly #visited = new Set<Stop>();

  /** Makes `holder[key]` a getter of `value`. */
  attach(holder: object, key: Key, slot: Slot, value: unknown): void {
    const stop = this.#add({ slot, value, holder });
    const get = () => {
      this.#current = stop;
      return value;
    };
    Object.defineProperty(holder, key, { get, enumerable: true, configurable: true });
  }

  /** For a schema that is about to be run directly. */
  moveTo(slot: Slot, value: unknown, holder?: object): void {
    this.#current = this.#add({ slot, value, holder });
  }

  stopFor(value: unknown): Stop | undefined {
    const chain: Stop[] = [];
    for (let slot = this.#current?.slot; slot; slot = slot.parent) {
      const stop = slot === this.#current?.slot ? this.#current : this.#stops.get(slot);
      if (stop) chain.push(stop);
    }
    const equal = this.#byValue.get(value);
    const stop =
      chain.find((candidate) => Object.is(candidate.value, value)) ??
      chain.find((candidate) => candidate.slot.shape.later.length > 0) ??
      equal?.find((candidate) => !this.#visited.has(candidate)) ??
      equal?.[0] ??
      chain[0];
    if (stop) this.#visited.add(stop);
    this.#current = stop;
    return stop;
  }

  /** A copy of an input for user code, made without moving the cursor. */
  copyOf(input: unknown): unknown {
    const current = this.#current;
    const copy = Array.isArray(input)
      ? input.map((item) => this.copyOf(item))
      : isTable(input)
        ? mapValues(input, (child) => this.copyOf(child))
        : input;
    this.#current = current;
    return copy;
  }

  #add(stop: Stop): Stop {
    this.#stops.set(stop.slot, stop);
    const equal = this.#byValue.get(stop.value);
    if (equal) equal.push(stop);
    else this.#byValue.set(stop.value, [stop]);
    return stop;
  }
}
