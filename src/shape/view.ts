import type { Key, Path } from "../base/path.js";
import { cached } from "../base/value.js";
import { abandon, andThen, type Eventually, isPromise, outcomeOf } from "../base/waiting.js";
import { asyncSchemaFault } from "../report/finding.js";
import { overlayOf } from "./combine.js";
import { ANY, childOf, type Lazy, partsOf, type Shape, withTraitsOf } from "./shape.js";

const secretNames = (): typeof import("../report/secret-names.js") => require("../report/secret-names.js");

/** Stands for every key of a record, or every element of a list, in the paths that `walk` gives. */
export const EACH = Symbol("each");

export type Pattern = readonly (Key | typeof EACH)[];

export function isExact(pattern: Pattern): pattern is Path {
  return !pattern.includes(EACH);
}

/** A walk follows this many lazy schemas in a row, since they can go on for ever without repeating themselves. */
export const MOST_LAZY_STEPS = 6;

/** What a lazy shape stands for. */
export interface Resolved {
  readonly shape: Shape;
  /** What each function on the way gave, by its `Lazy.id`, so that the run need not call it again. */
  readonly schemas: ReadonlyMap<unknown, unknown>;
}

const NO_SCHEMAS = new Map<unknown, unknown>();

/** The questions about shapes that need lazy ones resolved. One serves one load. */
export class SchemaView {
  readonly #calls = new Map<unknown, Eventually<Answer>>();
  readonly #resolved = new Map<Shape, Eventually<Resolved>>();
  readonly #schemas = new Map<unknown, unknown>();
  readonly #overlays = new Map<Shape, Shape>();
  readonly #holds = { secret: new Map<Shape, boolean>(), exposed: new Map<Shape, boolean>() };

  constructor(private readonly canWait: boolean) {}

  /** Resolves a lazy shape for a value. Without `input`, a function that asks for the value gets `undefined`. */
  follow(shape: Shape, input?: () => unknown): Eventually<Resolved> {
    const { lazy } = shape;
    if (!lazy) return { shape, schemas: NO_SCHEMAS };
    if (input && lazy.usesInput) return this.#through(shape, lazy, this.#call(lazy, input()), input);
    const step = this.#resolved.get(shape) ?? this.#remember(shape, lazy);
    return andThen(step, (first) => this.#further(first, input));
  }

  /** The shape itself, or what a lazy one stands for. One that is still being waited for counts as anything. */
  resolve(shape: Shape): Shape {
    if (!shape.lazy) return shape;
    const resolved = this.follow(shape);
    if (!isPromise(resolved)) return resolved.shape;
    abandon(resolved);
    return withTraitsOf(shape, ANY);
  }

  /** What a lazy shape stands for, if that is known by now and is the same for every value. */
  resolvedForAny(shape: Shape): Shape | undefined {
    const resolved = shape.lazy?.usesInput ? undefined : this.#resolved.get(shape);
    return resolved && !isPromise(resolved) ? resolved.shape : undefined;
  }

  /** The schema that a lazy one gave, if it does not depend on the value. */
  schemaOf(id: unknown): unknown {
    return this.#schemas.get(id);
  }

  /** The async lazy schemas that have been asked for and have not answered yet, if there are any. */
  waiting(): Promise<unknown> | undefined {
    const waiting = [...this.#resolved.values()].filter(isPromise);
    return waiting.length > 0 ? Promise.all(waiting) : undefined;
  }

  /** Every shape that a value here could take, with unions taken apart. */
  branches(shape: Shape): Shape[] {
    const resolved = this.resolve(shape);
    return resolved.kind === "union" ? resolved.options.flatMap((option) => this.branches(option)) : [resolved];
  }

  /** A union with the children of all its branches; any other shape as it is. */
  overlay(shape: Shape): Shape {
    return shape.kind === "union" ? cached(this.#overlays, shape, () => overlayOf(shape, this.branches(shape))) : shape;
  }

  /** The shapes themselves, their branches and their later stages: all that can hold a mark for one value. */
  readings(shapes: readonly Shape[]): Shape[] {
    const found = new Set<Shape>();
    const add = (given: Shape): void => {
      const shape = this.resolve(given);
      if (found.has(shape) || found.size > 1000) return;
      found.add(shape);
      shape.options.forEach(add);
      shape.later.forEach(add);
    };
    shapes.forEach(add);
    return [...found];
  }

  /** The readings of a child, from those of its parent. */
  childReadings(readings: readonly Shape[], key: Key): Shape[] {
    return this.readings(readings.map((shape) => childOf(shape, key)).filter((child) => child.declared));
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
    return this.#holdsMark(shape, "secret");
  }

  holdsExposed(shape: Shape): boolean {
    return this.#holdsMark(shape, "exposed");
  }

  #holdsMark(root: Shape, mark: "secret" | "exposed"): boolean {
    return cached(this.#holds[mark], root, () => {
      const seen = new Set<Shape>();
      const holds = (given: Shape, lazySteps: number): boolean => {
        if (seen.has(given) || lazySteps > MOST_LAZY_STEPS) return false;
        seen.add(given);
        const shape = this.resolve(given);
        const isNamed = (key: Key | undefined) =>
          mark === "secret" && typeof key === "string" && secretNames().readsAsSecret(key);
        const steps = lazySteps + (given.lazy ? 1 : 0);
        return shape[mark] || partsOf(shape).some(([key, part]) => isNamed(key) || holds(part, steps));
      };
      return holds(root, 0);
    });
  }

  #remember(shape: Shape, lazy: Lazy): Eventually<Resolved> {
    const call = cached(this.#calls, lazy.id, () => this.#call(lazy, undefined));
    const step = andThen(call, (inner) => {
      const resolved = stepOf(shape, lazy, inner);
      this.#resolved.set(shape, resolved);
      if (!lazy.usesInput) this.#schemas.set(lazy.id, inner.schema);
      // An overlay that was made while this was unknown lacks its keys.
      if (isPromise(call)) this.#overlays.clear();
      return resolved;
    });
    this.#resolved.set(shape, step);
    return step;
  }

  #through(shape: Shape, lazy: Lazy, call: Eventually<Answer>, input: () => unknown): Eventually<Resolved> {
    return andThen(call, (inner) => this.#further(stepOf(shape, lazy, inner), input));
  }

  #further(first: Resolved, input: (() => unknown) | undefined): Eventually<Resolved> {
    if (!first.shape.lazy) return first;
    return andThen(this.follow(first.shape, input), ({ shape, schemas }) => ({
      shape,
      schemas: new Map([...first.schemas, ...schemas]),
    }));
  }

  #call(lazy: Lazy, input: unknown): Eventually<Answer> {
    return andThen(
      outcomeOf(() => lazy.get(input), this.canWait),
      (outcome) => {
        if (outcome.state === "refused") throw asyncSchemaFault();
        // A function that throws will do so again in validation, where that is reported.
        return { schema: outcome.state === "done" ? outcome.value : undefined };
      },
    );
  }
}

interface Answer {
  readonly schema: unknown;
}

function stepOf(outer: Shape, lazy: Lazy, { schema }: Answer): Resolved {
  const shape = schema === undefined ? { ...ANY, checked: true } : lazy.describe(schema);
  return { shape: withTraitsOf(outer, shape), schemas: new Map([[lazy.id, schema]]) };
}
