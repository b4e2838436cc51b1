// A whole list or section is set entry by entry, so that what stays keeps its text and its comments.

import { isDeepStrictEqual } from "node:util";
import type { Target } from "../../inspection/index.js";
import type { Span } from "../../model/issues/file-text.js";
import type { Path } from "../../model/path.js";
import { valueAt } from "../../model/path.js";
import { unspelled } from "../../model/serialize.js";
import type { Table } from "../../model/value.js";
import { isContainer, isTable, keysOf, own } from "../../model/value.js";
import type { Bracketed, Editor } from "./splice.js";
import { reorder } from "./splice.js";

/** How one format is edited. */
export interface Syntax {
  readonly edit: Editor;
  /** Where the entries of a list stand, if they can change places. */
  entriesAt?(text: string, keys: Path, target: Target): Bracketed["entries"] | undefined;
}

/** Sets the value at some keys of a text, or with `undefined` removes it. */
export function rewrite(text: string, keys: Path, value: unknown, syntax: Syntax, target: Target): string {
  const set = (done: string, at: Path, old: unknown, now: unknown): string => {
    if (at !== keys && now !== undefined && isDeepStrictEqual(old, unspelled(now))) return done;
    if (isTable(old) && isTable(now) && isOpen(old, now, at)) return setSection(done, at, old, now);
    if (Array.isArray(old) && Array.isArray(now) && isOpen(old, now, at)) return setList(done, at, old, now);
    return syntax.edit(done, at, now, target);
  };

  /** What an alias or a `<<` has brought in has no entries of its own here. */
  const isOpen = (old: object, now: object, at: Path) =>
    keysOf(old).length > 0 &&
    keysOf(now).length > 0 &&
    !(target.format === "yaml" && isBorrowed(target.locate(text), at));

  /** The new keys come first, so that the section is never empty. */
  const setSection = (start: string, at: Path, old: Table, now: Table) =>
    [...new Set([...Object.keys(now), ...Object.keys(old)])].reduce(
      (done, key) => set(done, [...at, key], own(old, key), own(now, key)),
      start,
    );

  const setList = (start: string, at: Path, old: readonly unknown[], now: readonly unknown[]) => {
    const sources = syntax.entriesAt?.(start, at, target)
      ? pairedUp(old, now)
      : now.map((_, index) => (index < old.length ? index : -1));
    let done = start;
    let length = old.length;
    const positions = sources.map((source) => (source === -1 ? length++ : source));
    for (const [index, position] of positions.entries()) done = set(done, [...at, position], old[position], now[index]);
    const gone = [...old.keys()].filter((index) => !positions.includes(index));
    for (const index of gone.toReversed()) done = syntax.edit(done, [...at, index], undefined, target);
    const order = positions.map((position) => position - gone.filter((index) => index < position).length);
    const entries = order.some((position, index) => position !== index)
      ? syntax.entriesAt?.(done, at, target)
      : undefined;
    return entries ? reorder(done, entries, order) : done;
  };

  return set(text, keys, isContainer(value) ? valueAt(target.parse(text), keys) : undefined, value);
}

function isBorrowed(root: Span | undefined, keys: Path): boolean {
  let span = root;
  for (const key of keys) {
    if (span?.aliases?.has(key) || span?.merged?.has(key)) return true;
    span = span?.children?.get(key);
  }
  return span?.merged !== undefined;
}

/** For each new element, the position of the old one that it continues, or -1. An object goes by its first key, as by an id. */
function pairedUp(old: readonly unknown[], now: readonly unknown[]): number[] {
  const free = new Set(old.keys());
  const take = (isTwin: (other: unknown) => boolean) => {
    const index = [...free].find((at) => isTwin(old[at])) ?? -1;
    free.delete(index);
    return index;
  };
  const equal = now.map((item) => take((other) => isDeepStrictEqual(other, unspelled(item))));
  const hasSameId = (item: unknown, other: unknown) => {
    const [id] = isTable(other) && isTable(item) ? Object.keys(other) : [];
    return id !== undefined && isDeepStrictEqual(own(other, id), unspelled(own(item, id)));
  };
  return equal.map((index, at) => (index === -1 ? take((other) => hasSameId(now[at], other)) : index));
}
