import { type ConversionConfig, toJsonSchema } from "@valibot/to-json-schema";
import { INLAY } from "../../model/shape/marks.js";
import type { Shape } from "../../model/shape/shape.js";
import type { Table } from "../../model/value.js";
import { changesValue, type Node } from "./internals.js";

/** Actions that give a `format` or a `pattern`. */
const isFormat = ({ type, requirement }: Node) =>
  requirement instanceof RegExp || /^(?:url|starts_with|ends_with|includes)$/.test(type);

/** What a shape's actions say about the input, as JSON Schema keywords: one object for each action. */
export function valibotKeywords({ kind, notes }: Shape): Table[] {
  const type = /^(?:string|number|object)$/.test(kind) ? kind : kind === "list" ? "array" : "any";
  const base = { kind: "schema", type, entries: {}, item: { kind: "schema", type: "any" } };
  let isChanged = false;
  // Each rule is a schema or an action of valibot's.
  return (notes.rules as Node[]).flatMap((rule): Table[] => {
    const helper = rule[INLAY]?.helper;
    // A bound on a changed value says nothing of the input.
    const counts = rule.kind === "metadata" || (rule.kind === "validation" && (!isChanged || isFormat(rule)));
    isChanged ||= helper !== undefined || changesValue(rule);
    if (helper?.kind === "type" && helper !== notes.type && helper.jsonSchema.type === "string")
      return [helper.jsonSchema];
    return counts ? [convert({ ...base, pipe: [base, rule] })] : [];
  });
}

const overrideAction: NonNullable<ConversionConfig["overrideAction"]> = ({ valibotAction, jsonSchema }) => {
  const requirement: unknown = Reflect.get(valibotAction, "requirement");
  if (!(requirement instanceof RegExp)) return undefined;
  const { format: _format, pattern: _pattern, ...rest } = jsonSchema;
  // The formats `time` and `date-time` need seconds and a zone, which these refuse. Their own patterns say it right.
  if (/^iso_(?:date_)?time(?:_second)?$/.test(valibotAction.type)) return { ...rest, pattern: requirement.source };
  // JSON Schema has no flags, and without them the pattern would refuse good values.
  return /[imsy]/.test(requirement.flags) && jsonSchema.pattern !== undefined ? rest : undefined;
};

/** The converter gives up at a second pattern, so it is asked about one action at a time. */
function convert(node: Node): Table {
  // It only reads a schema's fields.
  const schema = node as unknown as Parameters<typeof toJsonSchema>[0];
  const converted = toJsonSchema(schema, { errorMode: "ignore", overrideAction, definitions: {} });
  const { $schema: _, items: _items, properties: _properties, required: _required, type, ...keywords } = converted;
  return type === "integer" ? { type, ...keywords } : keywords;
}
