import { isList } from "../../model/merge/edits.js";
import type { Piece } from "../../model/merge/piece.js";
import { isSingle, type Stack } from "../../model/merge/stack.js";
import { pathId } from "../../model/path.js";
import { ANY, childOf, type Shape } from "../../model/shape/shape.js";
import { cached, isTable } from "../../model/value.js";
import { andThen, type Eventually, mapAll } from "../../model/waiting.js";
import { narrowed, tagsOf } from "./branch.js";
import { childrenOf, stackIn } from "./children.js";
import type { Field } from "./field.js";
import { coerce, fitsKind, isTyped, refusal } from "./single.js";
import type { Walk } from "./walk.js";

/**
 * Builds an input for each branch that could take the value, and runs nothing. First come the branches that take typed
 * values as they are written, then those that need one converted. The schema tries them in that order when it runs.
 */
export function buildUnion(union: Field, walk: Walk): Eventually<Field> {
  const opened = mapAll(optionsWorthTrying(union), (option) => openBranch(union, option, walk));
  return andThen(opened, (all) => {
    const suited = all.filter(suitsSort);
    return andThen(withTheirTags(union, suited, walk), (viable) => {
      // With one branch there is no choice, and so no need to try it as written first.
      const [only] = viable;
      if (only && viable.length === 1)
        return andThen(buildBranch(only, walk), (built) => settle(union, [built], [built], suited.length === 1, walk));
      const choice: Walk = { ...walk, tried: walk.tried ?? new Map() };
      const pairs = mapAll(viable, (branch) => buildBothWays(branch, choice));
      return andThen(pairs, (built) => {
        const converted = built.flatMap((pair) => pair.slice(1));
        const inOrder = [...built.flatMap((pair) => pair.slice(0, 1)).sort(byStrain), ...converted.sort(byGuesswork)];
        return settle(
          union,
          inOrder,
          built.flatMap((pair) => pair.slice(-1)),
          false,
          walk,
        );
      });
    });
  });
}

const byStrain = (a: Field, b: Field) => Number(a.fit.strained) - Number(b.fit.strained);

/** A branch that makes up a section while it drops a given key is the last resort. */
const byGuesswork = (a: Field, b: Field) =>
  Number(a.fit.invented && a.fit.dropped) - Number(b.fit.invented && b.fit.dropped) || byStrain(a, b);

/** No branch is tried after one that is sure to take a single value. */
function optionsWorthTrying({ shape: { options }, top }: Field): readonly Shape[] {
  if (!top || !isSingle(top)) return options;
  const takes = (option: Shape) =>
    !option.checked &&
    !option.coerces &&
    (fitsKind(top.value, option) || (fitsKind(coerce(top, option), option) && !isTyped(top)));
  const sure = options.findIndex(takes);
  return sure === -1 ? options : options.slice(0, sure + 1);
}

function openBranch(union: Field, option: Shape, walk: Walk): Eventually<Field> {
  return andThen(walk.open(union.parent, union.key, option, union.stack), (branch) => {
    branch.union = union;
    return branch.restack(narrowed(branch, walk.host.view));
  });
}

/** Whether a branch is for this sort of value: an object, a list or a single one. */
function suitsSort({ shape, top, isFaulted }: Field): boolean {
  if (shape.kind === "any" || shape.kind === "union" || shape.raw || shape.forgiving || isFaulted) return true;
  if (isSingle(top))
    return (shape.kind !== "object" && shape.kind !== "list") || (top?.value === null && shape.nullable);
  return shape.kind === (isList(top?.value) ? "list" : "object");
}

/** The branches whose fixed keys agree with the value. In a plain union, all are left if none does. */
function withTheirTags(union: Field, branches: readonly Field[], outer: Walk): Eventually<readonly Field[]> {
  const isVariant = union.shape.discriminator !== undefined;
  if (!isVariant && branches.length < 2) return branches;
  const walk: Walk = { ...outer, mode: "convert", tried: outer.tried ?? new Map() };
  const agrees = (branch: Field): Eventually<boolean> => {
    const { shape, top } = branch;
    if (shape.kind !== "object" || shape.raw || shape.forgiving || !isTable(top?.value)) return true;
    const stackOf = (key: string) => stackIn(branch, key, walk.host.lookup);
    const fixed = [...shape.keys().entries].filter(
      ([key, entry]) => entry.kind === "literal" && stackOf(key).length > 0,
    );
    const keys = isVariant ? tagsOf(branch) : fixed.map(([key]) => key);
    const tags = mapAll(keys, (key) =>
      andThen(walk.open(branch, key, childOf(shape, key), stackOf(key)), (tag) => walk.build(tag)),
    );
    return andThen(tags, (built) => built.every(({ fit }) => fit.misfits === 0));
  };
  return andThen(mapAll(branches, agrees), (verdicts) => {
    const agreeing = branches.filter((_, at) => verdicts[at]);
    return isVariant || agreeing.length > 0 ? agreeing : branches;
  });
}

