import type { Span } from "../../model/issues/file-text.js";
import type { Limits } from "../../model/issues/limits.js";
import type { Table } from "../../model/value.js";
import { countBracketed } from "../count.js";
import type { Format } from "../format.js";
import { scanSpans, scanValue } from "./scanner.js";

export const json: Format = {
  traits: { typed: true },
  count: (text, most) => countJson(text, most, false),
  parse: (text, { limits }) => parseJson(text, limits),
  locate: (text) => locateJson(text),
};

export const json5: Format = {
  traits: { typed: true },
  count: (text, most) => countJson(text, most, false),
  parse: (text, { limits }) => scanValue(text, "json5", limits),
  locate: (text) => locateJson(text),
};

export function countJson(text: string, most: number, isLines: boolean): number | undefined {
  return countBracketed(text, most, "/", isLines);
}

/** Uses `JSON.parse` wherever its answer can be shown to be whole and exact. */
export function parseJson(text: string, limits: Limits): unknown {
  try {
    const value: unknown = JSON.parse(text);
    if (countKeys(value, limits.nesting) === countWrittenKeys(text)) return value;
  } catch {
    // Comments and trailing commas are allowed, and the scanner words the real errors.
  }
  return scanValue(text, "jsonc", limits);
}

export function isJson(text: string, limits: Limits): boolean {
  try {
    return parseJson(text, limits) !== undefined;
  } catch {
    return false;
  }
}

export function locateJson(text: string, start = 0): Span | undefined {
  return scanSpans(text, start);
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
