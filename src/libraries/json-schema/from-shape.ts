import type { Key } from "../../model/path.js";
import type { DefaultGuard } from "../../model/secrets/defaults.js";
import { ANY, type Shape, withTraitsOf } from "../../model/shape/shape.js";
import { EACH, SchemaView, type Trail, trailBelow } from "../../model/shape/view.js";
import { TIME_PATTERNS } from "../../model/time.js";
import { asJson, cached, type Table } from "../../model/value.js";
import type { AnySchema } from "../index.js";
import { isValibot } from "../valibot/internals.js";
import { keywordsFor } from "./keywords.js";

export interface Wanted {
  /** Describes what one file may hold, as opposed to the merged input. */
  readonly forFiles: boolean;
  readonly target: "draft-07" | "draft-2020-12";
  /** This is the content of an included file, so a path cannot stand for it. */
  readonly isContent: boolean;
  readonly guard: DefaultGuard;
  /** A key that the schema would drop is an error. */
  readonly isClosed: boolean;
}

/** Writes a child of the shape at hand. With no key, it stands for every entry or element. */
type Below = (child: Shape, key?: Key | typeof EACH) => Table;

/** The JSON Schema of a shape that is a part of `schema`. */
export function jsonSchemaOf(root: Shape, schema: AnySchema, wanted: Wanted): Table {
  const { forFiles, target, isContent, guard: rootGuard, isClosed } = wanted;
  const view = new SchemaView(true);
  const definitions: Record<string, Table> = {};
  /** What is being written, or has become a definition. */
  const open = new Set<unknown>();
  const names = new Map<unknown, string>();

  function write(given: Shape, guard: DefaultGuard, trail: Trail, takesPath = true): Table {
    const below = trailBelow(trail, given);
    if (!below) return {};
    // Which schema applies may depend on the value.
    const whole = given.lazy?.usesInput ? withTraitsOf(given, ANY) : view.resolve(given);
    const shape = whole.notes.input ?? whole;

    const { title, examples, deprecated, description: _, ...keywords } = keywordsFor(shape, schema);
    const body = { ...defined(shape, guard, below), ...keywords };
    const others = [
      ...(shape.fromFile === "yes" && takesPath ? [{ type: "string", format: "file-path" }] : []),
      ...(shape.nullable ? [{ type: "null" }] : []),
    ];
    const { deprecated: advice } = whole.marks;
    const notice = typeof advice === "string" ? `Deprecated: ${advice}` : undefined;
    const description = notice
      ? [whole.notes.description, notice].filter(Boolean).join("\n\n")
      : whole.notes.description;
    return {
      ...(shape.behavior.forgiving && !forFiles ? {} : others.length > 0 ? { anyOf: [body, ...others] } : body),
      ...{ title, description: description === title && isValibot(schema) ? undefined : description },
      ...(advice ? { deprecated: true } : { deprecated }),
      ...(!guard.isSecret && { examples, default: guard.shown(whole) }),
    };
  }

  /** An object, list or union that leads back to itself becomes a definition. */
  function defined(shape: Shape, guard: DefaultGuard, trail: Trail): Table {
    if (shape.notes.type) return {};
    if (!/^(?:object|list|union)$/.test(shape.kind)) return bodyOf(shape, guard, trail);
    const elements = shape.items.length > 0 ? shape.items : shape.item;
    const id = shape.kind === "object" ? shape.keys : shape.kind === "union" ? shape.options : elements;
    if (open.has(id)) return { $ref: `#/$defs/${cached(names, id, () => String(names.size))}` };
    open.add(id);
    const body = bodyOf(shape, guard, trail);
    const name = names.get(id);
    if (name === undefined) open.delete(id);
    else definitions[name] = body;
    return body;
  }

  function bodyOf(shape: Shape, guard: DefaultGuard, trail: Trail): Table {
    const below: Below = (child, key = EACH) => write(child, guard.below(key), trail);
    const { kind, literals } = shape;
    switch (kind) {
      case "string":
      case "number":
      case "boolean":
        return { type: kind };
      case "bigint":
        return { anyOf: [{ type: "integer" }, { type: "string", pattern: "^[+-]?\\d+$" }] };
      case "date":
        return { type: "string", format: "date-time", pattern: TIME_PATTERNS["date-time"] };
      case "literal":
        if (literals.length === 1) return literals[0] === null ? { type: "null" } : { const: literals[0] };
        return literals.length > 0 ? { enum: [...new Set(literals)] } : { not: {} };
      case "union":
        return shape.options.length > 0
          ? { anyOf: shape.options.map((option) => write(option, guard, trail)) }
          : { not: {} };
      case "list":
        return listBody(shape, below);
      case "object":
        return objectBody(shape, below);
      default:
        return {};
    }
  }

  function listBody({ items, item, strict }: Shape, below: Below): Table {
    const others = item ? below(item) : !strict;
    if (items.length === 0) return { type: "array", items: others };
    const leading = items.map(below);
    const minItems = items.findLastIndex((one) => !one.optional) + 1;
    if (target === "draft-07") return { type: "array", minItems, items: leading, additionalItems: others };
    return { type: "array", minItems, prefixItems: leading, items: others };
  }

  function objectBody(shape: Shape, below: Below): Table {
    const { rest, restKey, strict } = shape;
    const { entries, aliases } = shape.keys();
    const properties = Object.fromEntries([...entries].map(([key, entry]) => [key, below(entry, key)]));
    for (const [name, { key, deprecated }] of forFiles ? aliases : [])
      properties[name] = {
        ...properties[key],
        ...(deprecated && { deprecated: true, description: `Deprecated: use "${key}".` }),
      };
    return {
      type: "object",
      properties,
      required: [...entries].filter(([, entry]) => !view.resolve(entry).optional).map(([key]) => key),
      ...(restKey && restKey.literals.length > 0 && { propertyNames: { enum: restKey.literals.map(String) } }),
      ...(restKey?.kind === "string" && restKey.behavior.checked && { propertyNames: below(restKey) }),
      ...((rest || strict || isClosed) && { additionalProperties: rest ? below(rest) : false }),
    };
  }

  const body = write(root, rootGuard, [], !isContent);
  const $schema =
    target === "draft-07" ? "http://json-schema.org/draft-07/schema#" : "https://json-schema.org/draft/2020-12/schema";
  return asJson({ ...body, ...(names.size > 0 && { $defs: definitions }), $schema });
}
