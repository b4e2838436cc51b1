import { type Path, toPath, valueAt } from "../base/path.js";
import { Element, UNSET } from "../merge/edits.js";
import { collectChild } from "../merge/piece.js";
import { placeOf } from "../merge/place.js";
import { plainValue } from "../merge/stack.js";
import type { Origin } from "../report/issue.js";
import type { Slot } from "../validate/slot.js";
import type { Slots } from "../validate/slots.js";
import type { Redactor } from "./redact.js";

/** A value, with secrets redacted, and where it came from. */
export interface Provenance {
  readonly value: unknown;
  readonly origin: Origin;
}

export interface Explanation extends Provenance {
  /** What lower layers gave for the same path, the highest first. */
  readonly overridden: readonly Provenance[];
}

export function explain(
  config: unknown,
  path: string | Path,
  slots: Slots,
  redactor: Redactor,
): Explanation | undefined {
  const keys = toPath(path);
  const value = valueAt(config, keys);
  if (value === undefined) return undefined;
  const slot = slots.at(keys);
  const overridden = slot.stack
    .filter(
      (piece) =>
        piece !== slot.top &&
        typeof piece.value !== "symbol" &&
        (piece.value !== null || slot.stack.at(-1)?.value !== UNSET),
    )
    .reverse()
    .map((piece) => {
      const given =
        piece.value instanceof Element ? collectChild(piece, piece.value.index, piece.value.value) : [piece];
      const at = piece.value instanceof Element ? slot.child(piece.value.index) : slot;
      return { value: redactor.input(plainValue(given), at), origin: placeOf(piece).origin };
    });
  return { value: redactor.output(value, slot), origin: originOf(slot), overridden };
}

/** A value that no layer sets was made from the single value above it, or else by the schema. */
export function originOf(slot: Slot): Origin {
  if (slot.top) return placeOf(slot.top).origin;
  for (let above = slot.parent; above; above = above.parent) {
    if (above.top) return typeof above.top.value === "object" ? { kind: "default" } : placeOf(above.top).origin;
  }
  return { kind: "default" };
}
