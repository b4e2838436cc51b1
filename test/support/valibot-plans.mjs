import { after, filePath, fromFile } from "inlay-config/schema";
import * as v from "valibot";
import { partsOf } from "./plans.mjs";

/**
 * The valibot schema of a plan. For the `oracle` it has no helper: a path gives `{ path }` to be filled in, and an
 * object refuses a list, as the loader's do.
 */
export function valibotSchema(root, code, { async, oracle }) {
  const pick = (name) => v[async ? `${name}Async` : name];
  const later = (fn) => (async ? async (value) => fn(await value) : fn);
  const notForLists = (schema) => {
    const run = schema["~run"];
    schema["~run"] = function (dataset, config) {
      return run.call(this, Array.isArray(dataset.value) ? { value: "a list" } : dataset, config);
    };
    return schema;
  };
  const object = oracle ? notForLists : (schema) => schema;

  const afresh = () =>
    object(
      v.object({
        n: v.number(),
        get next() {
          return v.optional(afresh());
        },
      }),
    );

  function make(plan) {
    const { kind } = plan;
    const { inner, entries, options } = partsOf(plan, make);
    const makers = {
      literal: () => v.literal(plan.value),
      picklist: () => v.picklist(plan.values),
      path: () =>
        oracle
          ? v.pipe(
              v.string(),
              v.trim(),
              v.nonEmpty(),
              v.transform((path) => ({ path })),
            )
          : pick("pipe")(
              v.string(),
              v.trim(),
              after(filePath({ mustExist: false }), (file, { path }) => ({ file, at: path })),
            ),
      object: () => object(pick(kind)(entries)),
      partial: () => object(pick("partial")(pick("object")(entries))),
      objectWithRest: () => object(pick(kind)(entries, inner)),
      record: () => object(pick(kind)(v.string(), inner)),
      tuple: () => pick(kind)(plan.items.map(make), inner),
      union: () => pick(kind)(options),
      variant: () => pick(kind)("type", options),
      optional: () => pick(kind)(inner, plan.computed ? later(code.given(plan)) : plan.given),
      lazy: () => pick("lazy")(async ? async () => inner : () => inner),
      lazyByInput: () => pick("lazy")((_input) => inner),
      check: () => pick("pipe")(inner, pick("check")(later(code.check(plan)))),
      transform: () => pick("pipe")(inner, pick("transform")(later(code.transform(plan)))),
      stages: () => pick("pipe")(v.unknown(), inner, v.unknown()),
      fallback: () => {
        const schema = pick(kind)(inner, "fallback");
        if (!oracle) return schema;
        const noted = (input) => (result) => ({
          ...result,
          value: result.value === "fallback" ? code.fallback(plan, input) : result.value,
        });
        return {
          ...schema,
          "~run": (dataset, config) => ((note) => later(note)(schema["~run"](dataset, config)))(noted(dataset.value)),
        };
      },
      message: () => v.message(inner, "no good"),
      looseRecord: () => object(v.objectWithRest({ other: v.string() }, v.number())),
      coerced: () => v.unknown(),
      besideAny: () => v.unknown(),
      caughtTag: () => pick("variant")("type", options),
      undefinedable: () => v.union([object(v.object({ k: v.undefinedable(v.number(), 1) })), v.unknown()]),
      afresh,
      fromFile: () => (oracle || !plan.isUsed ? inner : fromFile(inner)),
    };
    const same = {
      strictObject: "object",
      looseObject: "object",
      tupleWithRest: "tuple",
      intersect: "union",
      nullish: "optional",
    };
    return makers[same[kind] ?? kind]?.() ?? (inner ? pick(kind)(inner) : v[kind]());
  }
  return make(root);
}

export const valibotLibrary = {
  schemaOf: valibotSchema,
  async parse(schema, data) {
    const { success, output } = await v.safeParseAsync(schema, data);
    return { success, output };
  },
};
