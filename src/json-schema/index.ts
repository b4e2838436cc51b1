import type { AnySchema } from "../adapters/index.js";
import { shapeOf } from "../adapters/valibot/describe.js";
import { isValibot, type Node, nodeOf } from "../adapters/valibot/internals.js";
import { formatPath, type Path, toPath } from "../base/path.js";
import { asJson } from "../base/value.js";
import { didYouMean, nearest } from "../report/nearest.js";
import { readsAsSecret } from "../report/secret-names.js";
import { childOf, type Shape } from "../shape/shape.js";
import { SchemaView } from "../shape/view.js";
import { convert } from "./convert.js";
import { forFiles } from "./file-mode.js";
import { Simplifier } from "./simplify.js";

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
}

/** The JSON Schema of a config. What JSON Schema cannot say is left open, and so are the defaults of secrets. */
export function configJsonSchema(schema: AnySchema, options: JsonSchemaOptions = {}): Record<string, unknown> {
  const { mode = "file", target = "draft-07", at = [] } = options;
  if (mode !== "file" && mode !== "input") throw new TypeError('mode must be "file" or "input"');
  if (target !== "draft-07" && target !== "draft-2020-12")
    throw new TypeError('target must be "draft-07" or "draft-2020-12"');
  const path = toPath(at);
  const { shape, secret } = partAt(shapeOf(nodeOf(schema)), path);
  const exact = convert(new Simplifier(mode === "file").root(nodeFor(shape), path.length > 0, secret), target);
  return asJson(mode === "file" ? forFiles(exact) : exact);
}

function partAt(root: Shape, path: Path): { shape: Shape; secret: boolean } {
  const view = new SchemaView(false);
  let shape = root;
  let secret = false;
  for (const key of path) {
    const parent = view.overlay(view.resolve(shape));
    const isIndex = /^\d+$/.test(String(key)) && (parent.item !== undefined || parent.items.length > 0);
    shape = childOf(parent, isIndex ? Number(key) : String(key));
    secret ||= parent.secret || readsAsSecret(String(key));
    if (shape.declared) continue;
    const meant = nearest(String(key), parent.keys().entries.keys());
    throw new TypeError(`the schema has no "${formatPath(path)}"${didYouMean(meant)}`);
  }
  return { shape, secret };
}

/** A part below a union has no schema of its own. */
function nodeFor(shape: Shape): Node {
  return (
    (isValibot(shape.schema) ? shape.schema : undefined) ?? {
      kind: "schema",
      type: shape.kind === "union" ? "union" : "any",
      options: shape.options.map(nodeFor),
    }
  );
}
