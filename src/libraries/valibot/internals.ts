// valibot's internals, as far as this package relies on them. valibot itself is never imported: the caller has loaded
// it already, and a second copy (`require` beside `import`) would slow every start.

import type { Place, SchemaIssue, Thrown } from "../../model/shape/adapter.js";
import { INLAY, type SchemaMarks } from "../../model/shape/marks.js";
import type { Default } from "../../model/shape/shape.js";
import type { Table } from "../../model/value.js";
import { propertyOf } from "../../model/value.js";
import type { Eventually } from "../../model/waiting.js";

/** A schema or an action. Which fields it has depends on its `type`. */
export interface Node {
  readonly kind: string;
  readonly type: string;
  readonly async?: boolean;
  readonly expects?: string | null;
  readonly message?: unknown;
  readonly reference?: (...parts: unknown[]) => Node;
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
  readonly [INLAY]?: SchemaMarks<Node>;
  readonly "~standard"?: { readonly version: 1; readonly vendor: string; validate(value: unknown): unknown };
  "~run"?: Run;
}

export type Run = (dataset: Dataset, config: RunConfig) => Eventually<Dataset>;

export interface Dataset {
  typed?: boolean;
  value: unknown;
  issues?: ValibotIssue[] | undefined;
}

export interface ValibotIssue {
  readonly kind: string;
  readonly type: string;
  readonly input: unknown;
  readonly expected: string | null;
  readonly received: string;
  message: string;
  readonly requirement?: unknown;
  readonly path?: { readonly key: unknown; readonly origin: string; readonly input: unknown }[] | undefined;
  readonly issues?: readonly ValibotIssue[] | undefined;
  /** What an issue that this package made says beyond its message. */
  readonly [INLAY]?: Details;
}

export type Details = Partial<Pick<SchemaIssue, "wording" | "code" | "finding">> & { readonly thrown?: Thrown };

export interface RunConfig {
  readonly lang?: string | undefined;
  readonly abortEarly?: boolean | undefined;
  readonly abortPipeEarly?: boolean | undefined;
  /** Absent under plain `v.parse`. */
  readonly [INLAY]?: Place | undefined;
}

export function isValibot(value: unknown): value is Node {
  return typeof propertyOf(value, "~run") === "function";
}

export function nodeOf(schema: unknown): Node {
  if (!isValibot(schema)) throw new TypeError("expected a valibot schema");
  return schema;
}

/** The schemas among a node's options. Those of a picklist are values instead. */
export function branchesOf(node: Node): readonly Node[] {
  return /^(?:union|variant|intersect)$/.test(node.type) ? (node.options as readonly Node[]) : [];
}

/** The schemas that a container runs on its keys and children. */
export function childrenOf({ entries = {}, items = [], rest, key, value, item }: Node): Node[] {
  return [...Object.values(entries), ...items, ...[rest, key, value, item].filter((part) => typeof part === "object")];
}

/** The schema that a helper is around. `v.pick`, `v.omit` and `v.partial` give a copy of the helper other entries. */
export function innerOf(helper: Node, inner: Node): Node {
  return helper.entries && helper.entries !== inner.entries ? { ...inner, entries: helper.entries } : inner;
}

export function defaultsOf({ default: given }: Node): Default[] {
  const computed = typeof given === "function";
  return given === undefined ? [] : [{ computed, get: () => (computed ? given() : given) }];
}

/** Whether an object accepts the absence of a key with this schema. */
export function mayBeAbsent(node: Node): boolean {
  return ["optional", "exact_optional", "nullish"].includes(node.type) || node.fallback !== undefined;
}

export function runAsItIs(node: Node, dataset: Dataset, config: RunConfig): Eventually<Dataset> {
  return node["~run"]?.(dataset, config) ?? dataset;
}

export function failure(type: string, input: unknown, message: string, details: Details): Dataset {
  const issue = { kind: "schema", type, input, expected: null, received: typeof input, message, [INLAY]: details };
  return { typed: false, value: input, issues: [issue] };
}

/** A new schema of a node's type, with no parts, made by the user's own copy of valibot. */
export function blankOf(node: Node): Node | undefined {
  try {
    const blank = node[INLAY]?.helper ? undefined : node.reference?.([], []);
    return isValibot(blank) && blank.type === node.type ? blank : undefined;
  } catch {
    // A schema of the user's own making, whose function wants real arguments.
    return undefined;
  }
}

/** Whether nobody gave the issue a message: not the schema's author, and no global setting. */
export function hasDefaultMessage({ message, received, [INLAY]: details }: ValibotIssue): boolean {
  return !details && String(message).startsWith("Invalid ") && message.endsWith(`eceived ${received}`);
}

/** An entry that is a getter can lead back to its object, or make a new one each time. */
export function hasGetters({ entries = {} }: Node): boolean {
  return Object.values(Object.getOwnPropertyDescriptors(entries)).some(({ get }) => get);
}

/** Whether an action gives another value than it got. The three exceptions only concern TypeScript. */
export function changesValue({ kind, type }: Node): boolean {
  return kind === "transformation" && !/^(?:readonly|brand|flavor)$/.test(type);
}
