import { once } from "../base/value.js";
import { andThen } from "../base/waiting.js";
import { ANY, childOf, Keys, type Shape, UNDECLARED, withTraitsOf } from "./shape.js";

/** One of several shapes. */
export function unionOf(options: readonly Shape[], discriminator?: string): Shape {
  return {
    ...ANY,
    kind: "union",
    options,
    discriminator,
    optional: options.some((option) => option.optional),
    secret: options.some((option) => option.secret),
    restart: options.some((option) => option.restart),
    aliases: options.flatMap((option) => option.aliases),
    variables: options.flatMap((option) => option.variables),
    messages: options.flatMap((option) => option.messages),
    fromFile: options.some((option) => option.fromFile || option.lazy) ? "maybe" : undefined,
    hooked: options.some((option) => option.hooked || option.lazy),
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
    ...union,
    secret: union.secret || branches.some((branch) => branch.secret),
    keys: once(() => new Keys(new Map([...names].map((name) => [name, anyOf(name) ?? UNDECLARED])))),
    rest: anyOf("\0"),
    items: Array.from({ length }, (_, index) => anyOf(index) ?? UNDECLARED),
    item: anyOf(length),
  };
}

/** Both of two shapes. */
export function intersectionOf(a: Shape, b: Shape): Shape {
  const { lazy } = a;
  if (lazy) {
    const get = (input: unknown) => andThen(lazy.get(input), (shape) => intersectionOf(shape, b));
    return { ...a, lazy: { usesInput: lazy.usesInput, get } };
  }
  if (a.kind === "union") {
    return { ...a, options: a.options.map((option) => ({ ...intersectionOf(option, b), node: option.node })) };
  }
  if (b.lazy || b.kind === "union" || (a.kind === "any" && b.kind !== "any")) return intersectionOf(b, a);

  const both = (x: Shape | undefined, y: Shape | undefined) => (x && y ? intersectionOf(x, y) : (x ?? y));
  const keys = once(() => {
    const entries = new Map(a.keys().entries);
    for (const [key, shape] of b.keys().entries) entries.set(key, both(entries.get(key), shape) ?? shape);
    return new Keys(entries);
  });
  const optional = a.optional && b.optional;
  return { ...withTraitsOf(b, a), optional, keys, rest: both(a.rest, b.rest), item: both(a.item, b.item) };
}
