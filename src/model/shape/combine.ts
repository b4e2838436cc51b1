import { cached, once } from "../value.js";
import {
  ANY,
  childOf,
  joinMarks,
  Keys,
  type Shape,
  UNDECLARED,
  withBehavior,
  withMarks,
  withTraitsOf,
} from "./shape.js";

/** One of several shapes. */
export function unionOf(options: readonly Shape[], union?: unknown, discriminator?: string): Shape {
  return {
    ...ANY,
    kind: "union",
    options,
    union,
    discriminator,
    optional: options.some((option) => option.optional),
    marks: {
      ...options.reduce((marks, option) => joinMarks(marks, option.marks), ANY.marks),
      deprecated: options.every((option) => option.marks.deprecated) ? options[0]?.marks.deprecated : undefined,
      exposed: options.length > 0 && options.every((option) => option.marks.exposed),
    },
    notes: { rules: [], messages: options.flatMap((option) => option.notes.messages) },
    fromFile: options.some((option) => option.fromFile || option.lazy) ? "maybe" : undefined,
  };
}

/** A pipe: the first stage that says something of the input describes it, and the others come `later`. */
export function pipeOf(first: Shape, next: Shape, isChanged: boolean): Shape {
  const isOpen = !isChanged && first.kind === "any" && !first.behavior.helper && !first.behavior.forgiving;
  if (isOpen) return { ...withTraitsOf(first, next), optional: next.optional };
  const { secret, notSecret = false, exposed } = next.marks;
  return {
    ...withBehavior(withMarks(first, { secret, notSecret, exposed }), { checked: true, reshapes: true }),
    later: [...first.later, next],
  };
}

/** A union's children as they are before a branch is chosen: each is what any of `branches` would have there. */
export function overlayOf(union: Shape, branches: readonly Shape[]): Shape {
  const anyOf = (key: string | number) => {
    const children = [...new Set(branches.map((branch) => childOf(branch, key)))].filter((child) => child.declared);
    return children.length > 1 ? unionOf(children) : children[0];
  };
  const names = new Set(branches.flatMap((branch) => [...branch.keys().entries.keys()]));
  const length = Math.max(0, ...branches.map((branch) => branch.items.length));
  return {
    ...withMarks(union, { secret: branches.some((branch) => branch.marks.secret) }),
    keys: once(() => new Keys(new Map([...names].map((name) => [name, anyOf(name) ?? UNDECLARED])))),
    rest: anyOf("\0"),
    items: Array.from({ length }, (_, index) => anyOf(index) ?? UNDECLARED),
    item: anyOf(length),
  };
}

/** Both of two shapes. A union among them comes to the top, so that each of its branches is whole. */
export function intersectionOf(a: Shape, b: Shape): Shape {
  const { lazy } = a;
  if (lazy) return { ...a, lazy: { ...lazy, describe: (schema) => intersectionOf(lazy.describe(schema), b) } };
  if (a.kind === "union") {
    return { ...a, options: a.options.map((option) => ({ ...intersectionOf(option, b), schema: option.schema })) };
  }
  if (b.lazy || b.kind === "union" || (a.kind === "any" && b.kind !== "any")) return intersectionOf(b, a);

  // Beside a schema that takes anything, no key is dropped at any depth.
  if (b.kind === "any" && (a.kind === "object" || a.kind === "list"))
    return { ...withBehavior(withTraitsOf(b, opened(a)), { checked: true }), optional: a.optional && b.optional };
  const both = (x: Shape | undefined, y: Shape | undefined) => (x && y ? intersectionOf(x, y) : (x ?? y));
  const keys = once(() => {
    const names = new Set([...a.keys().entries.keys(), ...b.keys().entries.keys()]);
    const entry = (name: string) => both(a.keys().entries.get(name), b.keys().entries.get(name)) ?? ANY;
    return new Keys(new Map([...names].map((name) => [name, withBehavior(entry(name), { shared: true })])));
  });
  const length = Math.max(a.items.length, b.items.length);
  return {
    ...withBehavior(withTraitsOf(b, a), { checked: true, reshapes: true }),
    optional: a.optional && b.optional,
    defaults: [...a.defaults, ...b.defaults],
    strict: a.strict && b.strict,
    keys,
    rest: both(a.rest, b.rest),
    items: Array.from({ length }, (_, at) => both(a.items[at] ?? a.item, b.items[at] ?? b.item) ?? ANY),
    item: both(a.item, b.item),
  };
}

const openedShapes = new WeakMap<Shape, Shape>();

function opened(shape: Shape): Shape {
  const inner = (part: Shape): Shape =>
    part.kind === "object" || part.kind === "list"
      ? opened(part)
      : part.kind === "union"
        ? { ...part, options: part.options.map(inner) }
        : part;
  return cached(openedShapes, shape, () => ({
    ...shape,
    strict: false,
    keys: once(() => new Keys(new Map([...shape.keys().entries].map(([key, entry]) => [key, inner(entry)])))),
    rest: shape.kind === "object" ? (shape.rest ? inner(shape.rest) : ANY) : undefined,
    items: shape.items.map(inner),
    item: shape.item && inner(shape.item),
  }));
}

/** A `Set` of `content`, or with `key` a `Map`. */
export function collectionOf(content: Shape, key?: Shape): Shape {
  return key
    ? {
        ...ANY,
        kind: "object",
        rest: content,
        restKey: key,
        behavior: { checked: true, reshapes: true, collection: "map" },
      }
    : { ...ANY, kind: "list", item: content, behavior: { checked: true, reshapes: true, collection: "set" } };
}
