import type { Finding } from "../../model/issues/finding.js";
import { didYouMean } from "../../model/issues/wording.js";
import { locationAt, locationOf } from "../../model/merge/locate.js";
import { includeOf } from "../../model/merge/piece.js";
import { isSchemaDefault, type Stack, surviving } from "../../model/merge/stack.js";
import type { Key } from "../../model/path.js";
import { childOf, keyFor, type Shape } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import { isNewIn, isTable } from "../../model/value.js";
import type { Field, Note } from "./field.js";
import { rivalsOf } from "./rivals.js";
import { countMisfit, type Walk } from "./walk.js";

/** Counts a key or element that the schema has no place for, and gives the note that reports it, if one should. */
export function noteOfUnknown(field: Field, key: Key, stack: Stack, walk: Walk): Note | undefined {
  const { loading, memory, tried } = walk;
  field.built.rate({ dropped: true });
  // A strict schema refuses the key itself, and all of them are reported from its issue.
  if (field.shape.strict) {
    countMisfit(field, walk);
    return undefined;
  }
  if (loading.unknownKeys === "ignore" || walk.askers.length > 0) return undefined;
  const column = columnOf(field, key);
  const isRepeat = () => column !== undefined && !isNewIn(memory.columns, column);
  if (!tried && isRepeat()) return undefined;
  const warning = loading.unknownKeys === "warn";
  if (!tried && ++memory.notes > loading.limits.issues + 1) return undefined;
  return () => (tried && isRepeat() ? undefined : unknownKey(field, key, stack, loading.view, warning));
}

/** An unknown column of a table is reported once, not for each row. */
function columnOf({ top }: Field, key: Key): string | undefined {
  const document = top?.document;
  if (!document?.traits.data || !document.traits.looseKeys) return undefined;
  return `${document.origin.file ?? document.origin.name}:${top?.parent?.parent ? top.key : ""}:${key}`;
}

/** The finding for a key or element that the schema has no place for, if any layer really sets it. */
export function unknownKey(
  parent: Field,
  key: Key,
  stack: Stack,
  view: SchemaView,
  warning = false,
): Finding | undefined {
  const piece = surviving(stack).findLast((candidate) => !isSchemaDefault(candidate));
  if (!piece) return undefined;
  // The key is in the file that includes a value, not in the included one.
  const include = includeOf(piece);
  const location = include ? locationAt(include.holder, include.at) : locationOf(piece, true);
  const message = complaintAbout(parent, key, view);
  const rename = typeof key === "string" && !key.includes(".") ? parent.shape.keys().nearest(key) : undefined;
  const path = [...parent.path, key];
  return { code: "unknown-key", message, path, ...location, warning, opaque: true, rename };
}

function complaintAbout(parent: Field, key: Key, view: SchemaView): string {
  const { shape, live } = parent;
  if (typeof key === "number") return `unknown element: the schema takes only ${shape.items.length}`;
  if (shape.rest)
    return `the schema's library drops the key "${key}" from a record; rename it, or declare it in the schema`;
  const below = (of: Shape, name: string) => {
    const holder = view.overlay(view.resolve(of));
    return childOf(holder, keyFor(holder, name));
  };
  if (key.includes(".") && key.split(".").reduce(below, shape).declared)
    return `unknown key: a dot does not nest here, so the key must be nested, with "${key.slice(key.indexOf(".") + 1)}" below "${key.split(".")[0]}"`;
  if (!rivalsOf(parent, view).some((rival) => rival.keys().meaning(key)))
    return `unknown key${didYouMean(shape.keys().nearest(key))}`;
  const isMerged = live.filter((piece) => isTable(piece.value) && !isSchemaDefault(piece)).length > 1;
  const advice = isMerged ? "; to switch between them, write the higher layer's value under $replace" : "";
  return `unknown key: it belongs to another of the schema's alternatives than the one that was taken${advice}`;
}
