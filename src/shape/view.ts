import type { Key, Path } from "../base/path.js";
import { isSettling, Pending, USE_LOAD_CONFIG, type Waiter } from "../base/waiting.js";
import { readsAsSecret } from "../report/mask.js";
import { overlayOf } from "./combine.js";
import { ANY, type Lazy, type Shape, withTraitsOf } from "./shape.js";

/** Stands for every key of a record, or every element of a list, in the paths that `walk` gives. */
export const EACH = Symbol("each");

export type Pattern = readonly (Key | typeof EACH)[];

export function isExact(pattern: Pattern): pattern is Path {
  return !pattern.includes(EACH);
}

/** A walk follows this many lazy schemas in a row, since they can go on for ever without repeating themselves. */
const MOST_LAZY_STEPS = 6;

/** The questions about shapes that need lazy ones resolved. One serves one load. */
export class SchemaView {
  readonly #calls = new Map<Lazy, Map<string, object>>();
  readonly #resolved = new Map<Shape, Shape>();
  readonly #overlays = new Map<Shape, Shape>();
  readonly #holdsSecret = new Map<Shape, boolean>();

  constructor(private readonly waiter: Waiter) {}

  /** The shape itself, or what a lazy one stands for. */
  resolve(shape: Shape, input?: () => unknown): Shape {
    const { lazy } = shape;
    if (!lazy) return shape;
    let resolved = this.#resolved.get(shape);
    if (!resolved) {
      resolved = withTraitsOf(shape, this.#call(lazy, lazy.usesInput ? input?.() : undefined));
      if (!lazy.usesInput) this.#resolved.set(shape, resolved);
    }
    return this.resolve(resolved, input);
  }

  /** Every shape that a value here could take, with unions taken apart. */
  branches(shape: Shape, input?: () => unknown): Shape[] {
    const resolved = this.resolve(shape, input);
    return resolved.kind === "union" ? resolved.options.flatMap((option) => this.branches(option, input)) : [resolved];
  }

  /** A union with the children of all its branches; any other shape as it is. */
  overlay(shape: Shape, input?: () => unknown): Shape {
    if (shape.kind !== "union") return shape;
    const overlay = this.#overlays.get(shape) ?? overlayOf(shape, this.branches(shape, input));
    if (!shape.options.some((option) => option.lazy?.usesInput)) this.#overlays.set(shape, overlay);
    return overlay;
  }

  /** Visits the shape and all below it, parents first. A visitor that returns `false` skips the children. */
  walk(root: Shape, visit: (shape: Shape, path: Pattern) => boolean | undefined): void {
    const above = new Set<unknown>();
    const step = (given: Shape, path: Pattern, lazySteps: number): void => {
      const steps = lazySteps + (given.lazy || given.options.some((option) => option.lazy) ? 1 : 0);
      if (steps > MOST_LAZY_STEPS) return;
      const shape = this.overlay(this.resolve(given));
      if (visit(shape, path) === false || above.has(given)) return;
      above.add(given);
      for (const [key, entry] of shape.keys().entries) step(entry, [...path, key], steps);
      for (const [index, item] of shape.items.entries()) step(item, [...path, index], steps);
      for (const other of [shape.rest, shape.item]) if (other && other !== ANY) step(other, [...path, EACH], steps);
      above.delete(given);
    };
    step(root, [], 0);
  }

  /** Whether a value of this shape has a secret somewhere in it. */
  holdsSecret(shape: Shape): boolean {
    let holds = this.#holdsSecret.get(shape);
    if (holds === undefined) {
      holds = false;
      // A pipe can lead back to this shape.
      this.#holdsSecret.set(shape, holds);
      this.walk(shape, (inner, path) => {
        const key = path.at(-1);
        holds ||= inner.secret || (typeof key === "string" && readsAsSecret(key));
        holds ||= inner.later.some((later) => this.holdsSecret(later));
        return !holds;
      });
      this.#holdsSecret.set(shape, holds);
    }
    return holds;
  }

  #call(lazy: Lazy, input: unknown): Shape {
    const calls = this.#calls.get(lazy) ?? new Map<string, object>();
    this.#calls.set(lazy, calls);
    const id = JSON.stringify(input, (_, value: unknown) => (typeof value === "bigint" ? `${value}n` : value));
    const key = calls.get(id) ?? {};
    calls.set(id, key);
    const get = () => lazy.get(input);
    // Once the walk is over nothing can wait. No value reached this part of the schema, or it would be known.
    if (!isSettling() && this.waiter.start(key, get) instanceof Pending) return ANY;
    const outcome = this.waiter.outcome(key, get);
    if (outcome.state === "refused") throw new TypeError(`the schema has an async part, ${USE_LOAD_CONFIG}`);
    // A getter that throws will do so again in validation, where it is reported.
    return outcome.state === "done" ? (outcome.value as Shape) : ANY;
  }
}
