import { isTable, once } from "../base/value.js";
import { ANY, Keys, type Shape } from "./shape.js";

/** The keys of a value, which name variables when there is no schema. */
export function outlineOf(value: unknown): Shape {
  if (Array.isArray(value)) return { ...ANY, kind: "list", items: value.map(outlineOf), item: outlineOf(value[0]) };
  if (!isTable(value)) return typeOf(value);
  const entries = () => Object.entries(value).map(([key, entry]) => [key, outlineOf(entry)] as const);
  return { ...ANY, kind: "object", keys: once(() => new Keys(new Map(entries()))) };
}

/** The type of a value, which a variable or flag takes when no schema says otherwise. */
export function typeOf(value: unknown): Shape {
  if (Array.isArray(value)) {
    const uniform = typeof value[0] !== "object" && value.every((item) => typeof item === typeof value[0]);
    return { ...ANY, kind: "list", item: uniform ? typeOf(value[0]) : ANY };
  }
  if (isTable(value)) return { ...ANY, kind: "object", rest: ANY };
  if (value instanceof Date) return { ...ANY, kind: "date" };
  const kind = typeof value;
  return kind === "string" || kind === "number" || kind === "bigint" || kind === "boolean" ? { ...ANY, kind } : ANY;
}
