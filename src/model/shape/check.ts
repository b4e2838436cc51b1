import { UsageFault } from "../issues/finding.js";
import { formatPath, type Key } from "../path.js";
import { readsAsSecret } from "../secrets/names.js";
import { cached, propertyOf } from "../value.js";
import { andThen, type Eventually } from "../waiting.js";
import { ANY, partsOf, type Shape } from "./shape.js";
import { type SchemaView, type Trail, trailBelow } from "./view.js";

/** The shape of something that stands where a schema of `library` belongs. */
export function foreignShape(found: unknown, library: string): Shape {
  const vendor = propertyOf(propertyOf(found, "~standard"), "vendor");
  const what = typeof vendor === "string" ? `a schema of ${vendor}` : "something that is no schema";
  return { ...ANY, fault: `${what} inside a schema of ${library}; one schema must keep to one library` };
}

export function refuseFault({ fault }: Shape, path: readonly Key[]): void {
  if (fault)
    throw new UsageFault(`${path.length > 0 ? `at "${formatPath(path)}"` : "at its root"}, the schema has ${fault}`);
}

/** Which marks a schema has anywhere, so that a load can skip the work for the others. */
export const NO_MARKS = { hasVariables: false, hasExposed: false, hasMoves: false };

const SINGLE_KINDS = new Set<Shape["kind"]>(["string", "number", "boolean", "literal"]);

/** Most of a schema is such shapes, which have no parts and no fault. */
function isLeaf({ kind, later, fault }: Shape): boolean {
  return SINGLE_KINDS.has(kind) && later.length === 0 && fault === undefined;
}

/**
 * Looks a whole schema over before it is used. It throws for a part of another library, and waits for the async lazy
 * parts, so that the view knows them.
 */
export function checkSchema(root: Shape, view: SchemaView): Eventually<typeof NO_MARKS> {
  const seen = new Set<Shape>();
  const found = { ...NO_MARKS };
  const noteMarks = ({ marks }: Shape): void => {
    found.hasVariables ||= marks.variables.length > 0;
    found.hasExposed ||= marks.exposed;
    found.hasMoves ||= marks.movedFrom.length > 0;
  };
  const visit = (given: Shape, path: readonly Key[], trail: Trail): void => {
    const steps = seen.has(given) ? undefined : trailBelow(trail, given);
    if (!steps) return;
    seen.add(given);
    const shape = view.resolve(given);
    refuseFault(shape, path);
    noteMarks(shape);
    for (const [key, part] of partsOf(shape)) {
      if (isLeaf(part)) noteMarks(part);
      else visit(part, key === undefined ? path : [...path, key], steps);
    }
  };
  visit(root, [], []);
  const waiting = view.waiting();
  return waiting ? andThen(waiting, () => checkSchema(root, view)) : found;
}

/** Makes the test of whether a shape has a mark somewhere in it. A key that `isNamed` passes counts as marked. */
export function markFinder(
  view: SchemaView,
  mark: "secret" | "notSecret" | "exposed",
  isNamed = (key: string) => mark === "secret" && readsAsSecret(key),
): (shape: Shape) => boolean {
  const answers = new Map<Shape, boolean>();
  const holds = (given: Shape, trail: Trail, seen: Set<Shape>): boolean => {
    const steps = trailBelow(trail, given);
    if (seen.has(given) || !steps) return given.marks[mark] === true;
    seen.add(given);
    const shape = view.resolve(given);

    return (
      shape.marks[mark] ||
      partsOf(shape).some(([key, part]) => (typeof key === "string" && isNamed(key)) || holds(part, steps, seen))
    );
  };
  return (root) => cached(answers, root, () => holds(root, [], new Set()));
}
