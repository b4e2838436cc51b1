// The one walk that builds the schema's input. `open` prepares a path's pieces for merging, and `build` merges and
// converts them. Objects, lists, unions and `${self:…}` recurse through these two.

import type { Layer } from "../../layers/layer.js";
import type { Asked } from "../../layers/placeholders/fill.js";
import { causeOf, LimitReached } from "../../model/issues/finding.js";
import { pastLimit } from "../../model/issues/limits.js";
import { expectationOf } from "../../model/issues/wording.js";
import { isList, UNCHECKED } from "../../model/merge/edits.js";
import { includeOf } from "../../model/merge/piece.js";
import { isSingle, type Stack } from "../../model/merge/stack.js";
import { type Key, pathId, readPath } from "../../model/path.js";
import { ANY, childOf, keyFor, type Shape, wantsObject, withBehavior } from "../../model/shape/shape.js";
import { cached, copyOf, type Table } from "../../model/value.js";
import { abandon, all, andThen, type Eventually, isPromise, mapAll } from "../../model/waiting.js";
import { asBranchOf, isOnlyOffered, likelyBranch } from "./branch.js";
import { childrenOf, childrenToBuild, keyIn, mayVanish, stackIn } from "./children.js";
import { addDefaults, emptySection } from "./defaults.js";
import type { Field } from "./field.js";
import { includePaths } from "./from-file.js";
import { keepChild } from "./kept.js";
import { mergeLists } from "./merge-lists.js";
import { plausibleOptions } from "./plausible.js";
import { readyInput } from "./ready.js";
import { refusal } from "./refusal.js";
import { type Copied, copiedFrom, refuseCircle, targetOf } from "./self.js";
import { makeField } from "./shapes.js";
import { asCollection, buildSingle, refuse, set, withhold } from "./single.js";
import { substitute } from "./substitute.js";
import { warnOfSurprises } from "./surprises.js";
import { unfold } from "./unfold.js";
import { countMisfit, type Target, type Walk } from "./walk.js";

const unions = (): typeof import("./union.js") => require("./union.js");

/** Merges the layers under the schema's guidance. The root field holds the input. */
export function buildInput(layers: readonly Layer[], walk: Walk): Eventually<Field> {
  const { memory, loading, stack } = walk;
  memory.tally.addLayers(layers.reduce((size, { expanded }) => size + (expanded?.size ?? 1), 0));
  const descend = () => openAndBuild(undefined, undefined, loading.shape, stack, walk);
  const root = andThen(descend(), (first) => {
    if (!memory.tally.needsSecondWalk()) return first;
    Object.assign(memory, { columns: new Set(), misfits: 0, notes: 0 });
    return descend();
  });
  return andThen(root, (field) =>
    field.built.input === undefined && !loading.shape.optional ? set(field, {}) : field,
  );
}

export function openAndBuild(
  parent: Field | undefined,
  key: Key | undefined,
  shape: Shape,
  given: Stack,
  walk: Walk,
): Eventually<Field> {
  return andThen(open(parent, key, shape, given, walk), (field) => build(field, walk));
}

/** Puts the default under a stack, fills in `${…}`, includes `fromFile` paths, unfolds text and merges lists, in that order. */
export function open(
  parent: Field | undefined,
  key: Key | undefined,
  declared: Shape,
  given: Stack,
  walk: Walk,
): Eventually<Field> {
  const made = makeField(parent, key, declared, given, walk);
  const withDefaults = andThen(made, (field) => addDefaults(field, walk));
  const filled = andThen(withDefaults, (field) => substitute(field, walk, readSelf));
  const included = andThen(filled, (field) => includePaths(field, walk));
  const unfolded = andThen(included, (field) => unfold(field, walk));
  return andThen(unfolded, (field) => mergeLists(field, walk, open));
}

