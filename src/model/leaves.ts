import { isTable, mapValues } from "./value.js";

/** A copy of the objects and lists in a value, in which anything else has gone through `change`. */
export function mapLeaves(value: unknown, change: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  return isTable(value) ? mapValues(value, (child) => mapLeaves(child, change)) : change(value);
}
