import { nearest } from "../../model/issues/nearest.js";
import { didYouMean } from "../../model/issues/wording.js";
import { formatPath, type Path, toPath } from "../../model/path.js";
import { DefaultGuard } from "../../model/secrets/defaults.js";
import { checkSchema } from "../../model/shape/check.js";
import { type MarksOption, withMarksOption } from "../../model/shape/marks-option.js";
import { movesOf, withOldPaths } from "../../model/shape/moves.js";
import { ANY, childOf, keyFor, type Shape } from "../../model/shape/shape.js";
import { SchemaView } from "../../model/shape/view.js";
import { abandon } from "../../model/waiting.js";
import { type AnySchema, adapterFor, isSchema } from "../index.js";
import { isValibot } from "../valibot/internals.js";
import { forFiles } from "./file-mode.js";
import { jsonSchemaOf } from "./from-shape.js";

/** Options of `configJsonSchema`. */
export interface JsonSchemaOptions {
  /**
   * `"file"` (the default) is for editors: it allows directives and `${VAR}`, and requires no key. `"input"` is the
   * exact merged input.
   */
  readonly mode?: "file" | "input" | undefined;
  /** Default: `"draft-07"`. */
  readonly target?: "draft-07" | "draft-2020-12" | undefined;
  /** The path of one part, such as `"db"`, to describe a file that is included there. */
  readonly at?: string | Path | undefined;
  /** The `marks` option of the load, so that the defaults of its secrets are left out too. */
  readonly marks?: MarksOption | undefined;
  /** The `unknownKeys` option of the load. With `"error"`, objects allow no other keys. */
  readonly unknownKeys?: "warn" | "error" | "ignore" | undefined;
}

/** The JSON Schema of a config. What JSON Schema cannot say is left open, and so are the defaults of secrets. */
export function configJsonSchema(schema: AnySchema, options: JsonSchemaOptions = {}): Record<string, unknown> {
  const { mode = "file", target = "draft-07", at = [], marks, unknownKeys } = options;
  if (mode !== "file" && mode !== "input") throw new TypeError('mode must be "file" or "input"');
  if (target !== "draft-07" && target !== "draft-2020-12")
    throw new TypeError('target must be "draft-07" or "draft-2020-12"');
  const path = toPath(at);
  if (!isSchema(schema)) throw new TypeError("expected a schema of valibot, Zod or another Standard Schema library");
  const described = adapterFor(schema).describe(schema);
  if (described === ANY && !isValibot(schema))
    throw new TypeError(
      "this schema's library offers no JSON Schema; Zod does from version 4, and Effect after toStandardJSONSchemaV1",
    );
  const marked = withMarksOption(described, marks);
  const view = new SchemaView(true);
  abandon(checkSchema(marked, view));
  const root = mode === "file" ? withOldPaths(marked, movesOf(marked, view), view) : marked;
  const { shape, guard } = partAt(root, path);
  const wanted = { forFiles: mode === "file", isContent: path.length > 0, isClosed: unknownKeys === "error" };
  const exact = jsonSchemaOf(shape, schema, { ...wanted, target, guard });
  return mode === "file" ? forFiles(exact) : exact;
}

function partAt(root: Shape, path: Path): { shape: Shape; guard: DefaultGuard } {
  const view = new SchemaView(true);
  let shape = root;
  let guard = DefaultGuard.at(root, view);
  for (const key of path) {
    const parent = view.overlay(view.resolve(shape));
    const isIndex = /^\d+$/.test(String(key)) && (parent.item !== undefined || parent.items.length > 0);
    const name = isIndex ? Number(key) : keyFor(parent, String(key));
    [shape, guard] = [childOf(parent, name), guard.below(name)];
    if (shape.declared) continue;
    const meant = nearest(String(key), parent.keys().entries.keys());
    throw new TypeError(`the schema has no "${formatPath(path)}"${didYouMean(meant)}`);
  }
  return { shape, guard };
}
