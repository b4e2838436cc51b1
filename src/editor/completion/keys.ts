import type { CompletionItem } from "vscode-languageserver";
import type { Inspection } from "../../inspection/index.js";
import type { Path } from "../../model/path.js";
import { startsWith } from "../../model/path.js";
import type { Cursor, Word } from "./cursor.js";
import type { Entry } from "./insertion.js";
import { insertionFor } from "./insertion.js";
import { PLACEHOLDER, repairsOf } from "./repair.js";

/** The keys that the object at the cursor may still get. */
export async function keysAt(cursor: Cursor, word: Word): Promise<CompletionItem[]> {
  const { syntax, typed, quote, cut } = word;
  const inspection = await cursor.loadWith(repairsOf(cut, syntax, "key"));
  const settings = inspection?.outline().settings.filter(({ file }) => file === cursor.file) ?? [];
  const placeholders = settings.filter(({ path }) => path.at(-1) === PLACEHOLDER);
  const parent = (placeholders.find((one) => !one.isBorrowed()) ?? placeholders[0])?.path.slice(0, -1);
  if (!inspection || !parent) return [];

  // What `<<` brings in may be overridden.
  const siblings = settings.filter(({ path }) => path.length === parent.length + 1 && startsWith(path, parent));
  const taken = new Set(siblings.filter((one) => !one.isBorrowed() || one.alias()).map(({ path }) => path.at(-1)));
  return inspection.keysBelow(parent).allowed.flatMap((name) => {
    const path = [...parent, name];
    const { isSection, type, description, deprecated } = inspection.keyAt(path);
    // Several headers and dotted keys may go through one table.
    const mayRepeat = isSection && (syntax === "toml" || syntax === "ini");
    if (taken.has(name) && !mayRepeat) return [];
    const entry = { name, entries: isSection ? requiredIn(inspection, path) : undefined };
    return cursor.offer(name, "key", typed, {
      ...insertionFor(entry, cursor, word),
      filterText: quote + name,
      ...(type && { detail: type }),
      ...(description && { documentation: description }),
      ...(deprecated && { tags: [1] }),
    });
  });
}

/** A recursive schema may require keys without end. */
const DEEPEST = 4;

/** The keys that a section needs, and that no layer gives. */
function requiredIn(inspection: Inspection, path: Path, depth = 0): Entry[] {
  const { allowed } = inspection.keysBelow(path);
  return allowed.flatMap((name): Entry[] => {
    const own = [...path, name];
    const { isRequired, isSection } = inspection.keyAt(own);
    if (!isRequired || depth >= DEEPEST) return [];
    if (!isSection) return inspection.explain(own) ? [] : [{ name, entries: undefined }];
    const entries = requiredIn(inspection, own, depth + 1);
    return entries.length > 0 ? [{ name, entries }] : [];
  });
}
