import { includeOf, lineageOf, type Piece } from "../../model/merge/piece.js";
import { isSingle } from "../../model/merge/stack.js";
import { type Key, lettersOf, pathFromRoot } from "../../model/path.js";
import { isNamedBeside, isSecretUnder, readsAsSecret } from "../../model/secrets/names.js";
import { markFinder } from "../../model/shape/check.js";
import type { Shape } from "../../model/shape/shape.js";
import { EACH, type SchemaView } from "../../model/shape/view.js";
import { cached } from "../../model/value.js";
import { type Field, isExposed } from "../../resolve/input/field.js";

/** Why a value is secret. A name is only a guess, which `exposed` may overrule; the others are facts. */
export type Reason = "mark" | "origin" | "reference" | "name";

const isNamed = (key: unknown) => typeof key === "string" && readsAsSecret(key);

/** Whether a piece has a secret's name where it is written, which may be another than the `key` that it ends up under. */
export function isNamedInItsFile(piece: Piece, key: Key | undefined): boolean {
  return (piece.key !== key && isSecretUnder(piece.key, piece.value)) || isNamedBeside(piece.parent?.value, piece.key);
}

/** `MAPBOX_TOKEN` says no more about an exposed `mapboxToken` than the key does. */
export function isKeysOwnName(variable: string, field: Field): boolean {
  return isNamed(field.key) && lettersOf(variable).endsWith(lettersOf(String(field.key))) && isExposed(field);
}

/** Which fields are secret by mark, origin or name. Copies of secrets are `Secrecy`'s job. */
export class Marked {
  /** Whether a value of this shape has a secret somewhere in it. */
  readonly isInShape: (shape: Shape) => boolean;
  readonly #byField = new WeakMap<Field, readonly Shape[]>();
  readonly #below = new Map<readonly Shape[], Map<Key, readonly Shape[]>>();

  constructor(
    private readonly view: SchemaView,
    private readonly root: Shape,
  ) {
    this.isInShape = markFinder(view, "secret");
  }

  /** Every shape that can hold a mark for a field, whichever branch was chosen. */
  readingsOf(field: Field): readonly Shape[] {
    return cached(this.#byField, field, () => {
      const { parent, key = "" } = field;
      const readings = parent ? this.readingsBelow(this.readingsOf(parent), key) : this.view.readings([this.root]);
      // A lazy schema that looks at its input has told only the field what it is.
      for (let at: Field | undefined = field; at; at = at.union)
        if (at.built.lazy) return this.view.readings([...readings, at.shape]);
      return readings;
    });
  }

  readingsBelow(readings: readonly Shape[], key: Key): readonly Shape[] {
    const isOwn = readings.some((shape) =>
      typeof key === "number" ? key < shape.items.length : shape.keys().entries.has(key),
    );
    const known = cached(this.#below, readings, () => new Map());
    return cached(known, isOwn ? key : typeof key === "number" ? -1 : "\0", () =>
      this.view.childReadings(readings, key),
    );
  }

  /** Whether a word is a key that holds a secret, wherever in the schema it stands. */
  readonly namesSecret = (word: string): boolean => {
    let found = readsAsSecret(word);
    this.view.walk(this.root, ({ marks }, path) => {
      found ||= marks.secret && path.findLast((key) => key !== EACH) === word;
      return !found;
    });
    return found;
  };

  /** Whether the schema has a secret at or below a field. */
  holdsSecret(field: Field): boolean {
    return this.readingsOf(field).some(this.isInShape);
  }

  /** Whether the schema names a key, as opposed to a record, which takes any. */
  isDeclared(parent: Field, key: Key): boolean {
    return typeof key === "number" || this.readingsOf(parent).some((shape) => shape.keys().entries.has(key));
  }

  reasonFor(field: Field): Reason | undefined {
    const { key, stack } = field;
    if (field.shape.marks.secret || this.readingsOf(field).some((shape) => shape.marks.secret)) return "mark";
    if (stack.some((piece) => isSingle(piece) && hasSecretOrigin(piece))) return "origin";
    if (stack.some(isPickedFromSecret)) return "reference";
    const isByVariable = ({ document }: Piece) =>
      document.traits.named && !isKeysOwnName(document.origin.name ?? "", field);
    if (stack.some((piece) => isSingle(piece) && isByVariable(piece))) return "name";
    // `passwordFile: a/b` is a path and public, but an included file's content never counts as one.
    const values = stack.length > 0 ? stack.map((piece) => (includeOf(piece) ? {} : piece.value)) : [{}];
    const isByKey = values.some((value) => isSecretUnder(key, value));
    return (isByKey || stack.some((piece) => isNamedInItsFile(piece, key))) && !isExposed(field) ? "name" : undefined;
  }
}

export function hasSecretOrigin(piece: Piece): boolean {
  return lineageOf(piece).some(({ document, filled }) => document.traits.secret || (filled?.secrets.length ?? 0) > 0);
}

/** With `pick: secrets.stripe`, the value is secret although the key `secrets` is not in the config. */
function isPickedFromSecret(piece: Piece): boolean {
  const depth = piece.document.from?.picked ?? 0;
  if (depth === 0) return false;
  const path = pathFromRoot(piece);
  return path.length === depth && path.slice(0, -1).some(isNamed);
}
