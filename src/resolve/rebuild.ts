import { isDeepStrictEqual } from "node:util";
import { measure } from "../formats/measure.js";
import { type Finding, UsageFault } from "../model/issues/finding.js";
import { Pieces } from "../model/merge/edits.js";
import { collectRoot, derivedPiece } from "../model/merge/piece.js";
import type { Stack } from "../model/merge/stack.js";
import type { Key } from "../model/path.js";
import type { Shape } from "../model/shape/shape.js";
import { isTable, mapValues } from "../model/value.js";
import { abandon, andThen, type Eventually, isPromise } from "../model/waiting.js";
import { sourceOf } from "./blame.js";
import { openAndBuild } from "./input/build.js";
import { isTyped } from "./input/convert.js";
import { type Field, findingsIn } from "./input/field.js";
import type { Walk } from "./input/walk.js";
import type { FieldTree } from "./tree.js";

interface Rebuilding {
  /** The field whose value user code has seen. */
  readonly outer: Field;
  /** The nearest field that is kept, which takes the warnings. */
  readonly home: Field;
  readonly fields: FieldTree;
  readonly walk: Walk;
  /** The schema that asks can wait for an answer. */
  readonly isAsync: boolean;
}

/** Builds a field again from what user code has made of its value, runs it, and gives the loader's own faults in it. */
export function rebuild<Result>(
  { outer, home, fields, walk: given, isAsync }: Rebuilding,
  shape: Shape,
  value: unknown,
  run: (field: Field) => Eventually<Result>,
): Eventually<{ result: Result; faults: Finding[] }> {
  const { limits, canWait } = given.loading;
  measure(value, limits);
  // The callback may catch a failure, so misfits below here count as they do inside a union.
  const walk: Walk = { ...given, tried: new Map() };
  const build = (of: Shape, stack: Stack) => openAndBuild(outer.parent, outer.key, of, stack, walk);
  // Made afresh, since the function may have changed its argument in place.
  const before = outer.shape.behavior.raw ? build(outer.shape, outer.given) : outer;
  const built = andThen(before, (seen) => build(shape, stackFor(value, seen.built.input, seen, fields, walk)));
  if (isPromise(built) && !(canWait && isAsync)) {
    abandon(built);
    throw new UsageFault(
      "a file that a validator or a pipe names has to be waited for; make that part of the schema async",
    );
  }
  return andThen(built, (field) =>
    andThen(run(field), (result) => {
      const found = findingsIn(field, limits.issues);
      for (const warning of found.filter((finding) => finding.warning)) home.built.note(() => warning);
      if (outer.shape.behavior.raw) outer.built.rebuilt = field;
      return { result, faults: found.filter((finding) => !finding.warning) };
    }),
  );
}

/** The pieces for a callback's result. Parts that it left unchanged keep their own pieces, and so their lines. */
function stackFor(after: unknown, before: unknown, field: Field, fields: FieldTree, walk: Walk): Stack {
  if (before !== undefined && isDeepStrictEqual(after, before)) return field.given;
  const keep = (child: unknown, key: Key, old: object) =>
    Object.hasOwn(old, key)
      ? new Pieces(stackFor(child, Reflect.get(old, key), fields.child(field, key), fields, walk))
      : child;
  let value = after;
  if (isTable(after) && isTable(before)) value = mapValues(after, (child, key) => keep(child, key, before));
  if (Array.isArray(after) && Array.isArray(before)) value = after.map((child, index) => keep(child, index, before));
  if (value === undefined) return [];
  const source = sourceOf(field, typeof value === "string" ? value : undefined);
  if (source) return [derivedPiece(source, value, { typed: isTyped(source) })];
  const traits = { data: true };
  return collectRoot({ origin: { kind: "default" }, folder: walk.loading.cwd, traits, role: "other" }, value);
}
