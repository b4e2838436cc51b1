import { markFinder } from "../shape/check.js";
import { childOf, type Shape } from "../shape/shape.js";
import { SchemaView } from "../shape/view.js";
import { asJson, isContainer } from "../value.js";
import { abandon, isPromise } from "../waiting.js";
import { isNamedBeside, isSecretUnder } from "./names.js";
import { maskSecrets } from "./patterns.js";

/** A default as JSON, for exports and docs. `undefined` if there is none, JSON cannot say it, or a secret is in it. */
export function publicDefault(shape: Shape): unknown {
  try {
    const value = shape.defaults.at(-1)?.get();
    abandon(value);
    const shown = value === undefined || isPromise(value) ? undefined : asJson(value);
    return holdsSecret(shown, shape) ? undefined : shown;
  } catch {
    return undefined;
  }
}

const mayHoldSecret = (shape: Shape) => markFinder(new SchemaView(true), "secret")(shape);

function holdsSecret(value: unknown, shape: Shape): boolean {
  if (shape.marks.secret || shape.options.some((option) => holdsSecret(value, option))) return true;
  if (shape.later.some(mayHoldSecret) || (shape.lazy && mayHoldSecret(shape))) return true;
  if (!isContainer(value)) return maskSecrets(String(value)) !== String(value);
  return Object.entries(value).some(
    ([key, child]) =>
      isSecretUnder(key, child) ||
      isNamedBeside(value, key) ||
      maskSecrets(key) !== key ||
      holdsSecret(child, childOf(shape, Array.isArray(value) ? Number(key) : key)),
  );
}
