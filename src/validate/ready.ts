import { isTable } from "../base/value.js";
import { isNeeded, type Shape } from "../shape/shape.js";

/** valibot's records and loose objects drop these keys without a word. */
export const isDroppedKey = (key: string) => key === "constructor" || key === "prototype";

/**
 * Whether a value can go to the schema as it is: there is nothing in it to include, fill in, coerce or report. That is
 * the usual case, and checking it allocates nothing. The schema builds its own objects, so none of these is shared.
 */
export function isReady(value: unknown, shape: Shape): boolean {
  if (shape.hooked) return false;
  switch (typeof value) {
    case "string":
      return (
        (shape.kind === "string" || shape.kind === "any" || shape.literals.includes(value)) && !value.includes("${")
      );
    case "number":
    case "boolean":
      return shape.kind === typeof value || shape.kind === "any" || shape.literals.includes(value);
    case "object":
      if (value === null) return shape.nullable || shape.kind === "any";
      return shape.kind === "list" ? isReadyList(value, shape) : shape.kind === "object" && isReadyObject(value, shape);
    default:
      return false;
  }
}

function isReadyList(value: object, { item, items }: Shape): boolean {
  if (!Array.isArray(value) || !item || items.length > 0) return false;
  for (let index = 0; index < value.length; index++) if (!isReady(value[index], item)) return false;
  return true;
}

function isReadyObject(value: object, shape: Shape): boolean {
  if (!isTable(value) || shape.default !== undefined) return false;
  const { entries, aliases, needed } = shape.keys();
  let seen = 0;
  for (const key in value) {
    const entry = entries.get(key);
    if (entry) {
      if (!isReady(value[key], entry)) return false;
      if (isNeeded(key, entry)) seen++;
    } else if (!shape.rest || aliases.size > 0 || isDroppedKey(key) || !isReady(value[key], shape.rest)) return false;
  }
  // In a format with loose keys, a key that went to `rest` may be an absent entry in another spelling.
  return seen === needed && (!shape.rest || entries.size === 0 || [...entries.keys()].every((key) => key in value));
}
