import { publicDefault } from "../../model/secrets/defaults.js";
import { readsAsSecret } from "../../model/secrets/names.js";
import { type Helper, INLAY } from "../../model/shape/marks.js";
import { TIME_PATTERNS } from "../../model/time.js";
import { mapValues, type Table } from "../../model/value.js";
import { shapeOf } from "../valibot/describe.js";
import { branchesOf, defaultsOf, innerOf, isValibot, type Node } from "../valibot/internals.js";

const OPEN: Node = { kind: "schema", type: "any" };
const metadata = (json: Table): Node => ({ kind: "metadata", type: "metadata", metadata: json });
const piped = (type: string, ...pipe: Node[]): Node => ({ kind: "schema", type, pipe });
const literally = (json: Table) => piped("any", OPEN, metadata(json));

/** Lazy schemas can go on for ever without repeating themselves. Past this many in a row, the rest is left open. */
const MOST_LAZY_STEPS = 8;

/** Transformations that only concern TypeScript. */
const INERT = ["readonly", "brand", "flavor"];

/** Actions that give a `format` or a `pattern`. */
const isFormat = ({ type, requirement }: Node) =>
  requirement instanceof RegExp || /^(?:url|starts_with|ends_with|includes)$/.test(type);

interface Context {
  /** Defaults are left out. */
  readonly secret: boolean;
  readonly lazySteps: number;
  /** This is the content of an included file, so a path cannot stand for it. */
  readonly content: boolean;
}

/** Rewrites a schema as one that @valibot/to-json-schema converts in full, and that describes only the input. */
export class Simplifier {
  readonly #lazies = new Map<unknown, Node>();
  readonly #open = new Set<unknown>();

  /** `forFiles` describes what one file may hold, as opposed to the merged input. */
  constructor(private readonly forFiles: boolean) {}

  root(node: Node, content: boolean, secret: boolean): Node {
    return this.#node(node, { secret, lazySteps: 0, content });
  }

