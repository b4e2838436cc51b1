import type { Key } from "../base/path.js";
import { cached } from "../base/value.js";
import { readsAsSecret } from "../report/secret-names.js";
import { partsOf, type Shape } from "./shape.js";
import { MOST_LAZY_STEPS, type SchemaView } from "./view.js";

/** Makes the test of whether a shape has a mark somewhere in it. A key that is named like a secret counts as one. */
export function markFinder(view: SchemaView, mark: "secret" | "exposed"): (shape: Shape) => boolean {
  const answers = new Map<Shape, boolean>();
  const isNamed = (key: Key | undefined) => mark === "secret" && typeof key === "string" && readsAsSecret(key);
  const holds = (given: Shape, lazySteps: number, seen: Set<Shape>): boolean => {
    if (seen.has(given) || lazySteps > MOST_LAZY_STEPS) return false;
    seen.add(given);
    const shape = view.resolve(given);
    const steps = lazySteps + (given.lazy ? 1 : 0);
    return shape[mark] || partsOf(shape).some(([key, part]) => isNamed(key) || holds(part, steps, seen));
  };
  return (root) => cached(answers, root, () => holds(root, 0, new Set()));
}
