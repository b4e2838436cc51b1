// The shortcut for JSON: `JSON.parse`, wherever its answer can be shown to be whole and exact.
// `test/resolve/shortcuts.test.mjs` holds the results to those of a build without this file.
import type { Limits } from "../../model/issues/issue.js";
import type { Table } from "../../model/value.js";

/** `undefined` if the text needs the scanner: it has comments, a duplicate key, a long integer, or an error. */
export function parseNatively(text: string, limits: Limits): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return countKeys(value, limits.nesting) === countWrittenKeys(text) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Gives NaN, which equals no count, if a number may have been rounded or the value is too deep. */
function countKeys(value: unknown, room: number): number {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER ? Number.NaN : 0;
  if (typeof value !== "object" || value === null) return 0;
  if (room === 0) return Number.NaN;
  let count = 0;
  if (Array.isArray(value)) for (const item of value) count += countKeys(item, room - 1);
  else for (const key in value) count += 1 + countKeys((value as Table)[key], room - 1);
  return count;
}

/** Counts colons that follow a closing quote. It can count too many, which costs time, but never too few. */
function countWrittenKeys(text: string): number {
  let count = 0;
  for (let colon = text.indexOf(":"); colon !== -1; colon = text.indexOf(":", colon + 1)) {
    let before = colon - 1;
    while (text.charCodeAt(before) <= 0x20) before--;
    if (text.charCodeAt(before) === 0x22) count++;
  }
  return count;
}
