import { type Lookup, setsNothing } from "../../layers/placeholders/fill.js";
import { isList } from "../../model/merge/edits.js";
import { collectChild, type Piece } from "../../model/merge/piece.js";
import { fieldsOf, itemsOf, type Stack } from "../../model/merge/stack.js";
import { type Key, lettersOf, squash } from "../../model/path.js";
import { cached, isTable, once } from "../../model/value.js";
import type { Field } from "./field.js";

const isLoose = ({ mount: { document } }: Piece) => document.traits.looseKeys || document.role === "variable";
const keysAreAsWritten = ({ shape, live }: Field) => shape.keys().aliases.size === 0 && !live.some(isLoose);

/** The stack under each key of an object, or of each element of a list. `lookup` is that of `${…}`, if it is on. */
export function childrenOf(field: Field, lookup: Lookup | undefined): ReadonlyMap<string, Stack> | readonly Stack[] {
  field.children ??= isList(field.top?.value) ? itemsIn(field, lookup) : entriesIn(field);
  return field.children;
}

/** `childrenOf`, one at a time. Where one layer sets an object, the stacks of its many keys are never all in memory. */
export function* eachChildOf(field: Field, lookup: Lookup | undefined): Generator<readonly [Key, Stack]> {
  const { live, top } = field;
  if (!field.children && live.length === 1 && top && isTable(top.value) && keysAreAsWritten(field)) {
    for (const key in top.value) {
      const stack = collectChild(top, key, top.value[key]);
      if (stack.length > 0) yield [key, stack];
    }
  } else yield* childrenOf(field, lookup).entries();
}

/** A position may be given as text, as it is in a dotted path. */
export function keyIn({ top }: Field, key: Key): Key {
  const isIndex = isList(top?.value) ? /^\d+$/.test(String(key)) : typeof key === "number" && !isTable(top?.value);
  return isIndex ? Number(key) : String(key);
}

/** The stack under one key. In an object that one layer sets, that takes no look at the other keys, which may be many. */
export function stackIn(field: Field, key: Key, lookup: Lookup | undefined): Stack {
  const { live, top } = field;
  if (live.length === 1 && top && isTable(top.value) && keysAreAsWritten(field)) {
    // As in `childrenOf`, a key that is inherited or cannot be enumerated is absent.
    return Object.prototype.propertyIsEnumerable.call(top.value, key) ? collectChild(top, key, top.value[key]) : [];
  }
  const children = childrenOf(field, lookup);
  return ("get" in children ? children.get(String(key)) : typeof key === "number" ? children[key] : undefined) ?? [];
}

function itemsIn(field: Field, lookup: Lookup | undefined): Stack[] {
  const items = itemsOf(field.live, (piece, code, message) => field.fault(field.findingAt(piece, code, message)));
  const mayVanish = ({ value, mount }: Piece) =>
    typeof value === "string" && mount.document.role === "config" && value.includes("${?");
  if (!lookup || !items.some((stack) => stack.some(mayVanish))) return items;
  field.isKept = true;
  return items.filter((stack) => !stack.every((piece) => mayVanish(piece) && setsNothing(String(piece.value), lookup)));
}

function entriesIn(field: Field): Map<string, Stack> {
  if (!isTable(field.top?.value)) return new Map();
  if (keysAreAsWritten(field)) return fieldsOf(field.live);

  return respelledEntries(field);
}

/** The stack under each key of an object. Aliases and loose spellings are filed under the key that they stand for. */
export function respelledEntries(field: Field): Map<string, Stack> {
  const keys = field.shape.keys();
  const spelled = once(() => spellings(field));
  const entries = fieldsOf(field.live, (written, piece) => {
    const name = piece.mount.document.traits.looseKeys ? (keys.loosely(written) ?? written) : written;
    if (keys.entries.has(name)) return name;
    const alias = keys.aliases.get(name);
    if (!alias) return piece.mount.document.role === "variable" ? spelled()(name, piece) : name;
    if (alias.deprecated) {
      const advice = typeof alias.deprecated === "string" ? alias.deprecated : `use "${alias.key}"`;
      const at = { value: undefined, mount: piece.mount, parent: piece, key: written };
      const message = `"${alias.name}" is deprecated; ${advice}`;
      field.note(() => ({ ...field.findingAt(at, "deprecated", message, alias.key), warning: true }));
    }
    return alias.key;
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
  const isFlag = ({ mount }: Piece) => mount.document.origin.kind === "argv";
  const bySchema = (shape.restKey ? [shape.restKey, ...shape.restKey.options] : []).flatMap((one) => one.literals);
  const written = [...bySchema.map(String), ...keysOf(live.filter(({ mount }) => mount.document.role !== "variable"))];
  const finderIn = (keys: readonly string[]) => {
    const indexes = new Map<unknown, Map<string, string>>();
    const find = (name: string, fold: (key: string) => string) =>
      cached(indexes, fold, () => new Map(keys.toReversed().map((key) => [fold(key), key]))).get(fold(name));
    return (name: string) => FOLDS.reduce<string | undefined>((found, fold) => found ?? find(name, fold), undefined);
  };
  const [inLayers, inFlags] = [finderIn(written), finderIn(keysOf(live.filter(isFlag)))];
  return (name, piece) => inLayers(name) ?? (isFlag(piece) ? name : (inFlags(name) ?? name));
}

/** Two spellings of one key in one object: neither may silently win. */
function refuseTwins(key: string, stack: Stack, field: Field): void {
  for (const [position, piece] of stack.entries()) {
    const below = stack[position - 1];
    if (!below?.parent || below.parent !== piece.parent || below.key === piece.key) continue;
    const finding = field.findingAt(
      piece,
      "invalid",
      `"${below.key}" and "${piece.key}" are the same key; keep one`,
      key,
    );
    field.note(() => finding);
    field.fit.faulty = true;
  }
}
