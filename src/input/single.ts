/* What can be said of a single value without converting it. */
import type { Shape } from "../shape/shape.js";

/**
 * A value that must not pass, where a schema could not say why or would let it through. It is a symbol, which every
 * typed schema refuses; so `v.fallback`, unions and `wrap` treat it like any other invalid value.
 */
export function refusal(reason: string): symbol {
  return Symbol(reason);
}

/** What dotenvx and SOPS leave in the place of a value. */
const CIPHERTEXT = /\bencrypted:[\w+/]{20}|\bENC\[AES256_GCM,data:/;

export const holdsCiphertext = (text: string) => CIPHERTEXT.test(text);
export const isCiphertext = (text: string) => (text.charCodeAt(0) | 0x20) === 0x65 && holdsCiphertext(text);

/** Whether a value is of the type that a shape asks for. Its other rules are the schema's business. */
export function fitsKind(value: unknown, shape: Shape): boolean {
  if (shape.kind === "object") return typeof value === "object" && (value !== null || shape.nullable);
  if (value === null && shape.nullable) return true;
  if (shape.kind === "literal") return shape.literals.includes(value);
  if (shape.kind === "date") return value instanceof Date;
  return shape.kind === "any" || typeof value === shape.kind;
}

export function isStringable(value: unknown): boolean {
  return typeof value === "number" || typeof value === "boolean" || typeof value === "bigint";
}
