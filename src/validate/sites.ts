import { isDeepStrictEqual } from "node:util";
import { isTable, mapValues } from "../base/value.js";
import { andThen, type Eventually, settle } from "../base/waiting.js";
import { measure } from "../formats/measure.js";
import { Pieces } from "../merge/edits.js";
import { collectRoot, derivedPiece } from "../merge/piece.js";
import { placeOf } from "../merge/place.js";
import type { Stack } from "../merge/stack.js";
import type { Reader } from "../read/reader.js";
import { shapeOf } from "../shape/read.js";
import { type Dataset, type Node, type RunConfig, run } from "../shape/valibot.js";
import type { Stop } from "./cursor.js";
import type { Pass } from "./pass.js";
import { prepare } from "./prepare.js";
import { issueWith, type Site } from "./site.js";
import type { Slot } from "./slot.js";

export interface SiteHost {
  readonly reader: Reader;
  readonly context: unknown;
}

/** `pass` collects the warnings of values that are validated here. */
export function siteAt(stop: Stop, pass: Pass, { reader, context }: SiteHost): Site {
  const slot = stop.slot.chosen ?? stop.slot;
  return {
    info: {
      path: slot.path,
      key: slot.key,
      context,
      get origin() {
        return slot.top ? placeOf(slot.top).origin : { kind: "default" as const };
      },
      get data() {
        return stop.holder && pass.cursor.copyOf(stop.holder);
      },
    },
    folder: slot.top?.mount.document.folder ?? slot.scope.cwd,
    included: slot.shape.fromFile === "yes",
    kindOf: (path) => (reader.allows(path) ? reader.kind(path) : "forbidden"),
    validate: (schema, value, config) => validateAt(slot, stop.holder, schema, value, pass, config),
  };
}

function validateAt(
  outer: Slot,
  holder: object | undefined,
  schema: Node,
  value: unknown,
  main: Pass,
  config: RunConfig,
): Eventually<Dataset> {
  const prepared = settle(() => {
    measure(value, outer.scope.limits);
    const pass = main.fork();
    // Made afresh, since the user's function may have changed its argument in place.
    const before = prepare(outer, main.fork());
    const slot = outer.as(shapeOf(schema), stackFor(value, before, outer));
    return { pass, slot, input: prepare(slot, pass) };
  });
  return andThen(prepared, ({ pass, slot, input }) => {
    main.cursor.moveTo(slot, input, holder);
    return andThen(run(schema, input, config), (dataset): Dataset => {
      const faults = pass.findings.filter((finding) => !finding.warning);
      // The warnings of a branch that loses must not be reported, and one that fails may yet lose.
      if (!dataset.issues && faults.length === 0) main.add(pass.findings);
      if (faults.length === 0) return dataset;
      const carried = faults.map((finding) => issueWith("load", value, finding.message, { finding }));
      return { typed: false, value: dataset.value, issues: [...carried, ...(dataset.issues ?? [])] };
    });
  });
}

/** The pieces for what user code made of `before`. What it left alone keeps its own, with their files and spelling. */
function stackFor(after: unknown, before: unknown, slot: Slot): Stack {
  if (isDeepStrictEqual(after, before)) return slot.given;
  const keep = (child: unknown, key: string | number, old: object) =>
    Object.hasOwn(old, key) ? new Pieces(stackFor(child, Reflect.get(old, key), slot.child(key))) : child;
  let value = after;
  if (isTable(after) && isTable(before)) value = mapValues(after, (child, key) => keep(child, key, before));
  if (Array.isArray(after) && Array.isArray(before)) value = after.map((child, index) => keep(child, index, before));
  if (value === undefined) return [];
  if (slot.top) return [derivedPiece(slot.top, value)];
  return collectRoot(
    { origin: { kind: "default" }, folder: slot.scope.cwd, traits: { data: true }, role: "other" },
    value,
  );
}
