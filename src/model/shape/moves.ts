import { UsageFault } from "../issues/finding.js";
import { formatPath, type Path, pathId, readPath } from "../path.js";
import { once } from "../value.js";
import { unionOf } from "./combine.js";
import { ANY, Keys, objectOf, type Shape, withBehavior } from "./shape.js";
import { isExact, type SchemaView } from "./view.js";

/** A key with a `movedFrom` mark. */
export interface Move {
  readonly from: Path;
  readonly to: Path;
  readonly shape: Shape;
}

export function movesOf(root: Shape, view: SchemaView): Move[] {
  const moves: Move[] = [];
  view.walk(root, (shape, to) => {
    for (const from of shape.marks.movedFrom.map(readPath)) {
      if (!isExact(to) || [...from, ...to].some((key) => typeof key === "number") || pathId(from) === pathId(to))
        throw new UsageFault(
          `movedFrom("${formatPath(from)}") must name another path, and cannot stand inside a list or a record; use alias there`,
        );
      moves.push({ from, to, shape });
    }
    return true;
  });
  return moves;
}

/** The shape with each old path as one more optional key, for the names of variables and for editors. */
export function withOldPaths(root: Shape, moves: readonly Move[], view: SchemaView): Shape {
  const graft = (given: Shape | undefined, [key, ...rest]: Path, move: Move): Shape => {
    const marks = { ...ANY.marks, secret: move.shape.marks.secret, deprecated: `use "${formatPath(move.to)}"` };
    const old: Shape = { ...withBehavior(move.shape, { moved: true }), optional: true, defaults: [], marks };
    if (key === undefined) return given ? { ...unionOf([given, old]), optional: given.optional } : old;
    const shape = given ? view.resolve(given) : objectOf(() => [], { optional: true });
    if (shape.kind === "union")
      return { ...shape, options: shape.options.map((one) => graft(one, [key, ...rest], move)) };
    const { entries } = shape.keys();
    return {
      ...shape,
      keys: once(() => new Keys(new Map(entries).set(String(key), graft(entries.get(String(key)), rest, move)))),
    };
  };
  return moves.reduce((shape, move) => graft(shape, move.from, move), root);
}
