import { isTable, own } from "../value.js";
import { ANY, childOf, objectOf, type Shape, withBehavior } from "./shape.js";

/** The keys of a value, which name variables when there is no schema. Those that `marked` has marks for count too. */
export function outlineOf(value: unknown, marked: Shape = ANY): Shape {
  if (Array.isArray(value)) {
    const items = value.map((item, index) => outlineOf(item, childOf(marked, index)));
    return { ...ANY, kind: "list", items, item: items[0] ?? ANY };
  }
  const { entries } = marked.keys();
  if (!isTable(value) && entries.size === 0) return marked.fromFile ? ANY : typeOf(value);
  const keys = () => [...new Set([...(isTable(value) ? Object.keys(value) : []), ...entries.keys()])];
  return objectOf(() => keys().map((key) => [key, outlineOf(own(value, key), childOf(marked, key))] as const));
}

/** The type of a value, which a variable or flag takes when no schema says otherwise. */
export function typeOf(value: unknown): Shape {
  return withBehavior(plainTypeOf(value), { inferred: true });
}

function plainTypeOf(value: unknown): Shape {
  if (Array.isArray(value)) {
    const uniform = typeof value[0] !== "object" && value.every((item) => typeof item === typeof value[0]);
    return { ...ANY, kind: "list", item: uniform ? typeOf(value[0]) : ANY };
  }
  if (isTable(value)) return { ...ANY, kind: "object", rest: ANY };
  if (value instanceof Date) return { ...ANY, kind: "date" };
  const kind = typeof value;
  return kind === "string" || kind === "number" || kind === "bigint" || kind === "boolean" ? { ...ANY, kind } : ANY;
}
