import type { KeyDoc } from "../inspection/index.js";

/** "required", with the branch that needs the key if not all do. */
export function needOf({ required, requiredIn }: KeyDoc): string[] {
  return required ? ["required"] : requiredIn ? [`required ${requiredIn}`] : [];
}
