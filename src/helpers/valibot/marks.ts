import { nodeOf } from "../../libraries/valibot/internals.js";
import type { Exposed } from "../../load/exposed-type.js";
import { aliasesOf, INLAY, mergeKeyOf, oldPathOf } from "../../model/shape/marks.js";
import { joinMarks, type Marks } from "../../model/shape/shape.js";
import type { ValibotSchema } from "./define.js";

function marked<Schema extends ValibotSchema>(schema: Schema, marks: Partial<Marks>): Schema {
  const before = nodeOf(schema)[INLAY];
  return { ...schema, [INLAY]: { ...before, ...joinMarks(before, marks) } };
}

/** Shows the value as `[redacted]` everywhere but in `config`. */
export function secret<Schema extends ValibotSchema>(schema: Schema): Schema {
  return marked(schema, { secret: true });
}

/**
 * Overrules the guess that a value is a secret by its name or its looks. It does not overrule `secret()`, or a value
 * from a resolver, a secret file or SOPS.
 */
export function notSecret<Schema extends ValibotSchema>(schema: Schema): Schema {
  return marked(schema, { notSecret: true });
}

/** Lets the value, and all below it, go to a browser: it is part of `exposed()`, and of the Vite plugin's module. */
export function exposed<Schema extends ValibotSchema>(schema: Schema): Exposed<Schema> {
  // The field that `Exposed` adds is only a type.
  return marked(schema, { exposed: true }) as Exposed<Schema>;
}

/**
 * Accepts the key under other names too, in each layer. With `deprecated`, using one gives a warning; text there takes
 * the place of the advice to use the real key.
 */
export function alias<Schema extends ValibotSchema>(
  schema: Schema,
  names: string | readonly string[],
  { deprecated = false }: { readonly deprecated?: boolean | string } = {},
): Schema {
  return marked(schema, { aliases: aliasesOf(names, deprecated) });
}

/** Lets these exact variables set the value too. The prefixed variable wins, then the first of these. */
export function envName<Schema extends ValibotSchema>(schema: Schema, ...names: readonly string[]): Schema {
  return marked(schema, { variables: names });
}

/** Makes `watchConfig` refuse a reload that changes the value. */
export function restartRequired<Schema extends ValibotSchema>(schema: Schema): Schema {
  return marked(schema, { restart: true });
}

/** Merges a higher layer's element of a list into the one that has the same value under `key`. Others are added at the end. */
export function mergeBy<Schema extends ValibotSchema>(schema: Schema, key: string): Schema {
  return marked(schema, { mergeBy: mergeKeyOf(key) });
}

/** Accepts the key at an old dotted path from the root too, in each layer, with a warning that names the new one. */
export function movedFrom<Schema extends ValibotSchema>(schema: Schema, path: string): Schema {
  return marked(schema, { movedFrom: oldPathOf(path) });
}

/** Gives a warning, with your advice, where any layer sets the key. */
export function deprecated<Schema extends ValibotSchema>(schema: Schema, advice?: string): Schema {
  return marked(schema, { deprecated: advice || true });
}
