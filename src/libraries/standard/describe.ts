import { intersectionOf, unionOf } from "../../model/shape/combine.js";
import { ANY, CHECKED, objectOf, type Shape, withNotes } from "../../model/shape/shape.js";
import { cached, isTable, own, type Table, tableOf } from "../../model/value.js";

/** Reads a JSON Schema as shapes. It only guides conversion and names: the library still has the last word. */
export function shapeOfJsonSchema(root: Table): Shape {
  const shapes = new Map<Table, Shape>();

  function shapeOf(schema: unknown): Shape {
    if (!isTable(schema)) return ANY;
    return cached(shapes, schema, () => {
      const { description, default: given } = schema;
      const body = bodyOf(schema);
      const rules = [schema];
      return {
        ...withNotes(body, typeof description === "string" ? { description, rules } : { rules }),
        // The library puts in its own default. This one is for layers to merge over.
        defaults: given === undefined ? body.defaults : [{ get: () => given, computed: false, output: true }],
      };
    });
  }

  function bodyOf(schema: Table): Shape {
    const { $ref, type, anyOf, oneOf, allOf } = schema;
    if (typeof $ref === "string") {
      const get = () => $ref.split("/").slice(1).map(unescaped).reduce<unknown>(own, root);
      return { ...ANY, kind: "lazy", lazy: { id: schema, usesInput: false, get, describe: shapeOf } };
    }
    const literals = "const" in schema ? [schema.const] : schema.enum;
    if (Array.isArray(literals)) return { ...ANY, kind: "literal", literals };
    const branches =
      anyOf ?? oneOf ?? (Array.isArray(type) ? type.map((one) => ({ ...schema, type: one })) : undefined);
    if (Array.isArray(branches)) return ofBranches(branches.map(shapeOf));
    const parts = Array.isArray(allOf) ? allOf.map(shapeOf) : [];
    return (parts.length > 0 && !type ? parts : [ofType(schema), ...parts]).reduce(intersectionOf);
  }

  function ofType(schema: Table): Shape {
    const { type, properties, required, additionalProperties, patternProperties, prefixItems, items } = schema;
    if (type === "string" || type === "number" || type === "boolean" || type === "date" || type === "bigint")
      return { ...CHECKED, kind: type };
    if (type === "integer") return { ...CHECKED, kind: "number" };
    if (type === "null") return { ...ANY, kind: "literal", literals: [null] };
    if (type === "array") {
      const leading = Array.isArray(prefixItems) ? prefixItems.map(shapeOf) : [];
      return { ...ANY, kind: "list", items: leading, item: shapeOf(items) };
    }
    if (type !== "object") return CHECKED;
    const entries = Object.entries(isTable(properties) ? properties : {});
    const isRequired = (key: string) => Array.isArray(required) && required.includes(key);
    const others = [additionalProperties, ...Object.values(tableOf(patternProperties))].find(
      (one) => isTable(one) && Object.keys(one).length > 0,
    );
    const rest = others ? shapeOf(others) : entries.length === 0 ? { ...ANY } : undefined;
    const entryOf = ([key, entry]: [string, unknown]) =>
      [key, { ...shapeOf(entry), optional: !isRequired(key) }] as const;
    return objectOf(() => entries.map(entryOf), { rest });
  }

  return shapeOf(root);
}

const unescaped = (step: string) => decodeURIComponent(step).replaceAll("~1", "/").replaceAll("~0", "~");

/** JSON Schema has no word for a nullable type or a variant, so they are told by their form. */
function ofBranches(branches: readonly Shape[]): Shape {
  const others = branches.filter(({ literals }) => literals.length !== 1 || literals[0] !== null);
  const nullable = others.length < branches.length;
  const [only] = others;
  if (only && others.length === 1) return { ...only, nullable };
  const isTag = (key: string) => others.every((branch) => branch.keys().entries.get(key)?.kind === "literal");
  const tag = [...(only?.keys().entries.keys() ?? [])].find(isTag);
  return { ...unionOf(others, undefined, tag), nullable };
}
