import { publicDefault } from "../../model/secrets/defaults.js";
import { readsAsSecret } from "../../model/secrets/names.js";
import type { Shape } from "../../model/shape/shape.js";
import { MOST_LAZY_STEPS, SchemaView } from "../../model/shape/view.js";
import { TIME_PATTERNS } from "../../model/time.js";
import type { Table } from "../../model/value.js";
import { withUsablePatterns } from "./convert.js";

export interface Wanted {
  /** Describes what one file may hold, as opposed to the merged input. */
  readonly forFiles: boolean;
  readonly target: "draft-07" | "draft-2020-12";
  /** This is the content of an included file, so a path cannot stand for it. */
  readonly isContent: boolean;
  /** Defaults are left out. */
  readonly secret: boolean;
}

/** The JSON Schema of a shape, for the libraries other than valibot. */
export function jsonSchemaOf(root: Shape, { forFiles, target, isContent, secret: isAllSecret }: Wanted): Table {
  const view = new SchemaView(false);
  const definitions: Record<string, Table> = {};
  /** The objects, lists and unions that are being written, each with its name if something inside leads back to it. */
  const open = new Map<unknown, string | undefined>();
  let count = 0;

  function write(given: Shape, inSecret: boolean, lazySteps: number, takesPath = true): Table {
    if (lazySteps > 2 * MOST_LAZY_STEPS) return {};
    const shape = view.resolve(given);
    const secret = inSecret || shape.secret;
    const { description, nullable, fromFile, forgiving } = shape;
    const { title, examples, deprecated, ...keywords } = shape.keywords?.() ?? {};
    const body = { ...guarded(shape, secret, lazySteps + (given.lazy ? 1 : 0)), ...keywords };
    const others = [
      ...(fromFile === "yes" && takesPath ? [{ type: "string", format: "file-path" }] : []),
      ...(nullable ? [{ type: "null" }] : []),
    ];
    const notes = { title, description, deprecated, ...(!secret && { examples, default: publicDefault(shape) }) };
    return { ...(forgiving && !forFiles ? {} : others.length > 0 ? { anyOf: [body, ...others] } : body), ...notes };
  }

  function guarded(shape: Shape, secret: boolean, lazySteps: number): Table {
    const id = shape.kind === "object" ? shape.keys : shape.kind === "list" ? shape.items : shape.options;
    if (!/^(?:object|list|union)$/.test(shape.kind) || shape.jsonSchema) return bodyOf(shape, secret, lazySteps);
    if (open.has(id)) {
      open.set(id, open.get(id) ?? String(count++));
      return { $ref: `#/$defs/${open.get(id)}` };
    }
    open.set(id, undefined);
    const body = bodyOf(shape, secret, lazySteps);
    const name = open.get(id);
    open.delete(id);
    if (name !== undefined) definitions[name] = body;
    return body;
  }

  function bodyOf(shape: Shape, secret: boolean, lazySteps: number): Table {
    const below = (child: Shape, key = "") => write(child, secret || readsAsSecret(key), lazySteps);
    const { kind, literals, items, item, rest, restKey, strict } = shape;
    if (shape.jsonSchema) return structuredClone(shape.jsonSchema);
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
        return literals.length === 0
          ? { not: {} }
          : literals.length === 1
            ? { const: literals[0] }
            : { enum: [...literals] };
      case "union":
        return { anyOf: shape.options.map((option) => below(option)) };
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
          ...((rest || strict) && { additionalProperties: rest ? below(rest) : false }),
        };
      }
      default:
        return {};
    }
  }

  const body = write(root, isAllSecret, 0, !isContent);
  const $schema =
    target === "draft-07" ? "http://json-schema.org/draft-07/schema#" : "https://json-schema.org/draft/2020-12/schema";
  return withUsablePatterns({ ...body, ...(count > 0 && { $defs: definitions }), $schema });
}
