import { includeOf, lineageOf, type Piece } from "../../model/merge/piece.js";
import { isSingle } from "../../model/merge/stack.js";
import { type Key, lettersOf, pathFromRoot } from "../../model/path.js";
import { isNamedBeside, isSecretUnder, isSecretVariable, readsAsSecret } from "../../model/secrets/names.js";
import { isHiddenFromPeople, isWaryName } from "../../model/secrets/wary.js";
import { markFinder } from "../../model/shape/check.js";
import type { Shape } from "../../model/shape/shape.js";
import { EACH, type SchemaView } from "../../model/shape/view.js";
import { asText, cached, toBoolean } from "../../model/value.js";
import { type Field, isExposed } from "../../resolve/input/field.js";

/** Why a value is secret. A name is only a guess, which `exposed` may overrule; the others are facts. */
export type Reason = "mark" | "origin" | "reference" | "name";

/** Who is shown a value. More is hidden from people than from scripts; see `model/secrets/wary.ts`. */
export type Audience = "people" | "scripts";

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
  readonly #hasNotSecret: (shape: Shape) => boolean;
  readonly #byField = new WeakMap<Field, readonly Shape[]>();
  readonly #below = new Map<readonly Shape[], Map<Key, readonly Shape[]>>();

  constructor(
    private readonly view: SchemaView,
    private readonly root: Shape,
    private readonly audience: Audience,
  ) {
    this.isInShape = markFinder(view, "secret", this.isSecretName);
    this.#hasNotSecret = markFinder(view, "notSecret");
  }

  /** Whether a key is named like a secret. */
  readonly isSecretName = (key: string): boolean =>
    readsAsSecret(key) || (this.audience === "people" && isWaryName(key));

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
    let found = this.isSecretName(word);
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
    const { stack } = field;
    if (field.shape.marks.secret || this.readingsOf(field).some((shape) => shape.marks.secret)) return "mark";
    if (stack.some((piece) => isSingle(piece) && hasSecretOrigin(piece))) return "origin";
    if (this.isNotSecret(field)) return undefined;
    if (stack.some(isPickedFromSecret)) return "reference";
    return this.#isGuessed(field) && !this.#hasNotSecretBelow(field) ? "name" : undefined;
  }

  /** Whether a field, or one above it, is marked `notSecret`. */
  isNotSecret(field: Field): boolean {
    if (!this.#hasNotSecret(this.root)) return false;
    return (
      this.readingsOf(field).some(({ marks }) => marks.notSecret) ||
      (field.parent !== undefined && this.isNotSecret(field.parent))
    );
  }

  /**
   * A section that is named like a secret, but has a `notSecret` key, is not hidden whole. It passes the guess on to
   * its other keys.
   */
  passesGuessOn(field: Field): boolean {
    return this.#hasNotSecretBelow(field) && !this.isNotSecret(field) && this.#isGuessed(field);
  }

  #hasNotSecretBelow(field: Field): boolean {
    return this.#hasNotSecret(this.root) && !isSingle(field.top) && this.readingsOf(field).some(this.#hasNotSecret);
  }

  #isGuessed(field: Field): boolean {
    const { key, stack, parent } = field;
    if (isSwitch(field)) return false;
    const isByVariable = ({ document }: Piece) =>
      isSecretVariable(document.traits.shortName ?? "") && !isKeysOwnName(document.origin.name ?? "", field);
    if (stack.some((piece) => isSingle(piece) && isByVariable(piece))) return true;
    const values = stack.length > 0 ? stack.map((piece) => valueToJudge(piece, field)) : [{}];
    const isByKey = (value: unknown) =>
      isSecretUnder(key, value) || (this.audience === "people" && isHiddenFromPeople(key, value));
    const isNamed = values.some(isByKey) || stack.some((piece) => isNamedInItsFile(piece, key));
    return (isNamed && !isExposed(field)) || (parent !== undefined && this.passesGuessOn(parent));
  }
}

/** `automountToken: true` is no secret, also where a variable gives it as text. Other text there could be one. */
function isSwitch({ shape, stack }: Field): boolean {
  return shape.kind === "boolean" && stack.every(({ value }) => toBoolean(asText(value) ?? "") !== undefined);
}

function valueToJudge(piece: Piece, { shape }: Field): unknown {
  // `passwordFile: a/b` is a path and public, but an included file's content never counts as one.
  if (includeOf(piece)) return {};
  // Where text is wanted, `password: true` is that text.
  return typeof piece.value === "boolean" && shape.kind === "string" ? String(piece.value) : piece.value;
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
