import { asyncSchemaFault } from "../../model/issues/finding.js";
import { asKey, valueAt } from "../../model/path.js";
import type { Adapter, SchemaIssue } from "../../model/shape/adapter.js";
import { ANY } from "../../model/shape/shape.js";
import { copyOf, isTable, propertyOf } from "../../model/value.js";
import { andThen, outcomeOf } from "../../model/waiting.js";
import { shapeOfJsonSchema } from "./describe.js";

interface StandardSchema {
  readonly "~standard": { readonly vendor: string; validate(input: unknown): unknown };
  /** No part of the standard: Zod 3's own methods. */
  safeParse?(input: unknown): ZodResult;
  safeParseAsync?(input: unknown): Promise<ZodResult>;
}

interface ZodResult {
  readonly data?: unknown;
  readonly error?: { readonly issues: readonly StandardIssue[] };
}

interface StandardResult {
  readonly value?: unknown;
  readonly issues?: Iterable<StandardIssue> | undefined;
}

interface StandardIssue {
  readonly message: string;
  readonly path?: Iterable<PropertyKey | { readonly key: PropertyKey }> | undefined;
  /** No part of the standard: Zod 3's unknown keys, and ArkType's name for one. */
  readonly keys?: unknown;
  readonly code?: unknown;
}

/** Any [Standard Schema](https://standardschema.dev) library. Its schema runs as a whole, so helpers get no `Place`. */
export const standard: Adapter = {
  mayKeepUnknownKeys: true,
  isAsync: () => false,
  describe(schema) {
    try {
      // ArkType asks what to put for a type that JSON Schema lacks.
      const fallback = ({ base, code, domain }: { base: object; code: string; domain?: string }) =>
        code === "date" || domain === "bigint" ? { ...base, type: domain ?? code } : base;
      const options = { target: "draft-2020-12", libraryOptions: { fallback } };
      const converter = propertyOf(propertyOf(schema, "~standard"), "jsonSchema");
      const input = propertyOf(converter, "input");
      const described: unknown = typeof input === "function" ? input.call(converter, options) : undefined;
      return isTable(described) ? shapeOfJsonSchema(described) : ANY;
    } catch {
      // Types are then inferred from the files, as with no schema.
      return ANY;
    }
  },
  // ArkType hands back the objects that it is given, and those may be a file's cached ones or the caller's.
  run: (schema, input, place, canWait) =>
    andThen(
      outcomeOf(() => validate(schema as StandardSchema, copyOf(input), canWait), canWait),
      (outcome) => {
        const isAsync =
          outcome.state === "failed" && !canWait && /^Error: (?:Async|Synchronous)/.test(String(outcome.error));
        if (outcome.state === "refused" || isAsync) throw asyncSchemaFault();
        if (outcome.state === "failed") {
          place.threw(outcome.error);
          return { value: undefined, issues: [] };
        }
        const { value, issues } = (outcome.value ?? {}) as StandardResult;
        const first = Array.from(issues ?? []).slice(0, place.issues.most + 1);
        const listed = first.flatMap((issue) => issuesOf(issue, input));
        const message = "the schema refuses this, and does not say why";
        const unexplained = { path: [], input, message, wording: "written" } as const;
        return { value, issues: issues && listed.length === 0 ? [unexplained] : listed };
      },
    ),
};

/** Zod 3's `validate` runs an async refinement twice, so it is asked directly. */
function validate(schema: StandardSchema, input: unknown, canWait: boolean): unknown {
  if (schema["~standard"].vendor !== "zod" || !schema.safeParse || !schema.safeParseAsync)
    return schema["~standard"].validate(input);
  const result = canWait ? schema.safeParseAsync(input) : schema.safeParse(input);
  return andThen(result, ({ data, error }) => ({ value: data, issues: error?.issues }));
}

function issuesOf({ message, path: steps, keys, code }: StandardIssue, root: unknown): SchemaIssue[] {
  const path = Array.from(steps ?? [], (step) => asKey(typeof step === "object" ? step.key : step));
  const rule = typeof code === "string" ? code : undefined;
  const issue = { path, input: valueAt(root, path), message: String(message), wording: "library", rule } as const;
  const unknown = { ...issue, wording: "loader", about: "unknown-key" } as const;
  if (code === "unrecognized_keys" && Array.isArray(keys))
    return keys.map((key) => ({ ...unknown, path: [...path, String(key)] }));
  return [code === "undeclared" ? unknown : issue];
}
