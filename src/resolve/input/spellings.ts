import type { Piece } from "../../model/merge/piece.js";
import { fieldsOf, type Stack } from "../../model/merge/stack.js";
import { lettersOf, squash } from "../../model/path.js";
import { cached, isTable, once } from "../../model/value.js";
import type { Field } from "./field.js";

/** The stack under each key of an object. Aliases and loose spellings are filed under the key that they stand for. */
export function respelledEntries(field: Field): Map<string, Stack> {
  const keys = field.shape.keys();
  const spelled = once(() => spellings(field));
  const entries = fieldsOf(field.live, (written, piece) => {
    const { key, alias } = keys.meaning(written, piece.document.traits.looseKeys) ?? {};
    if (key === undefined) return piece.document.role === "variable" ? spelled()(written, piece) : written;
    if (alias?.deprecated) {
      const advice = typeof alias.deprecated === "string" ? alias.deprecated : `use "${key}"`;
      const at = { value: undefined, document: piece.document, parent: piece, key: written };
      const message = `"${alias.name}" is deprecated; ${advice}`;
      field.built.note(() => ({ ...field.findingAt(at, "deprecated", message, key), warning: true, rename: key }));
    }
    return key;
  });
  for (const [key, stack] of entries) if (stack.length > 1) refuseTwins(key, stack, field);
  return entries;
}

const FOLDS: readonly ((key: string) => string)[] = [String, (key) => key.toLowerCase(), squash, lettersOf];

/**
 * A variable cannot spell a record key's case or dots, so it takes the spelling of the schema or of another layer. A
 * flag does spell its key, so it lends its spelling to variables, and takes none from them or from other flags.
 */
function spellings({ shape, live }: Field): (name: string, piece: Piece) => string {
  const keysOf = (pieces: Stack) => pieces.flatMap(({ value }) => (isTable(value) ? Object.keys(value) : []));
  const isFlag = ({ document }: Piece) => document.origin.kind === "argv";
  const bySchema = (shape.restKey ? [shape.restKey, ...shape.restKey.options] : []).flatMap((one) => one.literals);
  const written = [...bySchema.map(String), ...keysOf(live.filter(({ document }) => document.role !== "variable"))];
  const finderIn = (keys: readonly string[]) => {
    const indexes = new Map<unknown, Map<string, string>>();
    const find = (name: string, fold: (key: string) => string) =>
      cached(indexes, fold, () => new Map(keys.toReversed().map((key) => [fold(key), key]))).get(fold(name));
    return (name: string) => FOLDS.reduce<string | undefined>((found, fold) => found ?? find(name, fold), undefined);
  };
  const inLayers = finderIn(written);
  const inFlags = finderIn(keysOf(live.filter(isFlag)));
  return (name, piece) => inLayers(name) ?? (isFlag(piece) ? name : (inFlags(name) ?? name));
}

/** Two spellings of one key in one object: neither may silently win. */
function refuseTwins(key: string, stack: Stack, field: Field): void {
  for (const [position, piece] of stack.entries()) {
    const below = stack[position - 1];
    if (!below?.parent || below.parent !== piece.parent || below.key === piece.key) continue;
    const message = `"${below.key}" and "${piece.key}" are the same key; keep one`;
    field.built.note(() => field.findingAt(piece, "invalid", message, key));
    field.built.rate({ hasFault: true });
  }
}