/** Gives an open field its input: merged, and with the types that its shape asks for. */
function build(field: Field, walk: Walk): Eventually<Field> {
  const { shape, depth, top, built } = field;
  const { limits } = walk.loading;
  warnOfSurprises(field);
  if (depth > limits.nesting) {
    const origin = top?.document.origin ?? { kind: "default" };
    throw new LimitReached({ ...causeOf(pastLimit(limits, "nesting")), path: field.path.slice(0, 1), origin });
  }
  if (shape.behavior.raw && walk.mode !== "raw") {
    // The callback's result is only known when the schema runs.
    built.fit = { ...built.fit, withheld: walk.mode === "written" };
    return build(field, { ...walk, mode: "raw" });
  }
  const buildHere = shape.behavior.forgiving && walk.mode !== "raw" ? buildForgiving : buildValue;
  const file = shape.fromFile === "yes" && walk.askers.length === 0 ? field.live.find(includeOf) : undefined;
  if (!file) return buildHere(field, walk);
  return walk.memory.tally.walk(file.document.origin, () => buildHere(field, walk)) ?? field;
}

/** Under `v.fallback` or `.catch()` nothing is a misfit. Convert first, so that `"80"` gives 80 and not the fallback. */
function buildForgiving(field: Field, walk: Walk): Eventually<Field> {
  return andThen(buildValue(field, { ...walk, mode: "convert", tried: walk.tried ?? new Map() }), (done) => {
    if (!done.built.fit.hasFault) done.built.fit = { ...done.built.fit, misfits: 0 };
    return done;
  });
}

function buildValue(field: Field, walk: Walk): Eventually<Field> {
  const { shape, top, live, built } = field;
  const isRaw = walk.mode === "raw";
  const isCollected = shape.behavior.collection !== undefined && !isSingle(top) && !isRaw;
  if (walk.mode === "written" && (built.isConverted || isCollected || unions().lacksItsTag(field, walk)))
    return withhold(field, refusal());
  if (!top || isOnlyOffered(field, walk.loading.view)) return buildAbsent(field, walk);
  if (top.value === UNCHECKED) {
    walk.loading.unchecked.push(field.path);
    return set(field, UNCHECKED);
  }
  // Zod inserts an untouched `.default()` itself. Once a layer merges into it, its other keys must be passed in.
  if (live.length === 1 && top.document.default?.output)
    return set(field, top.parent || walk.askers.length > 0 ? copyOf(top.value) : undefined);
  if (shape.kind === "union" && !isRaw && !built.isReported && !(top.value === null && shape.nullable))
    return buildUnion(field, walk);
  if (isSingle(top)) return buildSingle(top, field, walk);

  const ready = readyInput(live, shape, walk);
  if (ready !== undefined) return set(field, ready);
  const kind = isList(top.value) ? "list" : "object";
  if (kind !== shape.kind && shape.kind !== "any" && !isRaw) {
    countMisfit(field, walk);
    // valibot would take a list's positions for keys, and a library that coerces would make text of anything.
    if (shape.kind === "object" || shape.behavior.coerces)
      return refuse(top, field, refusal(expectationOf(shape.kind)));
  }
  const done = buildChildren(field, kind === "list" ? [] : {}, walk);
  return isCollected && kind === shape.kind ? andThen(done, asCollection) : done;
}

function buildAbsent(field: Field, walk: Walk): Eventually<Field> {
  const { shape, built } = field;
  // The schema would call a default that has thrown again.
  if (built.isReported) return set(field, refusal("expected a value"));
  if (shape.optional || (walk.mode === "raw" && field.parent?.shape.behavior.raw)) return field;
  if (wantsObject(shape)) {
    if (walk.mode === "written") return withhold(field, undefined);
    built.rate({ invented: true });
    if (shape.kind === "object") return buildChildren(field, {}, walk);
    return buildValue(field.withStack(emptySection(walk.loading.cwd)), walk);
  }
  // Some libraries take absence for a value of these.
  if (!shape.behavior.coerces && shape.kind !== "any") countMisfit(field, walk);
  return field;
}

