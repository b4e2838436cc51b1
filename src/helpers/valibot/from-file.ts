import type { InferInput, InferOutput } from "valibot";
import type { AnySchema } from "../../libraries/index.js";
import { run } from "../../libraries/valibot/guide.js";
import { type Dataset, failure, innerOf, nodeOf } from "../../libraries/valibot/internals.js";
import { INLAY } from "../../model/shape/marks.js";
import { andThen } from "../../model/waiting.js";
import { loadAlone } from "../load-alone.js";
import { type Around, defineSchema, passed, type ValibotSchema, validateAgain } from "./define.js";

/** The field is a path or the value itself. A path is included like a `$file`, so the output is always the value. */
export function fromFile<Inner extends ValibotSchema>(
  schema: Inner,
): Around<Inner, InferInput<Inner> | string, InferOutput<Inner>> {
  const inner = nodeOf(schema);
  return defineSchema({ kind: "fromFile", inner }, schema.async, (value, config, self) => {
    const place = config[INLAY];
    if (typeof value !== "string" || place?.included) return run(innerOf(self, inner), { value }, config);
    // In a load, a path only gets this far if the schema itself made it.
    if (place) return validateAgain(self, value, config);
    // `defineSchema` made it a Standard Schema.
    return andThen(loadAlone(self as AnySchema, value, schema.async), (loaded): Dataset => {
      const issues = loaded.issues.flatMap(({ message, path }) => {
        const steps = path.map((key) => ({ type: "unknown", origin: "value", input: undefined, key }));
        const located = { path: steps.length > 0 ? steps : undefined };
        return (failure("fromFile", value, message, {}).issues ?? []).map((issue) => ({ ...issue, ...located }));
      });
      return issues.length > 0 ? { typed: false, value, issues } : passed(loaded.value);
    });
  });
}
