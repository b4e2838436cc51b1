import type { Table } from "../value.js";
import { type Alias, type Marks, type Shape, withBehavior, withNotes } from "./shape.js";

/** The key under which the helpers keep their marks on a schema, and under which a place rides through a library. */
export const INLAY = "~inlay";

/** What the helpers keep on a schema, in any library. */
export interface SchemaMarks<Schema = unknown> extends Partial<Marks> {
  readonly helper?: Helper<Schema> | undefined;
}

/** A helper that runs code of its own. */
export type Helper<Schema> =
  | { readonly kind: "after" | "fromFile"; readonly inner: Schema }
  | { readonly kind: "before" | "wrap"; readonly inner: Schema; readonly jsonSchemaInput: Schema | undefined }
  | { readonly kind: "plain"; readonly jsonSchemaInput: Schema | undefined }
  /** A type of this package. `accepts` guides conversion and variable names. */
  | { readonly kind: "type"; readonly label: string; readonly accepts: Shape; readonly jsonSchema: Table };

export function aliasesOf(names: string | readonly string[], deprecated: boolean | string = false): Alias[] {
  return [names].flat().map((name) => ({ name, deprecated }));
}

export function oldPathOf(path: unknown): string[] {
  if (typeof path === "string" && path !== "") return [path];
  throw new TypeError('movedFrom() needs the old path, as in movedFrom(schema, "db.pool.max")');
}

/** With no key, a list would be replaced as if it had no mark. */
export function mergeKeyOf(key: unknown): string {
  if (typeof key === "string") return key;
  throw new TypeError('mergeBy() needs the key to merge by, as in mergeBy(list, "name")');
}

/** `inner` is the shape of the schema that the helper is around, or of what it accepts. */
export function helperShape(helper: Helper<unknown>, inner: Shape): Shape {
  const shape = withBehavior(inner, {
    helper: true,
    checked: true,
    ...(helper.kind !== "fromFile" && { reshapes: true }),
  });
  if (helper.kind === "type") return withNotes(shape, { type: helper });
  if (helper.kind === "fromFile") return { ...shape, fromFile: "yes" };
  if (helper.kind !== "before" && helper.kind !== "wrap") return shape;
  return { ...withBehavior(shape, { raw: true }), fromFile: inner.fromFile || inner.lazy ? "maybe" : undefined };
}
