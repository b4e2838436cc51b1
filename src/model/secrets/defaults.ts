import { markFinder } from "../shape/check.js";
import { childOf, type Shape } from "../shape/shape.js";
import { SchemaView } from "../shape/view.js";
import { asJson, isContainer } from "../value.js";
import { abandon, isPromise } from "../waiting.js";
import { readsAsSecret } from "./names.js";
import { maskSecrets } from "./patterns.js";

/** A default as JSON, for exports and docs. `undefined` if there is none, JSON cannot say it, or a secret is in it. */
export function publicDefault(shape: Shape): unknown {
  try {
    const value = shape.defaults.at(-1)?.get();
    abandon(value);
    if (value === undefined || isPromise(value) || holdsSecret(value, shape)) return undefined;
    return asJson(value);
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
      readsAsSecret(key) ||
      maskSecrets(key) !== key ||
      holdsSecret(child, childOf(shape, Array.isArray(value) ? Number(key) : key)),
  );
}
