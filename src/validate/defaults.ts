import { asText, isTable, own } from "../base/value.js";
import { isListEdit } from "../merge/edits.js";
import { collectRoot } from "../merge/piece.js";
import { type Stack, surviving } from "../merge/stack.js";
import type { Shape } from "../shape/shape.js";

/** Puts the schema's default at the bottom of a stack, so that the layers merge over it and append to it. */
export function withDefault(stack: Stack, shape: Shape, cwd: string): Stack {
  let value = shape.default;
  if (value === undefined) return stack;
  if (typeof value === "function") {
    const lowest = surviving(stack)[0]?.value;
    // It may be costly, or throw, so it is only called where its value could count.
    if (lowest !== undefined && !isTable(lowest) && !isListEdit(lowest)) return stack;
    try {
      value = value();
    } catch {
      // Validation calls it again if it is needed, and reports what it throws.
      return stack;
    }
  }
  if (shape.kind === "union" && isTable(value) && leavesBranch(stack, shape, value)) return stack;
  const document = {
    origin: { kind: "default" },
    folder: cwd,
    traits: { data: true },
    role: "schema-default",
  } as const;
  return [...collectRoot(document, value), ...stack];
}

/** A default belongs to one branch of a union, and its keys must not leak into another. */
function leavesBranch(stack: Stack, { discriminator }: Shape, value: unknown): boolean {
  return surviving(stack).some((piece) => {
    if (discriminator === undefined) return piece.mount.document.role !== "variable";
    const chosen = own(piece.value, discriminator);
    return chosen !== undefined && asText(chosen) !== asText(own(value, discriminator));
  });
}
