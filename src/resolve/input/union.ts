// Which branches of a union are worth building, and in which order the schema should try them.

import { isList } from "../../model/merge/edits.js";
import type { Piece } from "../../model/merge/piece.js";
import { isSingle } from "../../model/merge/stack.js";
import { childOf, type Shape } from "../../model/shape/shape.js";
import { isTable } from "../../model/value.js";
import { meantAmong, tagIn, tagsOf } from "./branch.js";
import { stackIn } from "./children.js";
import { coerce, fitsKind, isTyped } from "./convert.js";
import type { Field } from "./field.js";
import { rankOf } from "./fit.js";
import { isKept } from "./kept.js";
import { refusal } from "./refusal.js";
import type { Walk } from "./walk.js";

/** No branch is tried after one that is sure to take a single value. */
export function optionsWorthTrying({ shape: { options }, top }: Field): readonly Shape[] {
  if (!top || !isSingle(top)) return options;
  const takes = (option: Shape) =>
    !option.behavior.checked &&
    !option.behavior.coerces &&
    (fitsKind(top.value, option) || (fitsKind(coerce(top, option), option) && !isTyped(top)));
  const sure = options.findIndex(takes);
  return sure === -1 ? options : options.slice(0, sure + 1);
}

/** Whether a branch is for this sort of value: an object, a list or a single one. */
export function suitsSort({ shape, top, built: { isReported } }: Field): boolean {
  if (shape.kind === "any" || shape.kind === "union" || shape.behavior.raw || shape.behavior.forgiving || isReported)
    return true;
  if (shape.behavior.collection && (top?.value instanceof Set || top?.value instanceof Map)) return true;
  if (isSingle(top))
    return (shape.kind !== "object" && shape.kind !== "list") || (top?.value === null && shape.nullable);
  return shape.kind === (isList(top?.value) ? "list" : "object");
}

/** The keys that can rule a branch out: a variant's tag, or in a plain union each literal that the layers set. */
export function tagsToCheck(branch: Field, isVariant: boolean): string[] {
  const { shape, top } = branch;
  if (shape.kind !== "object" || shape.behavior.raw || shape.behavior.forgiving || !isTable(top?.value)) return [];
  if (isVariant) return tagsOf(branch);
  const isSet = (key: string) => stackIn(branch, key, undefined).length > 0;
  return [...shape.keys().entries].flatMap(([key, entry]) => (entry.kind === "literal" && isSet(key) ? key : []));
}

export function isSameBranch(a: Field, b: Field): boolean {
  const isSame = (piece: Piece, at: number) =>
    piece.value === b.stack[at]?.value && piece.document.origin === b.stack[at]?.document.origin;
  return a.shape === b.shape && a.stack.length === b.stack.length && a.stack.every(isSame);
}

/** Orders a union's built branches and takes the first one's input. `undefined` if no branch is close. */
export function settle(union: Field, tried: readonly Field[][], isSole: boolean, walk: Walk): Field | undefined {
  const { built } = union;
  const ranked = tried.flatMap((ways) =>
    ways.map((branch, way) => ({ branch, rank: rankOf(branch.built.fit, way > 0) })),
  );
  const inOrder = ranked.sort((a, b) => a.rank - b.rank).map(({ branch }) => branch);
  const fitting = inOrder.filter((branch) => branch.built.fit.misfits === 0);
  const branches = fitting.length > 0 ? fitting : meantAmong(union, lastWays(tried));
  const [first, second] = branches;
  if (first) built.rate(first.built.fit);
  built.fit = { ...built.fit, withheld: walk.mode === "written" && inOrder.some((one) => one.built.fit.withheld) };
  if (!first) return undefined;

  built.input = first.built.input;
  built.chosen = fitting.length > 0 || !second ? first : undefined;
  const takesLists =
    isList(first.top?.value) && walk.loading.view.branches(union.shape).some(({ kind }) => kind === "object");
  const isPlain = isSingle(union.top)
    ? built.input === union.top?.value
    : isSole && !takesLists && first.stack === union.stack;
  // If the library would pick the same branch by itself, no order is stored.
  if (second || isKept(first) || !isPlain || union.shape.discriminator !== undefined) built.branches = branches;
  return union;
}

const lastWays = (tried: readonly Field[][]) => tried.flatMap((ways) => ways.slice(-1));

/** What the library gets for a value that no branch comes near. `undefined` for an object or list that can go as it is. */
export function unmatchedInput(
  { top, shape }: Field,
  tried: readonly Field[][],
  walk: Walk,
): { input: unknown } | undefined {
  // A type of this package refuses a list by itself, in its own words.
  const takesObject = !shape.notes.type && walk.loading.view.branches(shape).some(({ kind }) => kind === "object");
  if (!isSingle(top) && !(takesObject && isList(top?.value))) return undefined;
  const missed = lastWays(tried);
  if (missed.some((branch) => branch.shape.behavior.coerces)) return { input: refusal() };
  if (isList(top?.value)) return { input: refusal("expected an object") };
  const explained = missed.find(({ built }) => typeof built.input === "symbol" && !built.isConverted);
  return { input: explained?.built.input ?? top?.value };
}

/** What a branch's tag has to fit. Zod does not let a fallback make any tag fit. */
export function tagShape(union: Field, branch: Field, key: string): Shape {
  const shape = childOf(branch.shape, key);
  const { forgiving, ...behavior } = shape.behavior;
  const isExact = forgiving && union.shape.behavior.exactTag && union.shape.discriminator !== undefined;
  return isExact && stackIn(branch, key, undefined).length > 0 ? { ...shape, behavior } : shape;
}

/** Zod refuses a missing discriminator if several branches allow that. We take the first, as a conversion. */
export function lacksItsTag(union: Field, { loading }: Walk): boolean {
  const { discriminator: tag, behavior } = union.shape;
  if (tag === undefined || !behavior.exactTag) return false;
  const branches = loading.view.branches(union.shape);
  const isNamed = branches.some((branch) => union.live.some((piece) => tagIn(piece, tag, branch) !== undefined));
  return !isNamed && branches.filter((branch) => childOf(branch, tag).optional).length > 1;
}
