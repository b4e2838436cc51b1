import type { Kind, Shape } from "../../model/shape/shape.js";
import type { Table } from "../../model/value.js";
import { metaOf } from "./describe.js";
import { type Check, isZod, type Zod } from "./internals.js";

/** Zod's names for the formats that JSON Schema has. Its `time` needs a zone, which Zod's does not. */
const FORMATS: Table = {
  email: "email",
  url: "uri",
  uuid: "uuid",
  guid: "uuid",
  ipv4: "ipv4",
  ipv6: "ipv6",
  date: "date",
  duration: "duration",
  hostname: "hostname",
};

/** What a shape's checks and notes say about the input, as JSON Schema keywords. */
export function zodKeywords({ kind, notes }: Shape): Table[] {
  return notes.rules.filter(isZod).flatMap((schema) => keywordsOf(schema, kind));
}

function keywordsOf(schema: Zod, kind: Kind): Table[] {
  const { def, pattern } = schema._zod;
  const keywords: Table = {};
  const patterns = def.type === "template_literal" && pattern ? [pattern] : [];
  // A format such as `z.email()` is its own first check.
  const checks: Check[] = [def as Check, ...(def.type === "pipe" ? [] : (def.checks ?? []).map((one) => one._zod.def))];
  const unit = kind === "list" ? "Items" : "Length";
  for (const { check, value, inclusive, format = "", minimum, maximum, length, pattern: expression } of checks) {
    // What follows a change of the value says nothing of the input.
    if (check === "overwrite") break;
    if (check === "greater_than" && kind === "number") keywords[inclusive ? "minimum" : "exclusiveMinimum"] = value;
    if (check === "less_than" && kind === "number") keywords[inclusive ? "maximum" : "exclusiveMaximum"] = value;
    if (check === "multiple_of" && kind === "number") keywords.multipleOf = value;
    if (check === "number_format" && format.includes("int")) keywords.type = "integer";
    if (check === "min_length" || check === "length_equals") keywords[`min${unit}`] = minimum ?? length;
    if (check === "max_length" || check === "length_equals") keywords[`max${unit}`] = maximum ?? length;
    if (check === "string_format" && format in FORMATS) keywords.format = FORMATS[format];
    if (check === "string_format" && expression) patterns.push(expression);
  }
  const { title, examples, deprecated } = metaOf(schema) ?? {};
  const usable = patterns.filter(({ flags }) => !/[imsy]/.test(flags));
  return [keywords, ...usable.map(({ source }) => ({ pattern: source })), { title, examples, deprecated }];
}
