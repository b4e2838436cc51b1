import type { Table } from "../value.js";
import type { Alias, Shape } from "./shape.js";

/** The key under which the helpers keep their marks on a schema, and under which a place rides through a library. */
export const INLAY = "~inlay";

/** What the helpers say about a schema, in any library. */
export interface Marks<Schema = unknown> {
  readonly secret?: boolean | undefined;
  readonly exposed?: boolean | undefined;
  readonly restart?: boolean | undefined;
  readonly aliases?: readonly Alias[] | undefined;
  readonly variables?: readonly string[] | undefined;
  readonly helper?: Helper<Schema> | undefined;
}

/** A helper that runs code of its own. */
export type Helper<Schema> =
  | { readonly kind: "after" | "fromFile"; readonly inner: Schema }
  | { readonly kind: "before" | "wrap"; readonly inner: Schema; readonly jsonSchemaInput: Schema | undefined }
  | { readonly kind: "plain"; readonly jsonSchemaInput: Schema | undefined }
  /** A type of this package. `accepts` guides conversion and variable names. */
  | { readonly kind: "type"; readonly label: string; readonly accepts: Shape; readonly jsonSchema: Table };

/** The marks of `first`, with those of `second` added. */
export function joinMarks<Schema>(first: Marks<Schema> | undefined, second: Marks<Schema>): Marks<Schema> {
  return {
    ...first,
    ...second,
    aliases: [...(first?.aliases ?? []), ...(second.aliases ?? [])],
    variables: [...(first?.variables ?? []), ...(second.variables ?? [])],
  };
}

export function aliasesOf(names: string | readonly string[], deprecated: boolean | string = false): Alias[] {
  return [names].flat().map((name) => ({ name, deprecated }));
}

export function withMarks(shape: Shape, marks: Marks | undefined): Shape {
  if (!marks) return shape;
  return {
    ...shape,
    secret: shape.secret || marks.secret === true,
    exposed: shape.exposed || marks.exposed === true,
    restart: shape.restart || marks.restart === true,
    aliases: [...new Set([...shape.aliases, ...(marks.aliases ?? [])])],
    variables: [...new Set([...shape.variables, ...(marks.variables ?? [])])],
  };
}

/** `inner` is the shape of the schema that the helper is around, or of what it accepts. */
export function helperShape(helper: Helper<unknown>, inner: Shape): Shape {
  const shape = { ...inner, helper: true, checked: true };
  if (helper.kind === "type") return { ...shape, label: helper.label, jsonSchema: helper.jsonSchema };
  if (helper.kind === "fromFile") return { ...shape, fromFile: "yes" };
  if (helper.kind !== "before" && helper.kind !== "wrap") return shape;
  return { ...shape, raw: true, fromFile: inner.fromFile || inner.lazy ? "maybe" : undefined };
}
