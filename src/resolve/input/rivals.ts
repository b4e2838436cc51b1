import type { Shape } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import type { Field } from "./field.js";

/** All the object branches of the outermost union around a branch, itself included. */
export function rivalsOf({ union }: Field, view: SchemaView): Shape[] {
  let outermost = union;
  while (outermost?.union) outermost = outermost.union;
  return outermost ? view.branches(outermost.shape).filter((shape) => shape.kind === "object") : [];
}
