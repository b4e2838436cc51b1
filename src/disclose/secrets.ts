import { isContainer, isTable, once } from "../base/value.js";
import { isList } from "../merge/edits.js";
import { isSecretPiece, type Piece } from "../merge/piece.js";
import { plainValue } from "../merge/stack.js";
import { maskUrls, readsAsSecret } from "../report/mask.js";
import { childOf, type Shape } from "../shape/shape.js";
import type { Slot } from "../validate/slot.js";
import type { Slots } from "../validate/slots.js";

export const isSingle = ({ value }: Piece) => !isTable(value) && !isList(value);

/** Whether the value at a slot is secret: by the schema, by its key, by where it came from, or by being inside one. */
export function isSecret(slot: Slot): boolean {
  for (let at: Slot | undefined = slot; at; at = at.parent) if (isSecretItself(at)) return true;
  return false;
}

export function isSecretItself({ shape, key, stack }: Slot): boolean {
  const named = (name: unknown) => typeof name === "string" && readsAsSecret(name);
  if (shape.secret || named(key)) return true;
  return stack.some((piece) => (piece.key !== key && named(piece.key)) || (isSingle(piece) && isSecretPiece(piece)));
}

/**
 * Whether an input that is at fault could be a secret in the wrong place: under a key that the schema does not know,
 * or as one text where an object with a secret in it belongs.
 */
export function mayBeSecret(slot: Slot): boolean {
  if (!slot.shape.declared || isSecret(slot)) return true;
  for (let at: Slot | undefined = slot; at; at = at.parent) {
    if ((at === slot || (at.top && isSingle(at.top))) && at.scope.view.holdsSecret(at.shape)) return true;
  }
  return false;
}

/** The texts of a load's secrets, for finding them where user code has copied them. Gathered when first needed. */
export function secretTexts(
  slots: Slots,
  variables: () => Record<string, string | undefined>,
): () => ReadonlySet<string> {
  return once(() => {
    const texts = new Set<string>();
    const add = (value: unknown): void => {
      if (isContainer(value)) for (const child of Object.values(value)) add(child);
      else if (typeof value === "string") for (const form of formsOf(value)) texts.add(form);
      else if (/^(?:number|bigint)$/.test(typeof value) && String(value).length > 3) texts.add(String(value));
    };
    const addPasswords = (value: unknown) => {
      if (typeof value !== "string" && !(value instanceof URL)) return;
      maskUrls(String(value), (password) => {
        add(password);
        return password;
      });
    };
    const visit = (slot: Slot): void => {
      const hidden = isSecretItself(slot);
      for (const piece of slot.stack) {
        if (hidden || (isSingle(piece) && slot.scope.view.holdsSecret(slot.shape))) add(plainValue([piece]));
        else addPasswords(piece.value);
      }
      if (hidden || slot.depth > slot.scope.limits.nesting) return;
      if (!slot.parent && isPlainlyPublic(slot.stack, slot.shape, slot)) return;
      for (const [key, stack] of slot.children.entries()) {
        const named = stack[0]?.key !== key || readsAsSecret(String(key));
        if (named || !isPlainlyPublic(stack, childOf(slot.shape, key), slot)) visit(slot.child(key));
      }
    };
    visit(slots.root());
    for (const [name, value = ""] of Object.entries(variables())) {
      if (readsAsSecret(name) && value.length > 5) add(value);
      else addPasswords(value);
    }
    return texts;
  });
}

/** Spares the slots of the many values that are public on their face. */
function isPlainlyPublic([piece, second]: readonly Piece[], shape: Shape, { scope }: Slot): boolean {
  if (!piece || second || isSecretPiece(piece)) return false;
  return !scope.view.holdsSecret(shape) && looksPublic(piece.value, shape);
}

function looksPublic(value: unknown, shape: Shape): boolean {
  if (shape.hooked || shape.lazy) return false;
  if (typeof value === "number" || typeof value === "boolean") return true;
  if (typeof value === "string")
    return !value.includes("://") && !value.includes("${") && shape.kind !== "object" && shape.kind !== "list";
  if (Array.isArray(value)) return value.every((item, index) => looksPublic(item, childOf(shape, index)));
  if (!isTable(value)) return typeof value !== "object" || value === null;
  const { entries } = shape.keys();
  for (const key in value) {
    // The keys that the schema declares have been judged with it.
    const entry = entries.get(key);
    if ((!entry && readsAsSecret(key)) || !looksPublic(value[key], entry ?? childOf(shape, key))) return false;
  }
  return shape.kind !== "union";
}

/** A secret as it may turn up: whole, line by line, or escaped in JSON or a URL. */
function formsOf(secret: string): string[] {
  const lines = secret.split("\n").map((line) => line.trim());
  const encoded = secret.isWellFormed() ? encodeURIComponent(secret) : secret;
  return [
    secret,
    secret.trim(),
    JSON.stringify(secret).slice(1, -1),
    encoded,
    ...lines.filter((line) => line.length > 7),
  ];
}
