import type { Shape } from "../../model/shape/shape.js";
import { isTable, type Table } from "../../model/value.js";
import type { AnySchema } from "../index.js";
import { isValibot } from "../valibot/internals.js";
import { valibotKeywords } from "../valibot/keywords.js";
import { isZod } from "../zod/internals.js";
import { zodKeywords } from "../zod/keywords.js";

const LEAF_KEYWORDS =
  /^(?:(?:exclusiveM|m)(?:in|ax)(?:imum|Length|Items)|multipleOf|pattern|format|title|examples|deprecated)$/;

/** The bounds, patterns and notes of a shape. `schema` is the whole one, which says whose rules those are. */
export function keywordsFor(shape: Shape, schema: AnySchema): Table {
  const ofLibrary = isValibot(schema) ? valibotKeywords : isZod(schema) ? zodKeywords : standardKeywords;
  const all = [shape.notes.type?.jsonSchema ?? {}, ...ofLibrary(shape)];
  const [pattern, ...others] = all.flatMap(
    ({ pattern }) => (typeof pattern === "string" && forUnicodeMode(pattern)) || [],
  );
  const entries = all
    .flatMap(Object.entries)
    .filter(([keyword, value]) => keyword !== "pattern" && value !== undefined);
  return {
    ...Object.fromEntries(entries),
    ...(pattern && { pattern }),
    ...(others.length > 0 && { allOf: others.map((other) => ({ pattern: other })) }),
  };
}

/** These libraries were described by their own JSON Schema. */
function standardKeywords({ notes }: Shape): Table[] {
  const isLeaf = ([keyword, value]: [string, unknown]) =>
    LEAF_KEYWORDS.test(keyword) || (keyword === "type" && value === "integer");
  return notes.rules.filter(isTable).map((rule) => Object.fromEntries(Object.entries(rule).filter(isLeaf)));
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