  #node(node: Node, outer: Context): Node {
    const context = { ...outer, secret: outer.secret || shapeOf(node).secret };
    const helper = node[INLAY]?.helper;
    const body = node.pipe
      ? this.#pipe(node.pipe, context)
      : helper
        ? this.#helper(node, helper, context)
        : this.#type(node, context);
    // The converter goes by `type` to tell whether a key is required.
    if (node.fallback === undefined) return piped(node.type, body);
    const notes = body.pipe?.filter((item) => item.kind === "metadata") ?? [];
    return this.forFiles ? piped("optional", body) : piped("optional", OPEN, ...notes);
  }

  #pipe(pipe: readonly Node[], context: Context): Node {
    const flat = (items: readonly Node[]): Node[] => items.flatMap((item) => (item.pipe ? flat(item.pipe) : [item]));
    const kept: Node[] = [];
    let base: Node | undefined;
    let changed = false;
    for (const item of flat(pipe)) {
      if (item.kind === "schema") {
        const helper = item[INLAY]?.helper;
        if (!base || (!changed && /^(?:any|unknown)$/.test(base.type))) base = item;
        else if (helper?.kind === "type" && helper.jsonSchema.type === "string") kept.push(metadata(helper.jsonSchema));
        changed ||= helper !== undefined;
      } else if (item.kind === "transformation") changed ||= !INERT.includes(item.type);
      // A bound on a changed value says nothing of the input.
      else if (item.kind === "metadata" || !changed || isFormat(item)) kept.push(item);
    }
    return piped("any", this.#node(base ?? OPEN, context), ...kept);
  }

  #helper(node: Node, helper: Helper<Node>, context: Context): Node {
    if (helper.kind === "type") return literally(structuredClone(helper.jsonSchema));
    if ("jsonSchemaInput" in helper && helper.jsonSchemaInput) return this.#node(helper.jsonSchemaInput, context);
    if (helper.kind === "plain") return OPEN;
    const inner = this.#node(innerOf(node, helper.inner), context);
    if (helper.kind !== "fromFile" || context.content) return inner;
    const { description } = shapeOf(helper.inner);
    const either = {
      kind: "schema",
      type: "union",
      options: [literally({ type: "string", format: "file-path" }), inner],
    };
    return piped("any", either, metadata(description === undefined ? {} : { description }));
  }

  #type(node: Node, context: Context): Node {
    const same = (inner: Node) => this.#node(inner, context);
    const below = (inner: Node | undefined) => inner && this.#node(inner, { ...context, content: false });
    const { kind, type } = node;
    if (node.wrapped) {
      if (type === "non_optional") return same(node.wrapped);
      if (type.startsWith("non_")) return piped("any", same(node.wrapped), metadata({ not: { type: "null" } }));
      const given = context.secret ? undefined : publicDefault(shapeOf(node), defaultsOf(node));
      return { kind, type, wrapped: same(node.wrapped), default: given };
    }
    if (node.entries) return this.#object(node, node.entries, context);
    switch (type) {
      case "bigint":
        return literally({ anyOf: [{ type: "integer" }, { type: "string", pattern: "^[+-]?\\d+$" }] });
      case "date":
        return literally({ type: "string", format: "date-time", pattern: TIME_PATTERNS["date-time"] });
      case "undefined":
      case "void":
        return { kind, type: "never" };
      case "picklist":
      case "enum":
        return node.options?.length ? { kind, type, options: [...new Set(node.options)] } : { kind, type: "never" };
      case "union":
      case "variant":
      case "intersect":
        // A variant would become `oneOf`, which fails when a partial object fits two branches.
        return node.options?.length
          ? { kind, type: type === "variant" ? "union" : type, options: branchesOf(node).map(same) }
          : { kind, type: "never" };
      case "lazy":
        return this.#lazy(node, context);
      default: {
        const key = typeof node.key === "object" ? below(node.key) : undefined;
        const parts = {
          key,
          value: below(node.value),
          item: below(node.item),
          rest: below(node.rest),
          items: node.items?.map(below),
        };
        return { kind, type, literal: node.literal, ...parts } as Node;
      }
    }
  }

  #object(node: Node, entries: NonNullable<Node["entries"]>, context: Context): Node {
    // An entry can be a getter that leads back to its own object.
    if (this.#open.has(entries)) return this.#reference(entries, context, () => ({ ...node, entries: { ...entries } }));
    this.#open.add(entries);
    const below = (entry: Node, key = "") =>
      this.#node(entry, { ...context, content: false, secret: context.secret || readsAsSecret(key) });
    const simple = mapValues(entries, below);
    for (const [name, { key, deprecated }] of this.forFiles ? shapeOf(node).keys().aliases : []) {
      const notes = deprecated ? { deprecated: true, description: `Deprecated: use "${key}".` } : {};
      simple[name] = piped("optional", simple[key] ?? OPEN, metadata(notes));
    }
    this.#open.delete(entries);
    return { kind: node.kind, type: node.type, entries: simple, ...(node.rest && { rest: below(node.rest) }) };
  }

  #lazy({ getter }: Node, context: Context): Node {
    // Which schema applies depends on the value.
    if (!getter || getter.length > 0) return OPEN;
    return this.#reference(getter, context, () => {
      try {
        const inner = getter(undefined);
        return isValibot(inner) ? inner : OPEN;
      } catch {
        return OPEN;
      }
    });
  }

  #reference(id: unknown, context: Context, get: () => Node): Node {
    if (context.lazySteps >= MOST_LAZY_STEPS) return this.#lazies.get(id) ?? OPEN;
    const getter = () => this.#node(get(), { ...context, content: false, lazySteps: context.lazySteps + 1 });
    const lazy = this.#lazies.get(id) ?? { kind: "schema", type: "lazy", getter };
    this.#lazies.set(id, lazy);
    return lazy;
  }
}
