import { asProblem } from "../../model/issues/finding.js";
import { CLEAR } from "../../model/merge/edits.js";
import { collectRoot, includeOf, type Piece } from "../../model/merge/piece.js";
import { isSchemaDefault, type Stack } from "../../model/merge/stack.js";
import { pathFromRoot } from "../../model/path.js";
import { cached } from "../../model/value.js";
import { andThen, attempt, type Eventually, mapAll } from "../../model/waiting.js";
import type { Field } from "./field.js";
import type { Walk } from "./walk.js";

/** A string is a path, unless it is JSON or is itself the content of an included file. */
const isPath = (piece: Piece) =>
  typeof piece.value === "string" && !includeOf(piece) && !/^\s*[{[]\s*["{[\]}\d]/.test(piece.value);

/** Replaces each path in the stack of a `fromFile` field by its file's content. */
export function includePaths(field: Field, { includer, memory, replays }: Walk): Eventually<Field> {
  const { stack } = field;
  if (field.shape.fromFile !== "yes" || replays || field.built.isReported || !stack.some(isPath)) return field;
  const replaced = stack.findLastIndex(({ value }) => value === CLEAR);
  const pathGiven = stack.some((piece) => isPath(piece) && !isSchemaDefault(piece));

  const contentOf = (piece: Piece): Eventually<Stack> => {
    const include = { holder: piece.document, at: pathFromRoot(piece), imported: false, path: field.path };
    return andThen(includer.fileAt(piece, include), (expanded) => {
      memory.tally.add(expanded.size);
      const holder = isSchemaDefault(piece) ? undefined : piece.document.origin;
      cached(memory.included, holder, () => new Map()).set(expanded, field.path);
      for (const finding of expanded.findings ?? []) {
        if (finding.warning) field.built.note(() => finding);
        else field.built.fault({ ...finding, blocks: true });
      }
      return collectRoot({ ...expanded.document, from: include }, expanded.value);
    });
  };
  const stacks = mapAll(stack, (piece, position): Eventually<Stack> => {
    if (!isPath(piece) || position < replaced) return [piece];
    if (isSchemaDefault(piece) && pathGiven) return [];
    return attempt(
      () => contentOf(piece),
      (caught) => {
        const { code, message } = asProblem(caught);
        // A default path may be missing once a layer has given the value itself.
        if (code === "not-found" && isSchemaDefault(piece) && position < stack.length - 1) return [];
        field.built.fault({ ...field.findingAt(piece, code, message), blocks: true });
        return [piece];
      },
    );
  });
  return andThen(stacks, (done) => field.withStack(done.flat()));
}
