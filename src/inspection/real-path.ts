// From a path as somebody has typed it to the keys that the config has.

import type { Load } from "../load/result.js";
import { Refusal } from "../model/issues/faults.js";
import { inline } from "../model/issues/wording.js";
import { isList } from "../model/merge/edits.js";
import type { Stack } from "../model/merge/stack.js";
import type { Key, Path } from "../model/path.js";
import { readPath, startsWith } from "../model/path.js";
import { keyFor } from "../model/shape/shape.js";
import { asText, isTable } from "../model/value.js";
import type { Field } from "../resolve/input/field.js";
import type { FieldTree } from "../resolve/tree.js";
import { keyLabel } from "./unknowns.js";

const BY_ID = /^(.*)\[([^=[\]]+)=([^\]]*)\]$/s;

/** Reads a path that may name an element of a list by its id, as `servers[name=web].port` does. */
export function readRealPath(load: Load, text: string): Path {
  const parts = text.split(/(?<=\[[^=[\]"]+=[^\]]*\])\.?/).filter(Boolean);
  let path: Path = [];
  for (const part of parts) {
    const [, list = part, idKey, id = ""] = BY_ID.exec(part) ?? [];
    path = realPathOf(load, [...path, ...readPath(list)]);
    if (idKey !== undefined) path = [...path, indexOfId(load, path, idKey, id)];
  }
  return path;
}

function indexOfId({ fields, report }: Load, path: Path, idKey: string, id: string): number {
  const list = fields.at(path);
  const idOf = (key: Key) => asText(fields.child(fields.child(list, key), idKey).top?.value);
  const keys = [...fields.childrenOf(list).keys()];
  const index = keys.find((key) => typeof key === "number" && idOf(key) === id);
  if (typeof index === "number") return index;
  const advice = `to add one, set index ${keys.length} to the whole element`;
  throw new Refusal(`${keyLabel(report().secrecy.path(path))} has no element with that ${inline(idKey)}; ${advice}`);
}

/** The schema's own keys in the place of aliases, numbers for the positions in lists, and keys as the files spell them. */
export function realPathOf({ fields }: Load, path: Path): Path {
  const real: Key[] = [];
  let rest = path.map(String);
  while (rest.length > 0) {
    const field = fields.at(real);
    const [key, length] = nextKey(field, rest, fields);
    real.push(key);
    rest = rest.slice(length);
  }
  return real;
}

/** The key that some typed steps start with, and how many of them it takes: `prometheus.io/scrape` takes two. */
function nextKey(field: Field, steps: readonly string[], fields: FieldTree): [key: Key, length: number] {
  const [first = ""] = steps;
  const holder = fields.view.overlay(field.shape);
  if (/^\d+$/.test(first) && (field.top ? isList(field.top.value) : holder.kind === "list")) return [Number(first), 1];

  const present = new Map<Key, Stack>(isTable(field.top?.value) ? fields.childrenOf(field).entries() : []);
  const exists = (key: string) => present.has(key) || holder.keys().entries.has(key);
  const joined = steps.map((_, end) => keyFor(holder, steps.slice(0, end + 1).join(".")));
  // A key with dots that is there wins over a new key below a section that is there too.
  const isWholePath = exists(joined.at(-1) ?? "") && fields.at([...field.path, ...steps]).stack.length === 0;
  const end = isWholePath ? steps.length - 1 : joined.findIndex(exists);
  if (end !== -1) return [joined[end] ?? first, end + 1];

  const isTwinInIni = ([key, stack]: [Key, Stack]) =>
    String(key).toLowerCase() === first.toLowerCase() && stack.some(({ document }) => document.traits.format === "ini");
  return [[...present].find(isTwinInIni)?.[0] ?? keyFor(holder, first), 1];
}

/** Where a path leads now, if it is the old path of a key with a `movedFrom` mark. */
export function movedPath({ settings }: Load, path: Path): Path | undefined {
  const move = settings.moves.find(({ from, to }) => startsWith(path, from) && !startsWith(path, to));
  // With `log` moved to `log.level`, `log.format` has not moved.
  if (!move || (startsWith(move.to, move.from) && path.length > move.from.length)) return undefined;
  return [...move.to, ...path.slice(move.from.length)];
}
