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
  for (const check of checks) {
    // What follows a change of the value says nothing of the input.
    if (check.check === "overwrite") break;
    Object.assign(keywords, keywordsOfCheck(check, kind));
    if (check.check === "string_format" && check.pattern) patterns.push(check.pattern);
  }
  const { title, examples, deprecated } = metaOf(schema) ?? {};
  const usable = patterns.filter(({ flags }) => !/[imsy]/.test(flags));
  return [keywords, ...usable.map(({ source }) => ({ pattern: source })), { title, examples, deprecated }];
}

function keywordsOfCheck({ check, value, inclusive, format = "", minimum, maximum, length }: Check, kind: Kind): Table {
  const unit = kind === "list" ? "Items" : "Length";
  const ifNumber = (keywords: Table) => (kind === "number" ? keywords : {});
  switch (check) {
    case "greater_than":
      return ifNumber({ [inclusive ? "minimum" : "exclusiveMinimum"]: value });
    case "less_than":
      return ifNumber({ [inclusive ? "maximum" : "exclusiveMaximum"]: value });
    case "multiple_of":
      return ifNumber({ multipleOf: value });
    case "number_format":
      return format.includes("int") ? { type: "integer" } : {};
    case "min_length":
      return { [`min${unit}`]: minimum };
    case "max_length":
      return { [`max${unit}`]: maximum };
    case "length_equals":
      return { [`min${unit}`]: length, [`max${unit}`]: length };
    case "string_format":
      return format in FORMATS ? { format: FORMATS[format] } : {};
    default:
      return {};
  }
}
