import { asJson, isContainer } from "../base/value.js";
import { isPromise } from "../base/waiting.js";
import { maskUrls, readsAsSecret } from "../report/mask.js";
import { childOf, type Shape } from "./shape.js";

/** A default as JSON, for exports and docs. `undefined` if there is none, JSON cannot say it, or a secret is in it. */
export function publicDefault(given: unknown, shape: Shape): unknown {
  try {
    const value: unknown = typeof given === "function" ? given() : given;
    if (isPromise(value)) Promise.resolve(value).catch(() => {});
    if (value === undefined || isPromise(value) || holdsSecret(value, shape)) return undefined;
    return asJson(value);
  } catch {
    return undefined;
  }
}

function holdsSecret(value: unknown, shape: Shape): boolean {
  if (shape.secret || shape.options.some((option) => holdsSecret(value, option))) return true;
  if (!isContainer(value)) return maskUrls(String(value)) !== String(value);
  return Object.entries(value).some(
    ([key, child]) =>
      readsAsSecret(key) || holdsSecret(child, childOf(shape, Array.isArray(value) ? Number(key) : key)),
  );
}