/** The branch as written and then, if that left something out, converted. */
function buildBothWays(branch: Field, walk: Walk): Eventually<Field[]> {
  return andThen(buildBranch(branch.twin(), { ...walk, mode: "written" }), (written) =>
    written.fit.withheld && walk.mode === "convert"
      ? andThen(buildBranch(branch, walk), (converted) => [written, converted])
      : [written],
  );
}

/** The branches of a recursive union share what is below them, or each level would double the work. */
function buildBranch(branch: Field, walk: Walk): Eventually<Field> {
  if (walk.mode !== "raw") branch.mode = walk.mode;
  if (!walk.tried || isSingle(branch.top)) return walk.build(branch);
  const { shape: option, stack } = branch;
  const earlier = cached(walk.tried, `${walk.mode}${pathId(branch.path)}`, () => []);
  const same = earlier.find((other) => other.option === option && isSameStack(other.stack, stack));
  const built = same?.built ?? walk.build(branch);
  if (!same) earlier.push({ option, stack, built });
  return built;
}

function isSameStack(a: Stack, b: Stack): boolean {
  const isSame = (piece: Piece, at: number) =>
    piece.value === b[at]?.value && piece.mount.document === b[at]?.mount.document;
  return a.length === b.length && a.every(isSame);
}

/** `built` is in the order of trying, and `fullest` has each branch once. `isSole` says that no other is of this sort. */
function settle(union: Field, built: Field[], fullest: Field[], isSole: boolean, walk: Walk): Eventually<Field> {
  const fitting = built.filter(({ fit }) => fit.misfits === 0);
  const branches = fitting.length > 0 ? fitting : meantAmong(union, fullest);
  const [first, second] = branches;
  const withheld = built.some(({ fit }) => fit.withheld) && walk.mode === "written";
  if (!first) return andThen(refuseWhole(union, fullest, walk), () => withFit(union, 1, withheld));

  union.input = first.input;
  union.fit.add(first.fit);
  union.chosen = fitting.length > 0 || !second ? first : undefined;
  const takesLists =
    isList(first.top?.value) && walk.host.view.branches(union.shape).some(({ kind }) => kind === "object");
  const isPlain = isSingle(union.top)
    ? first.input === union.top?.value
    : isSole && !takesLists && first.stack === union.stack;
  // Where the library would make the same choice by itself, nothing needs to be kept for it.
  if (second || first.isKept || !isPlain || union.shape.discriminator !== undefined)
    Object.assign(union, { branches, isKept: true, guides: true });
  return withFit(union, 0, withheld);
}

function withFit(union: Field, misfits: number, withheld: boolean): Field {
  union.fit.misfits += misfits;
  union.fit.withheld = withheld;
  return union;
}

/** The branches that a value which fits none was probably meant for: those that know the most of its keys. */
export function meantAmong(union: Field, branches: readonly Field[]): Field[] {
  const faulty = branches.filter(({ fit }) => fit.faulty);
  if (isSingle(union.top)) {
    const isJson = typeof union.top?.value === "string" && /^\s*[{[]/.test(union.top.value);
    const tried = branches.filter(({ fit }) => fit.misfits === 0);
    if (tried.length > 0 || faulty.length > 0) return tried.length > 0 ? tried : faulty.slice(0, 1);
    if (!isJson && union.top?.value !== null) return [];
  }
  const containers = branches.filter((branch) => !isSingle(branch.settled.top));
  const most = Math.max(...containers.map(knownKeys));
  const meant = containers.filter((branch) => knownKeys(branch) === most);
  const meantFaulty = meant.find(({ fit }) => fit.faulty);
  return meantFaulty ? [meantFaulty] : meant;
}

function knownKeys({ settled }: Field): number {
  const keys = [...childrenOf(settled, undefined).keys()];
  const { entries } = settled.shape.keys();
  const weightOf = (key: string | number) =>
    entries.has(String(key)) ? 2 : Number(childOf(settled.shape, key).declared);
  return keys.reduce<number>((sum, key) => sum + weightOf(key), 0);
}

/** No branch comes near, so the library gets the value as it is, and says what it expected. */
function refuseWhole(union: Field, missed: readonly Field[], walk: Walk): Eventually<unknown> {
  const { top, shape } = union;
  if (!walk.tried) walk.memory.misfits++;
  // A type of this package refuses a list by itself, in its own words.
  const takesObject = !shape.label && walk.host.view.branches(shape).some(({ kind }) => kind === "object");
  if (isSingle(top) || (takesObject && isList(top?.value))) {
    const explained = missed.find(({ input, isConverted }) => typeof input === "symbol" && !isConverted)?.input;
    const mayPass = missed.some((branch) => branch.shape.coerces);
    union.input =
      isList(top?.value) || mayPass
        ? refusal(`expected ${mayPass ? "another type" : "an object"}`)
        : (explained ?? top?.value);
    return union;
  }
  return andThen(walk.open(union.parent, union.key, { ...ANY, helper: true }, union.stack), (whole) =>
    andThen(walk.build(whole), () => {
      union.fit.add(whole.fit);
      return Object.assign(union, { input: whole.input, kept: whole.kept, isKept: union.isKept || whole.isKept });
    }),
  );
}
