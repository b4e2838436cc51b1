import type { Adapter } from "../../model/shape/adapter.js";
import { INLAY } from "../../model/shape/marks.js";
import { andThen } from "../../model/waiting.js";
import { shapeOf } from "./describe.js";
import { runAt } from "./guide.js";
import { blankOf, type Node, nodeOf, type RunConfig } from "./internals.js";

const wording = (): typeof import("./issues.js") => require("./issues.js");

export const valibot: Adapter = {
  describe: shapeOf,
  isAsync: (schema) => nodeOf(schema).async === true,
  rulesOf: ({ notes }) =>
    notes.rules
      .map(nodeOf)
      .filter(({ kind }) => kind !== "metadata")
      .flatMap((rule) => rule[INLAY]?.helper?.kind ?? rule.type)
      .filter((name) => name !== "fromFile"),
  run(schema, input, place) {
    const node = nodeOf(schema);
    return andThen(runAt(node, input, globalConfig(node), place), ({ value, issues }) => {
      if (!issues) return { value, issues: [] };
      return { value, issues: wording().listIssues(issues.slice(0, place.issues.most + 1)) };
    });
  },
};

/**
 * What `v.setGlobalConfig` has set. valibot hands that to a schema which is run as a Standard Schema, so a blank one is
 * made to report it. `abortEarly` only stops pipes here, since a load reports every invalid value.
 */
function globalConfig(node: Node): RunConfig {
  const helper = node[INLAY]?.helper;
  if (helper && "inner" in helper) return globalConfig(helper.inner);
  const blank = blankOf(node);
  let found: RunConfig = {};
  if (blank) {
    blank["~run"] = (dataset, config) => {
      found = config;
      return dataset;
    };
    blank["~standard"]?.validate(undefined);
  }
  return { lang: found.lang, abortPipeEarly: found.abortPipeEarly || found.abortEarly };
}
