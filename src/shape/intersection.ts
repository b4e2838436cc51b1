import { once } from "../base/value.js";
import { ANY, Keys, type Shape, withTraitsOf } from "./shape.js";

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
