// What an edit has changed in the layers. It leaves out what the schema adds or makes of that, and looks for no secret.

import type { Load } from "../../load/result.js";
import { isSame } from "../../load/watch/differences.js";
import { isList } from "../../model/merge/edits.js";
import { lineageOf } from "../../model/merge/piece.js";
import { isSingle, plainValue } from "../../model/merge/stack.js";
import type { Path } from "../../model/path.js";
import { pathId, valueAt } from "../../model/path.js";
import type { Field } from "../../resolve/input/field.js";

export interface WrittenChange {
  /** It may hold a key that is secret. */
  readonly path: Path;
  readonly file: string | undefined;
  /** The keys that the value reads by `${self:…}`, directly or through others. */
  readonly reads: readonly Path[];
}

export function writtenChanges(before: Load, after: Load): WrittenChange[] {
  // A load that ended early has no input.
  const isFilled = before.input !== undefined && after.input !== undefined;
  const contentOf = (load: Load, field: Field) => [
    isFilled && valueAt(load.input, field.path),
    plainValue(field.given),
  ];
  const kindOf = ({ top }: Field) => top && (isSingle(top) ? "single" : isList(top.value) ? "list" : "object");

  function visit(old: Field, now: Field): WrittenChange[] {
    if (old.given.length + now.given.length === 0 || isSame(contentOf(before, old), contentOf(after, now))) return [];
    const kinds = new Set([kindOf(old), kindOf(now)].filter(Boolean));
    if (kinds.size === 1 && !kinds.has("single")) {
      const keys = new Set([...after.fields.childrenOf(now).keys(), ...before.fields.childrenOf(old).keys()]);
      return [...keys].flatMap((key) => visit(before.fields.child(old, key), after.fields.child(now, key)));
    }
    const { file } = (now.given.at(-1) ?? old.given.at(-1))?.document.origin ?? {};
    const { path } = now.top ? now : old;
    return [{ path, file, reads: [...readsOf(before, path), ...readsOf(after, path)] }];
  }
  return visit(before.fields.root, after.fields.root);
}

function readsOf(load: Load, path: Path, seen = new Map<string, Path>()): Path[] {
  const pieces = load.fields.along(path).flatMap(({ live }) => live.flatMap(lineageOf));
  for (const read of pieces.flatMap(({ filled }) => filled?.paths ?? []))
    if (!seen.has(pathId(read))) readsOf(load, read, seen.set(pathId(read), read));
  return [...seen.values()];
}
