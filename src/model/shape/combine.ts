import { once } from "../value.js";
import { ANY, childOf, Keys, type Shape, UNDECLARED, withTraitsOf } from "./shape.js";

/** One of several shapes. */
export function unionOf(options: readonly Shape[], union?: unknown, discriminator?: string): Shape {
  return {
    ...ANY,
    kind: "union",
    options,
    union,
    discriminator,
    optional: options.some((option) => option.optional),
    secret: options.some((option) => option.secret),
    exposed: options.length > 0 && options.every((option) => option.exposed),
    restart: options.some((option) => option.restart),
    aliases: options.flatMap((option) => option.aliases),
    variables: options.flatMap((option) => option.variables),
    messages: options.flatMap((option) => option.messages),
    fromFile: options.some((option) => option.fromFile || option.lazy) ? "maybe" : undefined,
  };
}

/** A pipe: the first stage that says something of the input describes it, and the others come `later`. */
export function pipeOf(first: Shape, next: Shape, isChanged: boolean): Shape {
  const isOpen = !isChanged && first.kind === "any" && !first.helper && !first.forgiving;
  if (isOpen) return { ...withTraitsOf(first, next), optional: next.optional };
  const [secret, exposed] = [first.secret || next.secret, first.exposed || next.exposed];
  return { ...first, checked: true, secret, exposed, later: [...first.later, next] };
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

/** Both of two shapes. A union among them comes to the top, so that each of its branches is whole. */
export function intersectionOf(a: Shape, b: Shape): Shape {
  const { lazy } = a;
  if (lazy) return { ...a, lazy: { ...lazy, describe: (schema) => intersectionOf(lazy.describe(schema), b) } };
  if (a.kind === "union") {
    return { ...a, options: a.options.map((option) => ({ ...intersectionOf(option, b), schema: option.schema })) };
  }
  if (b.lazy || b.kind === "union" || (a.kind === "any" && b.kind !== "any")) return intersectionOf(b, a);

  const both = (x: Shape | undefined, y: Shape | undefined) => (x && y ? intersectionOf(x, y) : (x ?? y));
  const keys = once(() => {
    const names = new Set([...a.keys().entries.keys(), ...b.keys().entries.keys()]);
    const entry = (name: string) => both(a.keys().entries.get(name), b.keys().entries.get(name)) ?? ANY;
    return new Keys(new Map([...names].map((name) => [name, { ...entry(name), shared: true }])));
  });
  const length = Math.max(a.items.length, b.items.length);
  return {
    ...withTraitsOf(b, a),
    optional: a.optional && b.optional,
    defaults: [...a.defaults, ...b.defaults],
    checked: true,
    strict: a.strict && b.strict,
    keys,
    rest: both(a.rest, b.rest),
    items: Array.from({ length }, (_, at) => both(a.items[at] ?? a.item, b.items[at] ?? b.item) ?? ANY),
    item: both(a.item, b.item),
  };
}
