import { UNCHECKED } from "../../layers/calls.js";
import { LimitReached } from "../../model/issues/finding.js";
import { pastLimit } from "../../model/issues/limits.js";
import { expectationOf } from "../../model/issues/wording.js";
import { isList } from "../../model/merge/edits.js";
import { locationOf } from "../../model/merge/locate.js";
import type { Piece } from "../../model/merge/piece.js";
import { isSchemaDefault } from "../../model/merge/stack.js";
import { wantsObject } from "../../model/shape/shape.js";
import { copyOf, isTable } from "../../model/value.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { buildList, buildObject } from "./containers.js";
import { emptySection } from "./defaults.js";
import type { Field } from "./field.js";
import { readyInput } from "./ready.js";
import { coerce, fitsKind, holdsCiphertext, isStringable, isTyped, refusal } from "./single.js";
import { buildUnion } from "./union.js";
import { countMisfit, type Walk } from "./walk.js";

/** Gives an open field its input: merged, and with the types that its shape asks for. */
export function build(field: Field, outer: Walk): Eventually<Field> {
  const { shape, depth, top } = field;
  const { limits, tally } = outer.host;
  if (depth > limits.nesting) {
    const { code, message } = pastLimit(limits, "nesting");
    const origin = top?.mount.document.origin ?? { kind: "default" };
    throw new LimitReached({ code, message, path: field.path.slice(0, 1), origin });
  }
  if (shape.raw && outer.mode !== "raw") {
    // What the user's function makes of the value is only known when it runs.
    field.isKept = true;
    field.fit.withheld = outer.mode === "written";
    return build(field, { ...outer, mode: "raw" });
  }
  const buildHere = shape.forgiving && outer.mode !== "raw" ? buildForgiving : buildValue;
  const isCounted = shape.fromFile === "yes" && outer.askers.length === 0;
  const file = isCounted ? field.live.find((piece) => !piece.parent && piece.mount.from) : undefined;
  return file ? (tally.walk(file.mount.document, () => buildHere(field, outer)) ?? field) : buildHere(field, outer);
}

/** A fallback takes any value, so no misfit below it counts. A value that can be converted is not left to it. */
function buildForgiving(field: Field, outer: Walk): Eventually<Field> {
  return andThen(buildValue(field, { ...outer, mode: "convert", tried: outer.tried ?? new Map() }), () => {
    if (!field.fit.faulty) field.fit.misfits = 0;
    return field;
  });
}

function buildValue(field: Field, walk: Walk): Eventually<Field> {
  const { shape, top, live } = field;
  const isRaw = walk.mode === "raw";
  if (field.isConverted && walk.mode === "written") return withhold(field, refusal("expected another type"));
  if (!top) return buildAbsent(field, walk);
  if (top.value === UNCHECKED) return set(field, refusal("not checked"));
  if (live.length === 1 && top.mount.document.default?.output) {
    // The library puts in its own default. A part of one that a layer has merged into has to be handed over.
    field.isKept = true;
    return set(field, top.parent || walk.askers.length > 0 ? copyOf(top.value) : undefined);
  }
  if (shape.kind === "union" && !isRaw && !field.isFaulted && !(top.value === null && shape.nullable)) {
    return buildUnion(field, walk);
  }

  const kind = isList(top.value) ? "list" : isTable(top.value) ? "object" : undefined;
  if (!kind) return isRaw ? set(field, top.value) : buildSingle(top, field, walk);
  const ready = readyInput(live, shape, walk);
  if (ready !== undefined) return set(field, ready);
  if (kind !== shape.kind && shape.kind !== "any" && !isRaw) {
    countMisfit(field, walk);
    // valibot would take a list's positions for keys, and a library that coerces would make text of anything.
    if (shape.kind === "object" || shape.coerces) return refuse(top, field, refusal(expectationOf(shape.kind)));
  }
  return kind === "list" ? buildList(field, walk) : buildObject(field, walk);
}

function buildAbsent(field: Field, walk: Walk): Eventually<Field> {
  const { shape } = field;
  // The schema would call a default that has thrown again.
  if (field.isFaulted) return set(field, refusal("expected a value"));
  if (shape.optional || (walk.mode === "raw" && field.parent?.shape.raw)) return field;
  if (wantsObject(shape)) {
    if (walk.mode === "written") return withhold(field, undefined);
    field.fit.invented = true;
    if (shape.kind === "object") return buildObject(field, walk);
    return buildValue(field.restack(emptySection(walk.host.cwd)), walk);
  }
  // Some libraries take absence for a value of these.
  if (!shape.coerces && shape.kind !== "any") countMisfit(field, walk);
  return field;
}

function buildSingle(piece: Piece, field: Field, walk: Walk): Field {
  const { shape, fit } = field;
  if (typeof piece.value === "string" && holdsCiphertext(piece.value)) {
    const message = "this is still encrypted; start the program through dotenvx or SOPS, or decrypt the file first";
    field.note(() => ({ ...field.findingAt(piece, "invalid", message), warning: true }));
  }
  const isAsWritten = isSchemaDefault(piece) || (fitsKind(piece.value, shape) && piece.value !== "null");
  const value = isAsWritten ? piece.value : coerce(piece, shape);
  if (
    !Object.is(value, piece.value) &&
    !shape.coerces &&
    (walk.mode === "written" || value === null) &&
    isTyped(piece)
  ) {
    if (fitsKind(piece.value, shape)) return set(field, piece.value);
    if (walk.mode === "written") return withhold(field, piece.value);
  }
  if (typeof value === "string" && isStringable(piece.value)) fit.strained = true;
  if (fitsKind(value, shape)) return set(field, value);
  // A library that coerces decides about other typed values itself, but would make a number of "" and `true` of "no way".
  if (shape.coerces && typeof piece.value !== "string") return set(field, piece.value);
  countMisfit(field, walk);
  return refuse(piece, field, value);
}

/** Reports a misfit where no schema will. */
function refuse(piece: Piece, field: Field, value: unknown): Field {
  const { shape, isFaulted } = field;
  if ((shape.inferred || (shape.coerces && !shape.forgiving)) && !isFaulted) {
    const { path } = field;
    const got = { value: isList(piece.value) ? [] : piece.value };
    field.note(() => ({ code: "invalid", message: expectationOf(shape.kind), path, ...locationOf(piece), got }));
    field.isFaulted = true;
  }
  return set(field, value);
}

function withhold(field: Field, input: unknown): Field {
  field.fit.misfits++;
  field.fit.withheld = true;
  return set(field, input);
}

function set(field: Field, input: unknown): Field {
  field.input = input;
  return field;
}
