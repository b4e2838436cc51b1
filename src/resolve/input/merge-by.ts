import { Element, isList, Pieces } from "../../model/merge/edits.js";
import type { Piece } from "../../model/merge/piece.js";
import type { Stack } from "../../model/merge/stack.js";
import { fieldsOf, isSchemaDefault, itemsOf, surviving } from "../../model/merge/stack.js";
import { squash } from "../../model/path.js";
import { asText, isNewIn } from "../../model/value.js";
import type { Field } from "./field.js";

/** Turns each list above another into edits of single elements: of the one with the same key, or else of a new last one. */
export function mergedBy(key: string, field: Field): Field {
  const idOf = (item: Stack) => {
    const isLoose = item.some(({ document }) => document.traits.looseKeys);
    const [, stack = []] =
      [...fieldsOf(surviving(item))].findLast(([name]) => (isLoose ? squash(name) === squash(key) : name === key)) ??
      [];
    return asText(surviving(stack).at(-1)?.value ?? undefined);
  };
  let stack: Piece[] = [];
  for (const piece of field.stack) {
    const below = surviving(stack);
    if (!Array.isArray(piece.value)) {
      stack.push(piece);
      continue;
    }
    const ids = isList(below.at(-1)?.value) ? itemsOf(below).map(idOf) : undefined;
    const [positions, seen] = [new Map(ids?.map((id, position) => [id, position])), new Set<string>()];
    const edits = itemsOf([piece]).map((item) => {
      const id = idOf(item);
      const position = (id === undefined ? undefined : positions.get(id)) ?? (ids?.push(id) ?? 0) - 1;
      const fault =
        id === undefined
          ? `this element has no "${key}", by which the list is merged`
          : `another element of this list has the same "${key}"; keep one`;
      const [first = piece] = item;
      if ((id === undefined || !isNewIn(seen, id)) && !isSchemaDefault(piece))
        field.built.fault(field.findingAt(first, "invalid", fault));
      return { ...piece, value: new Element(position, new Pieces(item)) };
    });
    stack = stack.concat(ids ? edits : piece);
  }
  return field.withStack(stack);
}