/** Fills an object or a list. The children that have to wait do so side by side. */
function buildChildren(field: Field, container: Table | unknown[], walk: Walk): Eventually<Field> {
  // A list is indexed like an object.
  const holder = container as Table;
  const take = (key: Key, child: Field) => {
    keepChild(field, key, child);
    holder[key] = child.built.input;
    if (holder[key] === undefined && typeof key === "string") delete holder[key];
  };
  const waiting: Promise<readonly [Key, Field]>[] = [];
  for (const { key, shape, stack, note } of childrenToBuild(field, Array.isArray(container), walk)) {
    // Assign now, so that keys keep their order even if this child is async.
    holder[key] = note ? undefined : readyInput(stack, shape, walk);
    if (holder[key] !== undefined) continue;
    const child = andThen(open(field, key, shape, stack, walk), (opened) => {
      if (note) opened.built.note(note);
      return build(opened, walk);
    });
    if (isPromise(child)) {
      waiting.push(child.then((done) => [key, done]));
      // It is awaited below. If a limit throws first, its rejection must not go unhandled.
      abandon(waiting.at(-1));
    } else take(key, child);
  }
  return andThen(all(waiting), (children) => {
    for (const [key, child] of children) take(key, child);
    // valibot would find the `toString` that every object inherits.
    for (const key of Array.isArray(container) || walk.mode === "raw" ? [] : field.shape.keys().entries.keys())
      if (key in holder && !Object.hasOwn(holder, key)) Object.setPrototypeOf(holder, null);
    // An element such as `${?vault:x}` may turn out to set nothing. Those after it then have other positions.
    const gaps = Array.isArray(container)
      ? [...(field.built.kept ?? [])].filter(([, { top, given }]) => !top && given.some(mayVanish))
      : [];
    if (gaps.length === 0) return set(field, container);
    field.children = [...childrenOf(field, walk.lookup).values()].filter((_, at) => !gaps.some(([key]) => key === at));
    Object.assign(field.built, { kept: undefined, fit: { ...field.built.fit, misfits: 0 } });
    return buildChildren(field, [], walk);
  });
}

/**
 * Builds an input for each branch that could take the value, and runs nothing. First come the branches that take typed
 * values as they are written, then those that need one converted. The schema tries them in that order when it runs.
 */
function buildUnion(union: Field, walk: Walk, few = plausibleOptions(union) ?? null): Eventually<Field> {
  const openBranch = (option: Shape) =>
    andThen(open(union.parent, union.key, option, union.stack, walk), (branch) =>
      asBranchOf(union, branch, walk.loading.view),
    );
  return andThen(mapAll(few ?? unions().optionsWorthTrying(union), openBranch), (opened) => {
    const suited = opened.filter(unions().suitsSort);
    const attempts = andThen(withTheirTags(union, suited, walk), (viable) => {
      // With one branch there is no choice, and so no need to try it as written first.
      if (viable.length === 1 && (!few || union.shape.discriminator !== undefined))
        return mapAll(viable, (only) => all([buildBranch(only, walk)]));
      const choice: Walk = { ...walk, tried: walk.tried ?? new Map() };
      return mapAll(viable, (branch) => buildBothWays(branch, choice));
    });
    return andThen(attempts, (tried) => {
      const isSure = union.shape.discriminator !== undefined && tried.length > 0;
      if (few && !isSure && !tried.flat().some(({ built }) => built.fit.misfits === 0))
        return buildUnion(union, walk, null);
      return unions().settle(union, tried, suited.length === 1 && !few, walk) ?? buildUnmatched(union, tried, walk);
    });
  });
}

