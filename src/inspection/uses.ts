import { extname } from "node:path";
import { resolvePath } from "../files/paths.js";
import { type Expanded, FilePart, Included, Merged } from "../layers/include/included.js";
import { stemOf } from "../layers/search/roots.js";
import type { Load } from "../load/result.js";
import { Edit, Replace } from "../model/merge/edits.js";
import type { Document } from "../model/merge/piece.js";
import { type Path, valueAt } from "../model/path.js";
import { isContainer } from "../model/value.js";

/** A file, or the files of a glob, and the path of the config at which its content stands. */
export interface Use {
  readonly file: string;
  readonly pattern?: string | undefined;
  readonly at: Path;
  /** The keys of the file under which that content is. */
  readonly under: Path;
  readonly isSecret?: boolean | undefined;
  /** Absent for the pattern that stands for overlays that are yet to be written. */
  readonly document?: Document;
}

export function usesIn({ layers, fields, roots, settings }: Load): Use[] {
  const uses: Use[] = [];
  const seen = new Map<Expanded, number>();
  function visitFile(expanded: Expanded, at: Path, under: Path, pattern?: string): void {
    const { origin, folder, prefix = under, traits } = expanded.document;
    const times = (seen.get(expanded) ?? 0) + 1;
    seen.set(expanded, times);
    // A file that is used again and again says nothing new.
    if (traits.data || times > 20) return;
    if (origin.file)
      uses.push({
        file: origin.file,
        pattern,
        at,
        under: prefix,
        isSecret: traits.secret,
        document: expanded.document,
      });
    visit(valueAt(expanded.value, under), at, folder);
  }

  function visit(value: unknown, at: Path, folder: string): void {
    if (value instanceof FilePart)
      visitFile(value.expanded, at, value.pick ?? [], value.pattern && resolvePath(value.pattern, folder));
    else if (value instanceof Included)
      for (const part of value instanceof Merged ? value.parts.flat() : value.parts) visit(part, at, folder);
    else if (value instanceof Replace) visit(value.value, at, folder);
    else if (value instanceof Edit)
      for (const part of [value.parts.$prepend, value.parts.$append]) visit(part, at, folder);
    else if (isContainer(value)) for (const [key, child] of Object.entries(value)) visit(child, [...at, key], folder);
  }
  for (const { expanded } of layers) if (expanded) visitFile(expanded, [], []);
  for (const byPath of fields.walk.memory.included.values())
    for (const [expanded, at] of byPath) visitFile(expanded, at, []);
  // An overlay that is written later has the format of its main file, most likely.
  for (const root of roots.slice(0, 1)) {
    const file = `${stemOf(root, settings)}.*${extname(root.file) || ".yaml"}`;
    if (!root.key) uses.push({ file, at: [], under: [] });
  }
  return uses;
}
