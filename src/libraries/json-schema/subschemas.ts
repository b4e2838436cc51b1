import { isTable, mapValues, type Table } from "../../model/value.js";

type Change = (schema: Table) => Table;

/** A copy of a JSON Schema in which the schemas of the values inside, and its own branches, are changed. */
export function mapSubschemas(schema: Table, inside: Change, branch: Change): Table {
  const apply = (value: unknown, change: Change): unknown => {
    if (Array.isArray(value)) return value.map((item) => apply(item, change));
    return isTable(value) ? change(value) : value;
  };
  return mapValues(schema, (value, keyword) => {
    if (/^(?:items|prefixItems|additionalItems|additionalProperties)$/.test(keyword)) return apply(value, inside);
    if (/^(?:anyOf|oneOf|allOf|propertyNames)$/.test(keyword)) return apply(value, branch);
    if (!isTable(value) || (keyword !== "properties" && keyword !== "$defs")) return value;
    return mapValues(value, (child) => apply(child, keyword === "$defs" ? branch : inside));
  });
}