/** The branches whose literal keys match the value. A plain union keeps all of them if none matches. */
function withTheirTags(union: Field, branches: readonly Field[], outer: Walk): Eventually<readonly Field[]> {
  const isVariant = union.shape.discriminator !== undefined;
  if (!isVariant && branches.length < 2) return branches;
  const walk: Walk = { ...outer, mode: "convert", tried: outer.tried ?? new Map() };
  const agrees = (branch: Field) => {
    const buildTag = (key: string) =>
      openAndBuild(branch, key, unions().tagShape(union, branch, key), stackIn(branch, key, walk.lookup), walk);
    return andThen(mapAll(unions().tagsToCheck(branch, isVariant), buildTag), (tags) =>
      tags.every(({ built }) => built.fit.misfits === 0),
    );
  };
  return andThen(mapAll(branches, agrees), (verdicts) => {
    const agreeing = branches.filter((_, at) => verdicts[at]);
    return isVariant || agreeing.length > 0 ? agreeing : branches;
  });
}

/** The branch as written and then, if that left something out, converted. */
function buildBothWays(branch: Field, walk: Walk): Eventually<Field[]> {
  return andThen(buildBranch(branch.twin(), { ...walk, mode: "written" }), (written) =>
    written.built.fit.withheld && walk.mode === "convert" ? all([written, buildBranch(branch, walk)]) : [written],
  );
}

/** Caches a branch by path. Without that, each level of a recursive union would double the work. */
function buildBranch(branch: Field, walk: Walk): Eventually<Field> {
  if (walk.mode !== "raw") branch.built.mode = walk.mode;
  if (!walk.tried || isSingle(branch.top)) return build(branch, walk);
  const earlier = cached(walk.tried, `${walk.mode}${pathId(branch.path)}`, () => []);
  const same = earlier.find((other) => unions().isSameBranch(other.branch, branch));
  const built = same?.built ?? build(branch, walk);
  if (!same) earlier.push({ branch, built });
  return built;
}

/** No branch is close, so the library gets the value unconverted, and reports the types that it expected. */
function buildUnmatched(union: Field, tried: readonly Field[][], walk: Walk): Eventually<Field> {
  const { parent, key, stack, built } = union;
  const { withheld } = built.fit;
  countMisfit(union, walk);
  const refused = unions().unmatchedInput(union, tried, walk);
  if (refused) return set(union, refused.input);
  return andThen(openAndBuild(parent, key, withBehavior(ANY, { helper: true }), stack, walk), (whole) => {
    built.rate(whole.built.fit);
    Object.assign(built, { fit: { ...built.fit, withheld }, kept: whole.built.kept });
    return set(union, whole.built.input);
  });
}

/** Answers a `${self:…}` by building the key that it names, once for the whole load. */
function readSelf(request: Asked, asker: Field, outer: Walk): Eventually<Copied | undefined> {
  refuseCircle(asker, outer);
  const path = readPath(request.text);
  const walk: Walk = { ...outer, mode: "convert", tried: undefined, askers: [...outer.askers, asker], target: path };
  const { shape, view } = walk.loading;
  const withPositions = (field: Field) =>
    isList(field.top?.value) && [...childrenOf(field, walk.lookup).values()].flat().some(mayVanish)
      ? build(field, walk)
      : field;
  const descend = (opened: Field): Eventually<Target> => {
    const key = path[opened.depth];
    if (key === undefined) return andThen(build(opened, walk), (field) => targetOf(field, walk));
    if (opened.built.isReported || (!opened.top && opened.shape.optional))
      return { field: opened, value: undefined, size: 0 };
    const branch = likelyBranch(opened, view);
    const chosen = branch === opened.shape ? opened : open(opened.parent, opened.key, branch, opened.stack, walk);
    return andThen(andThen(chosen, withPositions), (field) => {
      const written = keyIn(field, key);
      const name = typeof written === "string" ? keyFor(field.shape, written) : written;
      return andThen(open(field, name, childOf(field.shape, name), stackIn(field, name, walk.lookup), walk), descend);
    });
  };
  const find = () => andThen(open(undefined, undefined, shape, walk.stack, walk), descend);
  const target = walk.memory.targets.get(pathId(path), outer.target && pathId(outer.target), find);
  return andThen(target, (found) => copiedFrom(found, request, walk));
}
