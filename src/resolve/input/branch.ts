// Filters the layers for one branch of a union. If an overlay changes `type: disk` to `type: s3`, the base's `dir` is
// dropped.

import { isList } from "../../model/merge/edits.js";
import { areOneLayer, collectChild, type Piece } from "../../model/merge/piece.js";
import { isSchemaDefault, isSingle, type Stack, surviving } from "../../model/merge/stack.js";
import { childOf, keyFor, type Shape, withTraitsOf } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import { asText, isTable, own } from "../../model/value.js";
import { childrenOf } from "./children.js";
import { fitsKind } from "./convert.js";
import type { Field } from "./field.js";
import { rivalsOf } from "./rivals.js";

/** The discriminator keys of the variants around a branch, such as `["type"]`. */
export function tagsOf({ union }: Field): string[] {
  const tag = union?.shape.discriminator;
  return union ? [...tagsOf(union), ...(tag === undefined ? [] : [tag])] : [];
}

const entryFor = (written: string, piece: Piece, shape: Shape) =>
  keyFor(shape, written, piece.document.traits.looseKeys);

const keysOf = ({ value }: Piece) => (isTable(value) ? Object.keys(value) : []);
const knows = (shape: Shape, piece: Piece, key: string) => childOf(shape, entryFor(key, piece, shape)).declared;

/** The discriminator's value in one piece, as text: `"s3"` for `{ type: s3 }`. */
export function tagIn(piece: Piece, tag: string, shape: Shape): string | undefined {
  const written = keysOf(piece).find((key) => entryFor(key, piece, shape) === tag);
  return written && asText(surviving(collectChild(piece, written, own(piece.value, written))).at(-1)?.value);
}

/** Makes an opened field a branch of `union`, without the pieces that were meant for other branches. */
export function asBranchOf(union: Field, opened: Field, view: SchemaView): Field {
  const asked = opened.stack.filter((piece) => isAskedFor(piece, opened.shape, view));
  const branch = opened.withStack(asked.length < opened.stack.length ? asked : opened.stack, union);
  // If only variables are given, prefer a branch that has an `envName` for them.
  if (branch.stack !== opened.stack && asked.every(isSchemaDefault)) branch.built.rate({ strained: true });
  return branch.withStack(narrowed(branch, view));
}

/** False for a variable such as `AWS_REGION` that `envName` names in another branch. */
function isAskedFor({ value, document }: Piece, shape: Shape, view: SchemaView): boolean {
  const asks = (inner: unknown, of: Shape): boolean => {
    const [entry] = isTable(inner) ? Object.entries(inner) : [];
    if (!entry) return of.marks.variables.includes(document.traits.envName ?? "");
    return view.branches(of).some((branch) => asks(entry[1], view.resolve(childOf(branch, entry[0]))));
  };
  return document.traits.envName === undefined || !isTable(value) || shape.kind !== "object" || asks(value, shape);
}

/** An optional variant with no discriminator set is absent: `AWS_REGION` alone does not switch on the `s3` branch. */
export function isOnlyOffered({ shape, stack }: Field, view: SchemaView): boolean {
  const { discriminator: tag, optional } = shape;
  if (tag === undefined || !optional || view.branches(shape).some((branch) => childOf(branch, tag).optional))
    return false;
  return stack.every(
    ({ document, value }) => document.traits.envName !== undefined && isTable(value) && !(tag in value),
  );
}

/** The stack of an object branch, without the keys that lower layers wrote for another branch. */
function narrowed(branch: Field, view: SchemaView): Stack {
  const { shape, live, stack } = branch;
  if (live.length < 2 || shape.kind !== "object") return stack;
  const rivals = rivalsOf(branch, view);
  const tags = tagsOf(branch);
  const layers = live.filter((piece) => !isSchemaDefault(piece));
  const switchAt = Math.max(-1, ...tags.map((tag) => positionOfSwitch(live, tag, shape, rivals)));
  const switcher = live[switchAt];
  const below = new Set(live.slice(0, Math.max(0, switchAt)));
  return stack.flatMap((piece) => {
    if (!isTable(piece.value)) return [piece];
    if (isSchemaDefault(piece)) {
      const leaves =
        below.has(piece) || (tags.length === 0 && layers.length > 0 && isForRival(piece, layers, shape, rivals));
      return leaves ? [] : [piece];
    }
    if (!switcher || !below.has(piece) || areOneLayer(piece, switcher)) return [piece];
    const kept = Object.entries(piece.value).filter(([key]) => knows(shape, piece, key));
    return [{ ...piece, value: Object.fromEntries(kept) }];
  });
}

