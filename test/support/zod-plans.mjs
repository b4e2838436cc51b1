import { filePath, fromFile } from "inlay-config/zod";
import * as classic from "zod";
import * as mini from "zod/mini";
import { partsOf } from "./plans.mjs";

/** The Zod schema of a plan, in the functions that Zod and zod/mini share. See `valibotSchema`. */
function zodSchema(z, root, code, { async, oracle }) {
  // The oracle never waits, since the order in which Zod tries a union's branches would then depend on timing.
  const later = (fn) => (async && !oracle ? async (value) => fn(value) : fn);
  const changed = (schema, change) => z.pipe(schema, z.transform(change));
  const trimmed = z.string().check(z.trim());

  /** `catch` is not told the input, which a plain run has at hand. A copy of the schema has to be set up again. */
  const noted = new Map();
  function noting(schema, plan) {
    const { parse, run } = schema._zod;
    schema._zod[parse === run ? "run" : "parse"] = (payload, context) => {
      const input = payload.value;
      const result = parse(payload, context);
      if (result.value === "fallback") code.fallback(plan, input);
      return result;
    };
    noted.set(schema, plan);
    return schema;
  }

  const afresh = () =>
    z.object({
      n: z.number(),
      get next() {
        return z.optional(afresh());
      },
    });

  function make(plan) {
    const { kind } = plan;
    const { inner, entries, options } = partsOf(plan, make);
    const optional = (schema) => {
      if (plan.given === undefined) return z.optional(schema);
      return (kind === "nullish" ? z.prefault : z._default)(schema, plan.computed ? code.given(plan) : plan.given);
    };
    const makers = {
      literal: () => z.literal(plan.value),
      picklist: () => z.literal(plan.values),
      path: () =>
        oracle
          ? changed(trimmed.check(z.minLength(1)), (path) => ({ path }))
          : changed(z.pipe(changed(trimmed, later(String)), filePath({ mustExist: false })), (file) => ({ file })),
      object: () => z[kind](entries),
      partial: () => z.partial(z.object(entries)),
      objectWithRest: () => (z.catchall ? z.catchall(z.object(entries), inner) : z.object(entries).catchall(inner)),
      record: () => z.record(z.string(), inner),
      tuple: () => z.tuple(plan.items.map(make), inner),
      union: () => z.union(options),
      variant: () => z.discriminatedUnion("type", options),
      intersect: () => z.intersection(...options),
      optional: () => optional(inner),
      nullish: () => optional(z.nullable(inner)),
      lazy: () => z.lazy(() => inner),
      check: () => {
        const copy = inner.check(z.refine(later(code.check(plan))));
        return noted.has(inner) ? noting(copy, noted.get(inner)) : copy;
      },
      transform: () => changed(inner, later(code.transform(plan))),
      stages: () => z.pipe(z.pipe(z.unknown(), inner), z.unknown()),
      fallback: () => (oracle ? noting(z.catch(inner, "fallback"), plan) : z.catch(inner, "fallback")),
      message: () => z.readonly(inner),
      looseRecord: () => z.looseRecord(z.string().check(z.regex(/^k/)), inner),
      coerced: () => z.pipe(z.coerce.number(), z.number()),
      besideAny: () => z.intersection(inner, z.any()),
      caughtTag: () =>
        z.discriminatedUnion(
          "type",
          options.map((option, at) =>
            z.object({ ...option._zod.def.shape, type: z.catch(z.literal("pq"[at]), "pq"[at]) }),
          ),
        ),
      undefinedable: () => z.unknown(),
      afresh,
      fromFile: () => (oracle || !plan.isUsed ? inner : fromFile(inner)),
    };
    if (kind === "partial" && !z.partial) return z.object(entries).partial();
    const same = { strictObject: "object", looseObject: "object", tupleWithRest: "tuple", lazyByInput: "lazy" };
    return makers[same[kind] ?? kind]?.() ?? (inner ? z[kind](inner) : z[kind]());
  }
  return make(root);
}

const libraryOf = (z) => ({
  /** Zod has no helper that is told its path. */
  isPathless: true,
  /** So a default may be called to word a warning. */
  hidesFunctionDefaults: true,
  schemaOf: (...given) => zodSchema(z, ...given),
  parse(schema, data) {
    const { success, data: output } = schema.safeParse(structuredClone(data));
    return { success, output };
  },
});

export const [zodLibrary, miniLibrary] = [classic, mini].map(libraryOf);
