import { once } from "../base/value.js";
import { andThen } from "../base/waiting.js";
import { intersectionOf, unionOf } from "./combine.js";
import { ANY, Keys, type Shape } from "./shape.js";
import { branchesOf, type Hook, INLAY, type Marks, mayBeAbsent, type Node } from "./valibot.js";

const shapes = new WeakMap<Node, Shape>();

/** Reads a valibot schema. To support another library, this is the function to extend. */
export function shapeOf(node: Node): Shape {
  let shape = shapes.get(node);
  if (!shape) {
    const marks = node[INLAY];
    // A pipe copies its first schema's fields, marks included, so it has to be asked for first.
    const body = node.pipe ? ofPipe(node, node.pipe) : marks?.hook ? ofHook(marks.hook) : ofType(node);
    const messages = typeof node.message === "string" ? [...body.messages, node.message] : body.messages;
    shape = { ...(marks ? marked(body, marks) : body), node, messages, optional: mayBeAbsent(node) };
    shapes.set(node, shape);
  }
  return shape;
}

function marked(shape: Shape, marks: Marks): Shape {
  return {
    ...shape,
    secret: shape.secret || marks.secret === true,
    restart: shape.restart || marks.restart === true,
    aliases: [...new Set([...shape.aliases, ...(marks.aliases ?? [])])],
    variables: [...new Set([...shape.variables, ...(marks.variables ?? [])])],
  };
}

/** valibot would take an async part's promise for its result, and pass whatever is in it. */
function checkAsync(parent: Node, part: Node): void {
  if (part.async && !parent.async) {
    const name = parent.pipe ? "pipe" : parent.type.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    throw new TypeError(`the schema has an async part inside v.${name}(); use v.${name}Async() there`);
  }
}

function ofPipe(node: Node, pipe: readonly Node[]): Shape {
  let shape = ANY;
  /** Whether the value is still the input, and nothing has been said of its type. */
  let open = true;
  for (const item of pipe) {
    checkAsync(node, item);
    if (item.kind === "schema") {
      const next = shapeOf(item);
      const later = { hooked: true, secret: shape.secret || next.secret, later: [...shape.later, next] };
      shape = open ? next : { ...shape, ...later };
      open &&= next.kind === "any" && !next.hooked && !next.secret;
    } else if (item.kind === "transformation") open = false;
    const description = item.description ?? item.metadata?.description ?? (shape.description ? undefined : item.title);
    if (typeof description === "string") shape = { ...shape, description };
    if (typeof item.message === "string") shape = { ...shape, messages: [...shape.messages, item.message] };
  }
  return shape;
}

function ofHook(hook: Hook): Shape {
  switch (hook.kind) {
    case "after":
      return { ...shapeOf(hook.inner), hooked: true };
    case "fromFile":
      return { ...shapeOf(hook.inner), hooked: true, fromFile: "yes" };
    case "before":
    case "wrap": {
      const inner = shapeOf(hook.inner);
      return { ...inner, hooked: true, raw: true, fromFile: inner.fromFile || inner.lazy ? "maybe" : undefined };
    }
    case "plain":
      return { ...ANY, hooked: true };
    case "type":
      return { ...shapeOf(hook.accepts), hooked: true, label: hook.label };
  }
}

function ofType(node: Node): Shape {
  const part = (child: Node) => {
    checkAsync(node, child);
    return shapeOf(child);
  };
  const { type } = node;
  if (node.wrapped) return ofWrapper(node, part(node.wrapped));
  switch (type) {
    case "string":
    case "number":
    case "bigint":
    case "boolean":
    case "date":
      return { ...ANY, kind: type };
    case "null":
      return { ...ANY, kind: "literal", literals: [null] };
    case "undefined":
    case "void":
    case "never":
      return { ...ANY, kind: "literal" };
    case "literal":
      return { ...ANY, kind: "literal", literals: [node.literal] };
    case "picklist":
    case "enum":
      return { ...ANY, kind: "literal", literals: node.options ?? [] };
    case "object":
    case "loose_object":
    case "strict_object":
    case "object_with_rest":
    case "record": {
      const entries = () => Object.entries(node.entries ?? {}).map(([key, entry]) => [key, part(entry)] as const);
      const rest = node.rest ?? node.value;
      return {
        ...ANY,
        kind: "object",
        // Put off, since an entry may be a getter that leads back here.
        keys: once(() => new Keys(new Map(entries()))),
        rest: rest ? part(rest) : type === "loose_object" ? ANY : undefined,
        strict: type === "strict_object",
      };
    }
    case "array":
    case "tuple":
    case "loose_tuple":
    case "strict_tuple":
    case "tuple_with_rest": {
      const rest = node.rest ?? node.item;
      const item = rest ? part(rest) : type === "loose_tuple" ? ANY : undefined;
      return { ...ANY, kind: "list", items: node.items?.map(part) ?? [], item, strict: type === "strict_tuple" };
    }
    case "union":
    case "variant":
      return unionOf(branchesOf(node).map(part), typeof node.key === "string" ? node.key : undefined);
    case "intersect":
      return branchesOf(node).map(part).reduce(intersectionOf, ANY);
    case "lazy": {
      // A lazy schema's getter gives a schema, or a promise of one.
      const get = (input: unknown) => andThen(node.getter?.(input), (inner) => part(inner as Node));
      return { ...ANY, kind: "lazy", lazy: { usesInput: node.getter?.length !== 0, get } };
    }
    default:
      return ANY;
  }
}

function ofWrapper(node: Node, inner: Shape): Shape {
  if (node.type === "nullable") return { ...inner, nullable: true };
  if (node.type.startsWith("non_")) {
    const nullable = inner.nullable && node.type === "non_optional";
    return { ...inner, nullable, default: node.type === "non_nullable" ? inner.default : undefined };
  }
  // A default that may have to be waited for is left to valibot.
  const given = node.async && typeof node.default === "function" ? undefined : node.default;
  const nullable = inner.nullable || node.type === "nullish";
  return { ...inner, nullable, default: given === undefined ? inner.default : given };
}
