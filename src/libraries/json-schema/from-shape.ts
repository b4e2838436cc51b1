import { publicDefault } from "../../model/secrets/defaults.js";
import { isSecretUnder } from "../../model/secrets/names.js";
import { ANY, type Shape, withTraitsOf } from "../../model/shape/shape.js";
import type { Trail } from "../../model/shape/view.js";
import { SchemaView, trailBelow } from "../../model/shape/view.js";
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
  /** Defaults are left out. */
  readonly secret: boolean;
}

/** The JSON Schema of a shape that is a part of `schema`. */
export function jsonSchemaOf(
  root: Shape,
  schema: AnySchema,
  { forFiles, target, isContent, secret: isAllSecret }: Wanted,
): Table {
  const view = new SchemaView(true);
  const definitions: Record<string, Table> = {};
  /** What is being written, or has become a definition. */
  const open = new Set<unknown>();
  const names = new Map<unknown, string>();

  function write(given: Shape, inSecret: boolean, trail: Trail, takesPath = true): Table {
    const below = trailBelow(trail, given);
    if (!below) return {};
    // Which schema applies may depend on the value.
    const whole = given.lazy?.usesInput ? withTraitsOf(given, ANY) : view.resolve(given);
    const shape = whole.notes.input ?? whole;
    const secret = inSecret || whole.marks.secret;
    const { title, examples, deprecated, description: _, ...keywords } = keywordsFor(shape, schema);
    const body = { ...guarded(shape, secret, below), ...keywords };
    const others = [
      ...(shape.fromFile === "yes" && takesPath ? [{ type: "string", format: "file-path" }] : []),
      ...(shape.nullable ? [{ type: "null" }] : []),
    ];
    const { description } = whole.notes;
    return {
      ...(shape.habits.forgiving && !forFiles ? {} : others.length > 0 ? { anyOf: [body, ...others] } : body),
      ...{ title, description: description === title && isValibot(schema) ? undefined : description, deprecated },
      ...(!secret && { examples, default: publicDefault(whole) }),
    };
  }

  /** An object, list or union that leads back to itself becomes a definition. */
  function guarded(shape: Shape, secret: boolean, trail: Trail): Table {
    if (shape.notes.type) return {};
    if (!/^(?:object|list|union)$/.test(shape.kind)) return bodyOf(shape, secret, trail);
    const id =
      shape.kind === "object"
        ? shape.keys
        : shape.kind === "union"
          ? shape.options
          : shape.items.length > 0
            ? shape.items
            : shape.item;
    if (open.has(id)) return { $ref: `#/$defs/${cached(names, id, () => String(names.size))}` };
    open.add(id);
    const body = bodyOf(shape, secret, trail);
    const name = names.get(id);
    if (name === undefined) open.delete(id);
    else definitions[name] = body;
    return body;
  }

  function bodyOf(shape: Shape, secret: boolean, trail: Trail): Table {
    const below = (child: Shape, key = "") =>
      write(child, secret || isSecretUnder(key, child.kind === "string" ? publicDefault(child) : {}), trail);
    const { kind, literals, items, item, rest, restKey, strict } = shape;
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
        return shape.options.length > 0 ? { anyOf: shape.options.map((option) => below(option)) } : { not: {} };
      case "list": {
        const others = item ? below(item) : !strict;
        if (items.length === 0) return { type: "array", items: others };
        const leading = items.map((one) => below(one));
        const minItems = items.findLastIndex((one) => !one.optional) + 1;
        return {
          type: "array",
          minItems,
          ...(target === "draft-07"
            ? { items: leading, additionalItems: others }
            : { prefixItems: leading, items: others }),
        };
      }
      case "object": {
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
          ...(restKey?.kind === "string" && restKey.habits.checked && { propertyNames: below(restKey) }),
          ...((rest || strict) && { additionalProperties: rest ? below(rest) : false }),
        };
      }
      default:
        return {};
    }
  }

  const body = write(root, isAllSecret, [], !isContent);
  const $schema =
    target === "draft-07" ? "http://json-schema.org/draft-07/schema#" : "https://json-schema.org/draft/2020-12/schema";
  return asJson({ ...body, ...(names.size > 0 && { $defs: definitions }), $schema });
}
