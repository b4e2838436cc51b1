import { UsageFault } from "../../model/issues/finding.js";
import { foreignShape } from "../../model/shape/check.js";
import { collectionOf, intersectionOf, pipeOf, unionOf } from "../../model/shape/combine.js";
import { helperShape, INLAY } from "../../model/shape/marks.js";
import { ANY, CHECKED, objectOf, type Shape, withBehavior, withMarks, withNotes } from "../../model/shape/shape.js";
import { cached, once, propertyOf } from "../../model/value.js";
import { branchesOf, changesValue, defaultsOf, innerOf, isValibot, mayBeAbsent, type Node } from "./internals.js";
import { usesInput } from "./probe.js";

const shapes = new WeakMap<Node, Shape>();
const singleShapes = new Map<string, Shape>();

export function shapeOf(node: unknown): Shape {
  if (!isValibot(node)) return foreignShape(node, "valibot");
  return cached(shapes, node, () => {
    const body = bodyOf(node);
    const noted = typeof node.message === "string" ? withNotes(body, { messages: [node.message] }) : body;
    const shape = withMarks("fallback" in node ? withBehavior(noted, { forgiving: true }) : noted, node[INLAY]);
    return { ...shape, schema: node, optional: mayBeAbsent(node) };
  });
}

function bodyOf(node: Node): Shape {
  // A pipe copies its first schema's fields, marks included, so it has to be asked for first.
  if (node.pipe) return ofPipe(node, node.pipe);
  const helper = node[INLAY]?.helper;
  if (!helper) return ofType(node);
  const inner =
    helper.kind === "type" ? helper.accepts : helper.kind === "plain" ? ANY : shapeOf(innerOf(node, helper.inner));
  const input = "jsonSchemaInput" in helper && helper.jsonSchemaInput;
  return withNotes(helperShape(helper, inner), { rules: [node], ...(input && { input: shapeOf(input) }) });
}

/** valibot would take an async part's promise for its result, and pass whatever is in it. */
function checkAsync(parent: Node, part: Node | undefined): void {
  if (part?.async && !parent.async) {
    const name = parent.pipe ? "pipe" : parent.type.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    throw new UsageFault(`the schema has an async part inside v.${name}(); use v.${name}Async() there`);
  }
}

function ofPipe(node: Node, pipe: readonly Node[]): Shape {
  let shape = ANY;
  let isChanged = false;
  for (const [position, item] of pipe.entries()) {
    if (!isValibot(item) && propertyOf(item, "kind") !== "metadata") return foreignShape(item, "valibot");
    checkAsync(node, item);
    const before = shape;
    if (item.kind === "schema") shape = position === 0 ? shapeOf(item) : pipeOf(shape, shapeOf(item), isChanged);
    else if (item.kind !== "metadata") shape = withBehavior(shape, { checked: true });
    isChanged ||= item.kind === "transformation";
    if (changesValue(item)) shape = withBehavior(shape, { reshapes: true });
    const description =
      item.description ?? item.metadata?.description ?? (shape.notes.description ? undefined : item.title);
    shape = withNotes(shape, {
      ...(typeof description === "string" && { description }),
      messages: typeof item.message === "string" ? [item.message] : [],
      // A schema that has come to describe the input has brought its own rules.
      rules:
        item.kind !== "schema" || (shape.later.length > before.later.length && position > 0)
          ? (item.pipe ?? [item])
          : [],
    });
  }
  return shape;
}

function ofType(node: Node): Shape {
  const part = (child: Node | undefined) => {
    checkAsync(node, child);
    return shapeOf(child);
  };
  const { type } = node;
  if (node.wrapped) return ofWrapper(node, part(node.wrapped));
  switch (type) {
    case "any":
    case "unknown":
      return ANY;
    case "string":
    case "bigint":
    case "boolean":
    case "number":
    case "date":
      return cached(singleShapes, type, () => ({ ...ANY, kind: type }));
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
      const rest = node.rest ?? node.value;
      return objectOf(() => Object.entries(node.entries ?? {}).map(([key, entry]) => [key, part(entry)] as const), {
        rest: rest ? part(rest) : type === "loose_object" ? ANY : undefined,
        restKey: typeof node.key === "object" ? part(node.key) : undefined,
        behavior: { drops: ["constructor", "prototype"] },
        strict: type === "strict_object",
      });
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
    case "map":
    case "set":
      return collectionOf(part(node.value), typeof node.key === "object" ? part(node.key) : undefined);
    case "union":
    case "variant":
      return unionOf(branchesOf(node).map(part), node.options, typeof node.key === "string" ? node.key : undefined);
    case "intersect":
      return branchesOf(node)
        .map(part)
        .reduce((both, next, at) => (at === 0 ? next : intersectionOf(both, next)), ANY);
    case "lazy": {
      // A lazy schema's getter gives a schema, or a promise of one.
      const get = (input: unknown) => node.getter?.(input);
      const describe = (schema: unknown) => part(schema as Node);
      const dependsOnInput = once(() => usesInput(node));
      const lazy = {
        id: node.getter,
        get,
        describe,
        get usesInput() {
          return dependsOnInput();
        },
      };
      return { ...ANY, kind: "lazy", lazy };
    }
    default:
      return CHECKED;
  }
}

function ofWrapper(node: Node, inner: Shape): Shape {
  const { type } = node;
  if (type === "nullable") return { ...inner, nullable: true };
  if (type.startsWith("non_")) {
    const nullable = inner.nullable && type === "non_optional";
    const defaults = type === "non_nullable" ? inner.defaults : [];
    return { ...withBehavior(inner, { checked: true }), nullable, defaults };
  }
  // An inner default does not count: valibot never gets that far for an absent key, as under `v.partial`.
  return { ...inner, nullable: inner.nullable || type === "nullish", defaults: defaultsOf(node) };
}
