import { type ConversionConfig, toJsonSchema } from "@valibot/to-json-schema";
import type { Node } from "../adapters/valibot/internals.js";
import type { Table } from "../base/value.js";
import { mapSubschemas } from "./subschemas.js";

/** Where a schema's patterns wait while it is converted, since the converter gives up at the second. */
const PATTERNS = "~patterns";

export function convert(node: Node, target: "draft-07" | "draft-2020-12"): Table {
  const overrideAction: ConversionConfig["overrideAction"] = ({ valibotAction, jsonSchema }) => {
    const { pattern, ...rest } = jsonSchema;
    if (pattern === undefined) return undefined;
    const requirement: unknown = Reflect.get(valibotAction, "requirement");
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
