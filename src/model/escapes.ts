// How a config file writes what would otherwise be a directive or a `${…}`.

import { isTable } from "./value.js";

export const ESCAPED_KEY = /^\$\$+(?:file|import|schema|append|replace|unset)$/;

/** A key as a config file has to write it, for it to be data. */
export function escapedKey(key: string): string {
  return ESCAPED_KEY.test(`$${key}`) ? `$${key}` : key;
}

export function escapedText(text: string): string {
  return text.split("${").join("$${");
}

/** A whole value as a config file has to write it, for it to be data. */
export function escaped(value: unknown): unknown {
  if (typeof value === "string") return escapedText(value);
  if (Array.isArray(value)) return value.map(escaped);
  if (!isTable(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [escapedKey(key), escaped(child)]));
}
