import { type ConversionConfig, toJsonSchema } from "@valibot/to-json-schema";
import type { Table } from "../../model/value.js";
import type { Node } from "../valibot/internals.js";
import { mapSubschemas } from "./subschemas.js";

/** Where a schema's patterns wait while it is converted, since the converter gives up at the second. */
const PATTERNS = "~patterns";

export function convert(node: Node, target: "draft-07" | "draft-2020-12"): Table {
  const overrideAction: ConversionConfig["overrideAction"] = ({ valibotAction, jsonSchema }) => {
    const requirement: unknown = Reflect.get(valibotAction, "requirement");
    // The formats `time` and `date-time` need seconds and a zone, which these refuse. Their own patterns say it right.
    const isZoneless = /^iso_(?:date_)?time(?:_second)?$/.test(valibotAction.type) && requirement instanceof RegExp;
    const { format: _format, ...withoutFormat } = jsonSchema;
    const { pattern, ...rest } = isZoneless ? { ...withoutFormat, pattern: requirement.source } : jsonSchema;
    if (pattern === undefined) return undefined;
    // JSON Schema has no flags, and without them the pattern would refuse good values.
    if (requirement instanceof RegExp && /[imsy]/.test(requirement.flags)) return rest;
    return { ...rest, [PATTERNS]: [Reflect.get(rest, PATTERNS) ?? [], pattern].flat() };
  };
  // The converter only reads a schema's fields, and a simplified one has those.
  const schema = node as unknown as Parameters<typeof toJsonSchema>[0];
  return withPatterns({ ...toJsonSchema(schema, { target, errorMode: "ignore", overrideAction, definitions: {} }) });
}

function withPatterns(schema: Table): Table {
  const { [PATTERNS]: waiting = [], ...done } = mapSubschemas(schema, withPatterns, withPatterns);
  const [pattern, ...others] = [waiting].flat().flatMap((source) => forUnicodeMode(String(source)) ?? []);
  if (pattern !== undefined) done.pattern = pattern;
  if (others.length > 0) done.allOf = [done.allOf ?? [], others.map((other) => ({ pattern: other }))].flat();
  return done;
}

/** Repairs or drops each pattern that a validator could not compile. */
export function withUsablePatterns(schema: Table): Table {
  const { pattern, ...rest } = mapSubschemas(schema, withUsablePatterns, withUsablePatterns);
  return typeof pattern === "string" ? { ...rest, pattern: forUnicodeMode(pattern) } : rest;
}

/** Validators compile patterns with the `u` flag, under which a needless escape such as `\_` is an error. */
function forUnicodeMode(source: string): string | undefined {
  const repaired = source.replace(/\\(.)/g, (all, char: string) =>
    /[_\-!"#%&',:;<=>@`~ ]/.test(char) ? `\\x${char.charCodeAt(0).toString(16)}` : all,
  );
  return [source, repaired].find((candidate) => {
    try {
      return Boolean(new RegExp(candidate, "u"));
    } catch {
      return false;
    }
  });
}
