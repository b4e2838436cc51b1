import { includeOf } from "../merge/piece.js";
import { placeAt, placeOf } from "../merge/place.js";
import { isSchemaDefault } from "../merge/stack.js";
import type { Finding } from "../report/finding.js";
import { nearest } from "../report/nearest.js";
import type { Slot } from "./slot.js";

/** The finding for a key or element that the schema has no place for, if any layer really sets it. */
export function unknownKey(slot: Slot, warning: boolean): Finding[] {
  const piece = slot.live.findLast((candidate) => !isSchemaDefault(candidate));
  if (!piece) return [];
  // The key is in the file that includes a value, not in the included one.
  const link = includeOf(piece);
  const place = link ? placeAt(link.mount, link.at) : placeOf(piece, true);
  return [{ code: "unknown-key", message: complaintAbout(slot), path: slot.path, ...place, warning, opaque: true }];
}

function complaintAbout({ key, parent }: Slot): string {
  if (typeof key === "number") return `unknown element: the schema takes only ${parent?.shape.items.length}`;
  if (parent?.shape.rest) return `valibot drops the key "${key}" from a record; rename it, or declare it in the schema`;
  const meant = nearest(String(key), parent?.shape.keys().entries.keys() ?? []);
  return meant === undefined ? "unknown key" : `unknown key; did you mean "${meant}"?`;
}
