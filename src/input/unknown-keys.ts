import type { Key } from "../base/path.js";
import { isTable } from "../base/value.js";
import { locationAt, locationOf } from "../merge/locate.js";
import { includeOf } from "../merge/piece.js";
import { isSchemaDefault, type Stack, surviving } from "../merge/stack.js";
import type { Finding } from "../report/finding.js";
import { didYouMean } from "../report/nearest.js";
import type { SchemaView } from "../shape/view.js";
import { rivalsOf } from "./branch.js";
import type { Field } from "./field.js";

/** The finding for a key or element that the schema has no place for, if any layer really sets it. */
export function unknownKey(
  parent: Field,
  key: Key,
  stack: Stack,
  warning: boolean,
  view: SchemaView,
): Finding | undefined {
  const piece = surviving(stack).findLast((candidate) => !isSchemaDefault(candidate));
  if (!piece) return undefined;
  // The key is in the file that includes a value, not in the included one.
  const link = includeOf(piece);
  const location = link ? locationAt(link.mount, link.at) : locationOf(piece, true);
  const message = complaintAbout(parent, key, view);
  return { code: "unknown-key", message, path: [...parent.path, key], ...location, warning, opaque: true };
}

function complaintAbout(parent: Field, key: Key, view: SchemaView): string {
  const { shape, live } = parent;
  if (typeof key === "number") return `unknown element: the schema takes only ${shape.items.length}`;
  if (shape.rest)
    return `the schema's library drops the key "${key}" from a record; rename it, or declare it in the schema`;
  if (!rivalsOf(parent, view).some((rival) => rival.keys().entries.has(key)))
    return `unknown key${didYouMean(shape.keys().nearest(key))}`;
  const isMerged = live.filter((piece) => isTable(piece.value) && !isSchemaDefault(piece)).length > 1;
  const advice = isMerged ? "; to switch between them, write the higher layer's value under $replace" : "";
  return `unknown key: it belongs to another of the schema's alternatives than the one that was taken${advice}`;
}
