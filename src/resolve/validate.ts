import type { Layer } from "../layers/layer.js";
import { adapterFor } from "../libraries/index.js";
import type { Finding } from "../model/issues/finding.js";
import { valueAt } from "../model/path.js";
import { andThen, type Eventually } from "../model/waiting.js";
import { type Field, findingsIn } from "./input/field.js";
import { FieldPlace, type Run } from "./place.js";
import type { FieldTree } from "./tree.js";

const translating = (): typeof import("./translate.js") => require("./translate.js");

/** Runs the schema, once, on the input of the root field. Gives its output, and all that is wrong with the values. */
export function validate(
  root: Field,
  fields: FieldTree,
  layers: readonly Layer[],
): Eventually<{ config: unknown; findings: Finding[] }> {
  const { walk } = fields;
  const { schema, limits, canWait } = walk.loading;
  // Which branch of a union counts is only known once the schema has run, so the loader's findings are read after it.
  const own = () => findingsIn(root, limits.issues);
  if (!schema || (root.built.fit.hasFault && own().some((finding) => finding.blocks)))
    return { config: root.built.input, findings: blockersFirst(own()) };

  const adapter = adapterFor(schema);
  const run: Run = { fields, issues: { count: 0, most: limits.issues }, thrown: [] };
  const place = new FieldPlace(run, undefined, undefined, undefined, root, walk);
  return andThen(adapter.run(schema, root.built.input, place, canWait), ({ value, issues }) => {
    const isDropped = ({ code, path }: Finding) =>
      code !== "unknown-key" || (value !== undefined && valueAt(value, path) === undefined);
    const known = adapter.mayKeepUnknownKeys ? own().filter(isDropped) : own();
    const main = layers.find(({ document }) => document.role === "config")?.document.origin;
    const found = issues.length > 0 ? new (translating().Translator)(fields, main).after(known, issues) : known;
    const thrown = run.thrown.flatMap(({ caught, finding }) => (caught ? [] : finding));
    return { config: value, findings: blockersFirst([...found, ...thrown]) };
  });
}

/** Broken includes are reported alone, since the values that they would have given are missing only because of them. */
function blockersFirst(found: Finding[]): Finding[] {
  return found.some(({ blocks }) => blocks) ? found.filter(({ blocks, warning }) => blocks || warning) : found;
}
