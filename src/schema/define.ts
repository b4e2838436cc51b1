import type { BaseIssue, BaseSchema, BaseSchemaAsync } from "valibot";
import type { Eventually } from "../base/waiting.js";
import { type AnySchema, type Dataset, type Hook, INLAY, type Node, type RunConfig } from "../shape/valibot.js";
import { issueWith, type Remark } from "../validate/site.js";

/** A schema that one of the helpers made. */
export type Schema<Input, Output, Async extends boolean = false> = true extends Async
  ? BaseSchemaAsync<Input, Output, BaseIssue<unknown>>
  : BaseSchema<Input, Output, BaseIssue<unknown>>;

type Replaced = "async" | "~run" | "~standard" | "~types";

/** A helper around `Inner`. Like `v.pipe`, it keeps the rest of `Inner`, so an optional key stays optional. */
export type Around<Inner extends AnySchema, Input, Output, Async extends boolean = Inner["async"]> = Omit<
  Inner,
  Replaced | "pipe"
> &
  Pick<Schema<Input, Output, Async>, Replaced>;

export type Run = (value: unknown, config: RunConfig) => Eventually<Dataset>;

/** Builds a valibot schema. The caller's signature says what type it has, which nothing here could check. */
export function defineSchema<Made>(hook: Hook, async: boolean, run: Run): Made {
  const inner: Partial<Node> = "inner" in hook ? hook.inner : {};
  const { pipe: _pipe, fallback: _fallback, ...kept } = inner;
  const label = hook.kind === "type" ? hook.label : hook.kind;
  const schema = {
    expects: label,
    reference: defineSchema,
    ...kept,
    kind: "schema",
    // A variant runs the options of a variant inside it directly, which would skip the helper.
    type: inner.type === undefined || inner.type === "variant" ? label : inner.type,
    async,
    [INLAY]: { hook },
    "~standard": { version: 1, vendor: "valibot", validate: (value: unknown) => run(value, {}) },
    "~run": (dataset: Dataset, config: RunConfig) => run(dataset.value, config),
  };
  return schema as Made;
}

export function passed(value: unknown): Dataset {
  return { typed: true, value };
}

export function failed(type: string, value: unknown, message: string, remark: Remark = { expectation: true }): Dataset {
  return { typed: false, value, issues: [issueWith(type, value, message, remark)] };
}

/** Describes what a type of this package accepts. */
export function described(type: string, fields: Partial<Node> = {}): Node {
  return { kind: "schema", type, ...fields };
}
