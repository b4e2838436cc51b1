import { asyncSchemaFault } from "../../model/issues/finding.js";
import type { Adapter } from "../../model/shape/adapter.js";
import { propertyOf } from "../../model/value.js";
import { abandon, andThen, isPromise } from "../../model/waiting.js";
import { shapeOf } from "./describe.js";
import { runAt } from "./guide.js";
import { type Context, cloneWith, isZod } from "./internals.js";
import { globalMessageFor, listIssues } from "./issues.js";

export const zod: Adapter = {
  describe: shapeOf,
  // Zod only finds out when a function gives a promise.
  isAsync: () => false,
  rulesOf: ({ notes }) =>
    notes.rules
      .filter(isZod)
      .flatMap(({ _zod: { def } }) => [
        ...(def.checks ?? []).map((check) => String(propertyOf(check._zod.def, "check")).replace("custom", "refine")),
        ...(def.type === "pipe" ? ["transform"] : []),
      ]),
  run(schema, input, place, canWait) {
    if (!isZod(schema)) throw new TypeError("expected a Zod schema");
    // Zod's own parse methods finish the issues, on a copy that runs the schema in its place.
    const root = cloneWith(schema, {});
    let output: unknown;
    root._zod.run = ({ value }, context) => {
      const result = andThen(runAt(schema, value, context, place), (payload) => {
        output = payload.value;
        return payload;
      });
      if (canWait || !isPromise(result)) return result;
      abandon(result);
      throw asyncSchemaFault();
    };
    // Compiling a parser costs more than it saves on one config.
    const context: Context = { jitless: true, reportInput: true, error: (issue) => globalMessageFor(issue) };
    return andThen(canWait ? root.safeParseAsync(input, context) : root.safeParse(input, context), ({ error }) => ({
      value: output,
      issues: error ? listIssues(error.issues.slice(0, place.issues.most + 1)) : [],
    }));
  },
};
