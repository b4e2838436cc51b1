import { isSchemaDefault, isSingle } from "../model/merge/stack.js";
import type { Field } from "../resolve/input/field.js";
import type { FieldTree } from "../resolve/tree.js";

/**
 * Every field that a layer sets, parents first. That includes those inside a section or a list that a higher layer
 * has replaced, for which `isReplaced` is true.
 */
export function* eachField(
  fields: FieldTree,
  field = fields.root,
  isReplaced = false,
): Generator<{ field: Field; isReplaced: boolean }> {
  function* below(parent: Field, isLost: boolean) {
    for (const key of fields.childrenOf(parent).keys()) yield* eachField(fields, fields.child(parent, key), isLost);
  }
  yield { field, isReplaced };
  for (const piece of isReplaced ? [] : field.stack) {
    if (!field.live.includes(piece) && !isSingle(piece) && !isSchemaDefault(piece))
      yield* below(fields.apart(field, [piece]), true);
  }
  if (!field.live.every(isSchemaDefault)) yield* below(field, isReplaced);
}
