import type { Key } from "../path.js";
import { markFinder } from "../shape/check.js";
import type { Shape } from "../shape/shape.js";
import { EACH, type SchemaView } from "../shape/view.js";
import { asJson, isContainer } from "../value.js";
import { abandon, isPromise } from "../waiting.js";
import { isNamedBeside, isSecretUnder, isSecretVariable, namesASecret } from "./names.js";
import { maskSecrets } from "./patterns.js";

/**
 * The one rule for whether a schema's default may be shown, in docs, exports and the editor. It follows a descent
 * through the schema, since a mark or a name further up hides all below it.
 */
export class DefaultGuard {
  private constructor(
    private readonly view: SchemaView,
    /** Every shape that can hold a mark for this value. */
    private readonly readings: readonly Shape[],
    readonly isSecret: boolean,
    /** A mark makes it secret, here or above, as opposed to a guess. */
    private readonly isMarked = isSecret,
    private readonly isNotSecret = false,
  ) {}

  static at(root: Shape, view: SchemaView): DefaultGuard {
    const readings = view.readings([root]);
    return new DefaultGuard(view, readings, readings.some(isMarked));
  }

  /** `EACH` stands for any key of a record, or any element of a list. */
  below(key: Key | typeof EACH): DefaultGuard {
    const { view } = this;
    const keys = key === EACH ? ["\0", Number.MAX_SAFE_INTEGER] : [key];
    const readings = keys.flatMap((one) => view.childReadings(this.readings, one));
    const isNamed = (shape: Shape) => {
      if (shape.kind === "boolean") return false;
      const value = shape.kind === "string" && !shape.fromFile ? defaultOf(shape) : {};
      const names = [key === EACH ? undefined : key, ...shape.marks.aliases.map(({ name }) => name)];
      return names.some((name) => isSecretUnder(name, value)) || shape.marks.variables.some(isSecretVariable);
    };
    // As in `{ name: DB_PASSWORD, value: x }`.
    const nameOf = (shape: Shape) => shape.literals[0] ?? defaultOf(shape);
    const namesIt = (parent: Shape) =>
      namesASecret(Object.fromEntries([...parent.keys().entries].map(([name, shape]) => [name, nameOf(shape)])));
    const isBeside = /^value$/i.test(String(key)) && this.readings.some(namesIt);
    const isMarkedHere = this.isMarked || readings.some(isMarked);
    const isNotSecret = this.isNotSecret || readings.some(({ marks }) => marks.notSecret);
    const isGuessed = this.isSecret || isBeside || readings.some((shape) => shape.kind !== "union" && isNamed(shape));
    return new DefaultGuard(view, readings, isMarkedHere || (isGuessed && !isNotSecret), isMarkedHere, isNotSecret);
  }

  /** The default of `shape`, which stands here, as JSON. `undefined` if there is none, JSON cannot say it, or a secret is in it. */
  shown(shape: Shape): unknown {
    const value = this.isSecret ? undefined : defaultOf(shape);
    return value === undefined || this.#holdsSecret(value) ? undefined : value;
  }

  #holdsSecret(value: unknown): boolean {
    if (this.isSecret) return true;
    if (!isContainer(value))
      return (!this.isNotSecret && maskSecrets(String(value)) !== String(value)) || this.#isFolded(value);
    const hidesKeys = this.readings.some(({ restKey }) => restKey?.marks.secret);
    return Object.entries(value).some(
      ([key, child]) =>
        hidesKeys ||
        isSecretUnder(key, child) ||
        isNamedBeside(value, key) ||
        maskSecrets(key) !== key ||
        this.below(Array.isArray(value) ? Number(key) : key).#holdsSecret(child),
    );
  }

  /** Text that a later stage of a pipe makes into an object with a secret in it. */
  #isFolded(value: unknown): boolean {
    const holds = markFinder(this.view, "secret");
    return typeof value === "string" && this.readings.some(({ later }) => later.some(holds));
  }
}

const isMarked = ({ marks }: Shape) => marks.secret;

function defaultOf(shape: Shape): unknown {
  try {
    const value = shape.defaults.at(-1)?.get();
    abandon(value);
    return value === undefined || isPromise(value)
      ? undefined
      : asJson(value instanceof Set ? [...value] : value instanceof Map ? Object.fromEntries(value) : value);
  } catch {
    return undefined;
  }
}
