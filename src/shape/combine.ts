import { once } from "../base/value.js";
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
