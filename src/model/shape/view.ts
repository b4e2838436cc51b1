import type { Key, Path } from "../path.js";
import { cached } from "../value.js";
import { abandon, type Eventually, isPromise } from "../waiting.js";
import { overlayOf } from "./combine.js";
import { Lazies, type Resolved } from "./lazies.js";
import { ANY, childOf, type Shape, withTraitsOf } from "./shape.js";

/** Stands for every key of a record, or every element of a list, in the paths that `walk` gives. */
export const EACH = Symbol("each");

export type Pattern = readonly (Key | typeof EACH)[];

export function isExact(pattern: Pattern): pattern is Path {
  return !pattern.includes(EACH);
}

/** The lazy schemas and the objects on the way down to a shape. An object is known by its keys. */
export type Trail = readonly string[];

/**
 * The trail below a shape, or `undefined` where a descent has to stop. A function can make each level of a recursive
 * schema afresh, in a lazy schema or in a getter, so that it goes on for ever and no shape comes twice.
 */
export function trailBelow(trail: Trail, shape: Shape): Trail | undefined {
  const isLazy = shape.lazy !== undefined || shape.options.some((option) => option.lazy);
  const step = isLazy ? "" : shape.options.reduce((keys, option) => keys + option.keys().id(), shape.keys().id());
  if (!isLazy && step === "") return trail;
  return trail.filter((other) => other === step).length < (isLazy ? 6 : 5) ? [...trail, step] : undefined;
}

const NO_SCHEMAS = new Map<unknown, unknown>();

/** The questions about shapes that need lazy ones resolved. One serves one load. */
export class SchemaView {
  readonly #overlays = new Map<Shape, Shape>();
  readonly #lazies: Lazies;

  constructor(canWait: boolean) {
    // An overlay that was made while a lazy shape was unknown lacks its keys.
    this.#lazies = new Lazies(canWait, () => this.#overlays.clear());
  }

  /** Resolves a lazy shape for a value. Without `input`, a function that asks for the value gets `undefined`. */
  follow(shape: Shape, input?: () => unknown): Eventually<Resolved> {
    const { lazy } = shape;
    if (!lazy) return { shape, schemas: NO_SCHEMAS };
    return this.#lazies.follow(shape, lazy, input);
  }

  /** The shape itself, or what a lazy one stands for. One that is still being waited for counts as anything. */
  resolve(shape: Shape): Shape {
    if (!shape.lazy) return shape;
    const resolved = this.follow(shape);
    if (!isPromise(resolved)) return resolved.shape;
    abandon(resolved);
    return withTraitsOf(shape, ANY);
  }

  /** The schema that a lazy one gave, if it does not depend on the value. */
  schemaOf(id: unknown): unknown {
    return this.#lazies.schemas.get(id);
  }

  /** The async lazy schemas that have been asked for and have not answered yet, if there are any. */
  waiting(): Promise<unknown> | undefined {
    const waiting = [...this.#lazies.resolved.values()].filter(isPromise);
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
    const step = (given: Shape, path: Pattern, trail: Trail): void => {
      const steps = trailBelow(trail, given);
      if (!steps) return;
      const shape = this.overlay(this.resolve(given));
      if (visit(shape, path) === false || above.has(given)) return;
      above.add(given);
      for (const [key, entry] of shape.keys().entries) step(entry, [...path, key], steps);
      for (const [index, item] of shape.items.entries()) step(item, [...path, index], steps);
      for (const other of [shape.rest, shape.item]) if (other && other !== ANY) step(other, [...path, EACH], steps);
      above.delete(given);
    };
    step(root, [], []);
  }
}
