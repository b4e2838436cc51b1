import { asJson, isContainer } from "../base/value.js";
import { abandon, isPromise } from "../base/waiting.js";
import { readsAsSecret } from "../report/secret-names.js";
import { maskSecrets } from "../report/secret-patterns.js";
import { markFinder } from "./holds.js";
import { childOf, type Shape } from "./shape.js";
import { SchemaView } from "./view.js";

/** A default as JSON, for exports and docs. `undefined` if there is none, JSON cannot say it, or a secret is in it. */
export function publicDefault(shape: Shape, defaults = shape.defaults): unknown {
  try {
    const value = defaults.at(-1)?.get();
    abandon(value);
    if (value === undefined || isPromise(value) || holdsSecret(value, shape)) return undefined;
    return asJson(value);
  } catch {
    return undefined;
  }
}

const mayHoldSecret = (shape: Shape) => markFinder(new SchemaView(false), "secret")(shape);

function holdsSecret(value: unknown, shape: Shape): boolean {
  if (shape.secret || shape.options.some((option) => holdsSecret(value, option))) return true;
  if (shape.later.some(mayHoldSecret) || (shape.lazy && mayHoldSecret(shape))) return true;
  if (!isContainer(value)) return maskSecrets(String(value)) !== String(value);
  return Object.entries(value).some(
    ([key, child]) =>
      readsAsSecret(key) ||
      maskSecrets(key) !== key ||
      holdsSecret(child, childOf(shape, Array.isArray(value) ? Number(key) : key)),
  );
}
