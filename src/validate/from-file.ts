import type { Expanded } from "../include/included.js";
import { collectRoot, includeOf, type Piece, pathInDocument } from "../merge/piece.js";
import { isSchemaDefault, type Stack } from "../merge/stack.js";
import { asProblem, Problem } from "../report/finding.js";
import type { Slot } from "./slot.js";

/** Replaces each path in the stack of a `fromFile` field by its file's content. */
export function includePaths(stack: Stack, slot: Slot): Stack {
  // The whole content of a file is a value even if it is text.
  const isPath = (piece: Piece) =>
    typeof piece.value === "string" && !includeOf(piece) && !/^\s*[{[]\s*["{[\]}\d]/.test(piece.value);
  const pathGiven = stack.some((piece) => isPath(piece) && !isSchemaDefault(piece));
  return stack.flatMap((piece, position) => {
    if (!isPath(piece)) return [piece];
    if (isSchemaDefault(piece) && pathGiven) return [];

    const link = { mount: piece.mount, at: pathInDocument(piece), imported: false, path: slot.path };
    const outcome = slot.scope.looking
      ? recall(piece, slot)
      : include(piece, slot, () => slot.scope.includer.fileAt(String(piece.value), link));
    if (outcome === undefined) return [piece];
    if (outcome instanceof Problem) {
      // A default path may be missing once a layer has given the value itself.
      if (outcome.code === "not-found" && isSchemaDefault(piece) && position < stack.length - 1) return [];
      slot.note({ ...slot.findingAt(piece, outcome.code, outcome.message), blocks: true });
      return [piece];
    }
    for (const finding of outcome.findings ?? []) slot.note({ ...finding, blocks: !finding.warning });
    return collectRoot(outcome.document, outcome.value, link);
  });
}

/** The key of `scope.included` for a path. */
const holderOf = (piece: Piece) => (isSchemaDefault(piece) ? undefined : piece.mount.document);

function recall(piece: Piece, { scope }: Slot): Expanded | Problem | undefined {
  return scope.included.get(holderOf(piece))?.get(String(piece.value));
}

function include(piece: Piece, { scope }: Slot, load: () => Expanded): Expanded | Problem {
  let outcome: Expanded | Problem;
  try {
    outcome = load();
    scope.tally.add(outcome.size);
  } catch (caught) {
    outcome = asProblem(caught);
  }
  const holder = holderOf(piece);
  scope.included.set(holder, (scope.included.get(holder) ?? new Map()).set(String(piece.value), outcome));
  return outcome;
}
