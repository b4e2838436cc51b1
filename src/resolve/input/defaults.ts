import { asyncSchemaFault, messageOf } from "../../model/issues/finding.js";
import { isListEdit } from "../../model/merge/edits.js";
import { collectRoot, isFromVariable, type Piece } from "../../model/merge/piece.js";
import type { Stack } from "../../model/merge/stack.js";
import { pathId } from "../../model/path.js";
import type { Default } from "../../model/shape/shape.js";
import { cached, isTable } from "../../model/value.js";
import { andThen, type Eventually, mapAll, outcomeOf } from "../../model/waiting.js";
import type { Field } from "./field.js";
import type { Walk } from "./walk.js";

/** Puts the schema's default at the bottom of a stack, so that the layers merge over it and append to it. */
export function addDefaults(field: Field, walk: Walk): Eventually<Field> {
  if (field.shape.defaults.length === 0) return field;
  if (walk.replays) return addConstantDefaults(field, walk.loading.cwd);
  const wanted = defaultsFor(field).filter((given) => !given.computed || isWorthCalling(field, given, walk));
  if (wanted.length === 0) return field;
  // The schema itself wants this key, and only uses the default for `undefined`.
  field.built.isConverted ||= field.given.length === 0 && !field.shape.optional;
  const { cwd } = walk.loading;
  const stacks = mapAll(wanted, (given) =>
    given.computed ? call(given, field, walk) : piecesOf(given, given.get(), cwd),
  );
  return andThen(stacks, (below) => field.withStack([...below.flat(), ...field.stack]));
}

/** For a replay. Zod's `.default()` is read too, since Zod does not say whether it is a constant. */
function addConstantDefaults(field: Field, cwd: string): Field {
  const below = defaultsFor(field).flatMap((given) => {
    try {
      return given.computed && !given.output ? [] : piecesOf(given, given.get(), cwd);
    } catch {
      return [];
    }
  });
  return below.length > 0 ? field.withStack([...below, ...field.stack]) : field;
}

/** A value for a section that no layer has, in which the defaults below it can then apply. */
export function emptySection(cwd: string): Stack {
  return piecesOf({ get: () => ({}), computed: false }, {}, cwd);
}

function defaultsFor({ shape, stack, live }: Field): readonly Default[] {
  // An object in a file may be meant for any branch of a plain union, so no default is merged below it.
  const isChoice = shape.kind === "union" && shape.discriminator === undefined;
  const isWhole = (piece: Piece) => isTable(piece.value) && !isFromVariable(piece) && !piece.document.default;
  if (isChoice && live.some(isWhole)) return [];
  return shape.defaults.filter((given) => !stack.some((piece) => piece.document.default === given && !piece.parent));
}

/** Calls a default's function only if a layer merges with its result. Else the schema calls it, if it gets that far. */
function isWorthCalling({ shape, live }: Field, given: Default, { tried, askers, loading }: Walk): boolean {
  const lowest = live[0]?.value;
  if (lowest === undefined) return askers.length > 0 || !(tried || shape.behavior.shared || given.output);
  if (isListEdit(lowest) || shape.marks.mergeBy !== undefined || (typeof lowest === "string" && lowest.includes("${?")))
    return true;
  const takesObject = loading.view.branches(shape).some(({ kind }) => kind === "object" || kind === "any");
  return takesObject && (isTable(lowest) || (typeof lowest === "string" && /^\s*\{/.test(lowest)));
}

function call(given: Default, field: Field, { loading, memory }: Walk): Eventually<Stack> {
  const byPath = cached(memory.defaults, given, () => new Map());
  const result = cached(byPath, pathId(field.path), () =>
    andThen(outcomeOf(given.get, loading.canWait), (outcome) => {
      if (outcome.state === "refused") throw asyncSchemaFault();
      return outcome.state === "done" ? piecesOf(given, outcome.value, loading.cwd) : outcome;
    }),
  );
  return andThen(result, (stack) => {
    if (!("error" in stack)) return stack;
    // Where a layer gives the value, the schema would not have needed the default.
    if (field.top) return [];
    const origin = { kind: "default" } as const;
    const message = messageOf(stack.error);
    field.built.fault({ code: "invalid", message, path: field.path, origin, foreign: "thrown" });
    return [];
  });
}

function piecesOf(given: Default, value: unknown, cwd: string): Stack {
  const origin = { kind: "default" } as const;
  const traits = { data: true, typed: true };
  return collectRoot({ origin, folder: cwd, traits, role: "schema-default", default: given }, value);
}
