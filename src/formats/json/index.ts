import type { Limits } from "../../model/issues/issue.js";
import { countBracketed } from "../count.js";
import type { Format } from "../format.js";
import { parseNatively } from "./native.js";

export const scanner = (): typeof import("./scanner.js") => require("./scanner.js");

export const json: Format = {
  traits: { typed: true },
  count: (text, most) => countBracketed(text, most, "/", false),
  parse: (text, { limits }) => parseJson(text, limits),
  locate: (text) => scanner().scanSpans(text, 0),
};

export const json5: Format = {
  traits: { typed: true },
  count: (text, most) => countBracketed(text, most, "/", false),
  parse: (text, { limits }) => scanner().scanValue(text, "json5", limits),
  locate: (text) => scanner().scanSpans(text, 0),
};

export function parseJson(text: string, limits: Limits): unknown {
  return parseNatively(text, limits) ?? scanner().scanValue(text, "jsonc", limits);
}

export function isJson(text: string, limits: Limits): boolean {
  try {
    return parseJson(text, limits) !== undefined;
  } catch {
    return false;
  }
}
