/*
 * valibot's internals, as far as this package relies on them. valibot itself is never imported: the caller has loaded
 * it already, and a second copy (`require` beside `import`) would slow every start.
 */
import type { BaseIssue, BaseSchema, BaseSchemaAsync } from "valibot";
import type { Table } from "../base/value.js";
import type { Eventually } from "../base/waiting.js";

/** Any valibot schema, sync or async. */
export type AnySchema =
  BaseSchema<unknown, unknown, BaseIssue<unknown>> | BaseSchemaAsync<unknown, unknown, BaseIssue<unknown>>;

/** The key under which helpers mark schemas and issues, and under which a load rides along in valibot's config. */
export const INLAY = "~inlay";

/** A schema or an action. Which fields it has depends on its `type`. */
export interface Node {
  readonly kind: string;
  readonly type: string;
  readonly async?: boolean;
  readonly expects?: string | null;
  readonly message?: unknown;
  readonly pipe?: readonly Node[];
  readonly wrapped?: Node;
  readonly default?: unknown;
  readonly fallback?: unknown;
  readonly entries?: Readonly<Record<string, Node>>;
  readonly rest?: Node;
  readonly key?: Node | string;
  readonly value?: Node;
  readonly item?: Node;
  readonly items?: readonly Node[];
  readonly options?: readonly unknown[];
  readonly literal?: unknown;
  readonly getter?: (input: unknown) => unknown;
  readonly requirement?: unknown;
  readonly title?: string;
  readonly description?: string;
  readonly metadata?: Table;
  readonly [INLAY]?: Marks;
  "~run"?(dataset: { value: unknown }, config: RunConfig): Eventually<Dataset>;
}

/** What the helpers say about a schema. */
export interface Marks {
  readonly secret?: boolean;
  readonly restart?: boolean;
  readonly aliases?: readonly Alias[];
  readonly variables?: readonly string[];
  readonly hook?: Hook;
}

export interface Alias {
  readonly name: string;
  readonly deprecated: boolean | string;
}

/** A helper that runs code of its own. */
export type Hook =
  | { readonly kind: "after" | "fromFile"; readonly inner: Node }
  | { readonly kind: "before" | "wrap"; readonly inner: Node; readonly jsonSchemaInput: Node | undefined }
  | { readonly kind: "plain"; readonly jsonSchemaInput: Node | undefined }
  /** A type of this package. `accepts` guides coercion and variable names, and is never run. */
  | { readonly kind: "type"; readonly label: string; readonly accepts: Node; readonly jsonSchema: Table };

export interface Dataset {
  typed?: boolean;
  value: unknown;
  issues?: SchemaIssue[] | undefined;
}

export interface SchemaIssue {
  readonly kind: string;
  readonly type: string;
  readonly input: unknown;
  readonly expected: string | null;
  readonly received: string;
  readonly message: string;
  readonly requirement?: unknown;
  readonly path?: { readonly key: unknown; readonly origin: string; readonly input: unknown }[] | undefined;
  readonly issues?: readonly SchemaIssue[] | undefined;
  readonly [INLAY]?: unknown;
}

export interface RunConfig {
  readonly message?: unknown;
  readonly [INLAY]?: unknown;
}

export function isSchema(value: unknown): value is AnySchema {
  const candidate = Object(value);
  return candidate.kind === "schema" && typeof candidate["~run"] === "function";
}

export function nodeOf(schema: AnySchema): Node {
  if (!isSchema(schema)) throw new TypeError("expected a valibot schema");
  // `Node` spells out fields that valibot's base types leave to their subtypes.
  return schema as unknown as Node;
}

/** The schemas among a node's options. Those of a picklist are values instead. */
export function branchesOf(node: Node): readonly Node[] {
  return (node.options ?? []) as readonly Node[];
}

export function run(node: Node, value: unknown, config: RunConfig): Eventually<Dataset> {
  return node["~run"]?.({ value }, config) ?? { typed: true, value };
}

/** Whether an object accepts the absence of a key with this schema. */
export function mayBeAbsent(node: Node): boolean {
  return ["optional", "exact_optional", "nullish"].includes(node.type) || node.fallback !== undefined;
}
