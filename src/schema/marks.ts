import { type AnySchema, INLAY, type Marks, nodeOf } from "../shape/valibot.js";

function marked<Schema extends AnySchema>(schema: Schema, change: (marks: Marks) => Marks): Schema {
  const marks = nodeOf(schema)[INLAY] ?? {};
  return { ...schema, [INLAY]: { ...marks, ...change(marks) } };
}

/** Shows the value as `[redacted]` everywhere but in `config`. */
export function secret<Schema extends AnySchema>(schema: Schema): Schema {
  return marked(schema, () => ({ secret: true }));
}

/**
 * Accepts the key under other names too, in each layer. With `deprecated`, using one gives a warning; text there takes
 * the place of the advice to use the real key.
 */
export function alias<Schema extends AnySchema>(
  schema: Schema,
  names: string | readonly string[],
  { deprecated = false }: { readonly deprecated?: boolean | string } = {},
): Schema {
  const added = [names].flat().map((name) => ({ name, deprecated }));
  return marked(schema, ({ aliases = [] }) => ({ aliases: [...aliases, ...added] }));
}

/** Lets these exact variables set the value too. The prefixed variable wins, then the first of these. */
export function envName<Schema extends AnySchema>(schema: Schema, ...names: readonly string[]): Schema {
  return marked(schema, ({ variables = [] }) => ({ variables: [...variables, ...names] }));
}

/** Makes `watchConfig` refuse a reload that changes the value. */
export function restartRequired<Schema extends AnySchema>(schema: Schema): Schema {
  return marked(schema, () => ({ restart: true }));
}
