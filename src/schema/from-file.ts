import type { InferInput, InferOutput } from "valibot";
import { andThen, type Eventually } from "../base/waiting.js";
import { runLoad } from "../load/pipeline.js";
import { settingsOf } from "../load/settings.js";
import { formatPlace } from "../report/render.js";
import { type AnySchema, type Dataset, nodeOf, run } from "../shape/valibot.js";
import { issueWith, siteIn } from "../validate/site.js";
import { type Around, defineSchema, passed } from "./define.js";

/** The field is a path or the value itself. A path is included like a `$file`, so the output is always the value. */
export function fromFile<Inner extends AnySchema>(
  schema: Inner,
): Around<Inner, InferInput<Inner> | string, InferOutput<Inner>> {
  const inner = nodeOf(schema);
  const made: AnySchema = defineSchema({ kind: "fromFile", inner }, schema.async, (value, config) => {
    const site = siteIn(config, value);
    if (typeof value !== "string" || site?.included) return run(inner, value, config);
    // In a load, a path only gets this far if a pipe made it.
    return site ? site.validate(nodeOf(made), value, config) : loadAlone(made, value);
  });
  return made as Around<Inner, InferInput<Inner> | string, InferOutput<Inner>>;
}

/** Under plain `v.parse`, the path gets a load of its own. */
function loadAlone(schema: AnySchema, path: string): Eventually<Dataset> {
  const settings = settingsOf({ schema, overrides: path, unknownKeys: "ignore" });
  return andThen(runLoad(settings, schema.async), ({ config, error }): Dataset => {
    if (!error) return passed(config);
    const issues = error.issues.map(({ message, origin, path: keys }) => ({
      ...issueWith(
        "fromFile",
        path,
        origin.kind === "file" ? `${message} (${formatPlace(origin, settings.cwd)})` : message,
        {},
      ),
      path:
        keys.length > 0 ? keys.map((key) => ({ type: "unknown", origin: "value", input: undefined, key })) : undefined,
    }));
    return { typed: false, value: path, issues };
  });
}
