import type { BaseIssue, BaseSchema, BaseSchemaAsync } from "valibot";
import { shapeOf } from "../../libraries/valibot/describe.js";
import { run } from "../../libraries/valibot/guide.js";
import { type Dataset, failure, type Node, type RunConfig } from "../../libraries/valibot/internals.js";
import { type Helper, INLAY } from "../../model/shape/marks.js";
import { andThen, type Eventually } from "../../model/waiting.js";

/** Any valibot schema, sync or async. */
export type ValibotSchema =
  BaseSchema<unknown, unknown, BaseIssue<unknown>> | BaseSchemaAsync<unknown, unknown, BaseIssue<unknown>>;

/** A schema that one of the helpers made. */
export type Schema<Input, Output, Async extends boolean = false> = true extends Async
  ? BaseSchemaAsync<Input, Output, BaseIssue<unknown>>
  : BaseSchema<Input, Output, BaseIssue<unknown>>;

/** A helper around `Inner`. Like `v.pipe`, it keeps the rest of `Inner`, so an optional key stays optional. */
export type Around<Inner extends ValibotSchema, Input, Output, Async extends boolean = Inner["async"]> = Omit<
  Inner,
  "async" | "~run" | "~standard" | "~types" | "pipe"
> &
  Pick<Schema<Input, Output, Async>, "async" | "~run" | "~standard" | "~types">;

/** `self` is the schema that is running, which may be a copy that `v.pick` or the like has made. */
export type HelperRun = (value: unknown, config: RunConfig, self: Node) => Eventually<Dataset>;

/** Builds a valibot schema. The caller's signature says what type it has, which nothing here could check. */
export function defineSchema<Made>(helper: Helper<Node>, async: boolean, body: HelperRun): Made {
  const inner: Partial<Node> = "inner" in helper ? helper.inner : {};
  const { pipe: _pipe, fallback: _fallback, ...kept } = inner;
  const label = helper.kind === "type" ? helper.label : helper.kind;
  const schema = {
    expects: label,
    reference: defineSchema,
    ...kept,
    kind: "schema",
    // A variant runs the options of a variant inside it directly, which would skip the helper.
    type: inner.type === undefined || inner.type === "variant" ? label : inner.type,
    async,
    [INLAY]: { helper },
    "~standard": { version: 1, vendor: "valibot", validate: (value: unknown) => body(value, {}, schema as Node) },
    "~run"(this: Node, dataset: Dataset, config: RunConfig) {
      return body(dataset.value, config, this);
    },
  };
  return schema as Made;
}

export function passed(value: unknown): Dataset {
  return { typed: true, value };
}

/** Runs a schema on a value that user code has seen first, converting it as a load does. */
export function validateAgain(node: Node, value: unknown, config: RunConfig): Eventually<Dataset> {
  const place = config[INLAY];
  if (!place) return run(node, { value }, config);
  const rebuilt = place.rebuild(shapeOf(node), value, node.async === true, (input, inner) =>
    run(node, { value: input }, { ...config, [INLAY]: inner }),
  );
  return andThen(rebuilt, ({ result, faults }) => {
    if (faults.length === 0) return result;
    const carried = faults.flatMap((finding) => failure("load", value, finding.message, { finding }).issues ?? []);
    return { typed: false, value: result.value, issues: [...carried, ...(result.issues ?? [])] };
  });
}