/** The index of the last piece that changes the discriminator, or -1. For `disk, disk, s3` it is 2. */
function positionOfSwitch(live: Stack, tag: string, shape: Shape, rivals: readonly Shape[]): number {
  // Where no layer names the tag, the branch is the one in which it is optional.
  const unnamed = rivals.find((rival) => childOf(rival, tag).optional);
  let current = unnamed && asText(childOf(unnamed, tag).literals[0]);
  let position = -1;
  for (const [at, piece] of live.entries()) {
    const named = tagIn(piece, tag, shape);
    if (named === undefined) continue;
    if (current !== undefined && named !== current) position = at;
    current = named;
  }
  return position;
}

/** In a plain union, whether a default was written for another branch than `shape`, or the layers were. */
function isForRival(given: Piece, layers: Stack, shape: Shape, rivals: readonly Shape[]): boolean {
  const isRivalsKey = (piece: Piece, key: string) =>
    !knows(shape, piece, key) && rivals.some((rival) => rival.keys().meaning(key, piece.document.traits.looseKeys));
  const isOverruled = (key: string) => {
    const { kind, literals } = childOf(shape, key);
    const disagrees = kind === "literal" && !literals.map(asText).includes(tagIn(given, key, shape));
    return disagrees && layers.some((piece) => tagIn(piece, key, shape) !== undefined);
  };
  const hasRivalsKey = (piece: Piece) => keysOf(piece).some((key) => isRivalsKey(piece, key));
  return (
    keysOf(given).some((key) => isOverruled(keyFor(shape, key))) || hasRivalsKey(given) || layers.some(hasRivalsKey)
  );
}

/** Guesses a union's branch without validating: the only one that suits the value, or else all of them overlaid. */
export function likelyBranch(field: Field, view: SchemaView): Shape {
  const { shape, top, live } = field;
  if (shape.kind !== "union") return shape;
  const text = typeof top?.value === "string" ? top.value.trimStart() : "";
  const kind = isList(top?.value) || text[0] === "[" ? "list" : isTable(top?.value) || text[0] === "{" ? "object" : "";
  const tag = shape.discriminator;
  const suiting = view.branches(shape).filter((branch) => {
    if (kind === "") return top !== undefined && fitsKind(top.value, branch);
    if (branch.kind !== kind || tag === undefined) return branch.kind === kind;
    const named = live.map((piece) => tagIn(piece, tag, branch)).findLast((one) => one !== undefined);
    const { literals, optional } = childOf(branch, tag);
    return named === undefined ? optional : literals.map(asText).includes(named);
  });
  return suiting.length === 1 && suiting[0] ? withTraitsOf(shape, suiting[0]) : view.overlay(shape);
}

/** The branches that a value which fits none was probably meant for: those that know the most of its keys. */
export function meantAmong(union: Field, branches: readonly Field[]): Field[] {
  const faulty = branches.filter(({ built }) => built.fit.hasFault);
  if (isSingle(union.top)) {
    const isJson = typeof union.top?.value === "string" && /^\s*[{[]/.test(union.top.value);
    const tried = branches.filter(({ built }) => built.fit.misfits === 0);
    if (tried.length > 0 || faulty.length > 0) return tried.length > 0 ? tried : faulty.slice(0, 1);
    if (!isJson && union.top?.value !== null) return [];
  }
  const containers = branches.filter((branch) => !isSingle(branch.settled.top));
  const most = Math.max(...containers.map(knownKeys));
  const meant = containers.filter((branch) => knownKeys(branch) === most);
  const meantFaulty = meant.find(({ built }) => built.fit.hasFault);
  return meantFaulty ? [meantFaulty] : meant;
}

function knownKeys({ settled }: Field): number {
  const keys = [...childrenOf(settled, undefined).keys()];
  const { entries } = settled.shape.keys();
  const weightOf = (key: string | number) =>
    entries.has(String(key)) ? 2 : Number(childOf(settled.shape, key).declared);
  return keys.reduce<number>((sum, key) => sum + weightOf(key), 0);
}
