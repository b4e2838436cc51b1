import { spanOf, writtenForm } from "../../model/merge/locate.js";
import type { Piece, Traits } from "../../model/merge/piece.js";
import type { Shape } from "../../model/shape/shape.js";
import { readTime } from "../../model/time.js";
import { exactInteger, toBoolean } from "../../model/value.js";
import { refusal } from "./refusal.js";

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Whether the value's type is explicit. JSON's `"80"` is typed; `PORT=80` is text that could be meant as anything. */
export function isTyped(piece: Piece): boolean {
  if (typeof piece.value !== "string") return true;
  const { traits, text } = piece.document;
  const { variables = [], paths = [], secrets = [] } = piece.filled ?? {};
  if (!traits.typed || variables.length + paths.length + secrets.length > 0) return false;
  return !traits.bareWords?.test(piece.value) || /["']/.test(text?.content.charAt(spanOf(piece)?.start ?? -1) ?? "");
}

/** A single value as the type that is asked for, or else unchanged. */
export function coerce(piece: Piece, shape: Shape): unknown {
  const { value } = piece;
  const text = typeof value === "string" ? value.trim() : undefined;
  const takesText = shape.kind === "any" || shape.kind === "string";
  if (text === "null" && shape.nullable && !takesText && !shape.literals.includes(text)) return null;
  switch (shape.kind) {
    case "string":
      return isStringable(value) ? writtenForm(piece) : value;
    case "number":
      if (typeof value === "bigint") return exactNumber(String(value));
      return text === undefined ? value : (toNumber(text, piece.document.traits) ?? forced(text, shape) ?? value);
    case "bigint":
      if (typeof value === "number" && Number.isSafeInteger(value)) return BigInt(value);
      return text !== undefined && INTEGER.test(text) ? BigInt(exactInteger(text)) : (forced(text, shape) ?? value);
    case "boolean":
      return typeof value === "object" ? value : (toBoolean(String(value).trim()) ?? value);
    case "date":
      return text === undefined ? value : (forced(text, shape) ?? toDate(text));
    case "literal":
      return toLiteral(piece, shape);
    default:
      return value;
  }
}

/** What a library that coerces makes of other text, such as `0xff` or `Tue, 01 Sep 2026`. ISO dates keep to the calendar. */
function forced(text: string | undefined, { kind, behavior }: Shape): unknown {
  if (!behavior.coerces || !text) return undefined;
  if (kind === "date")
    return /^\d{4}-\d\d?-\d/.test(text) || Number.isNaN(Date.parse(text)) ? undefined : new Date(text);
  if (!/^0(?:x[\da-f]+|o[0-7]+|b[01]+)$/i.test(text)) return undefined;
  return kind === "bigint" ? BigInt(text) : exactNumber(text);
}

function exactNumber(digits: string): number | symbol {
  const integer = exactInteger(digits);
  return typeof integer === "number"
    ? integer
    : refusal("expected a number, but this integer is too large to be one exactly", "ask for a string or a bigint");
}

function toNumber(text: string, { decimalComma, looseKeys }: Traits): number | symbol | undefined {
  if (INTEGER.test(text) || /^0o[0-7]+$/.test(text)) return exactNumber(text);
  const separator = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/.exec(text)?.[1];
  if (separator === "," ? looseKeys : separator && decimalComma === "always") {
    const message = `ambiguous number: "${separator}" may mark thousands or decimals`;
    return refusal(message, "leave it out, or add a fourth decimal");
  }
  const withComma = decimalComma && /^[+-]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),\d+$/.test(text);
  const plain = withComma ? text.replaceAll(".", "").replace(",", ".") : text;
  return DECIMAL.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : undefined;
}

function toDate(text: string): Date | symbol {
  const time = readTime(text);
  return time
    ? new Date(time.clock - (time.offset ?? 0))
    : refusal("expected a date such as 2024-09-01 or 2024-09-01T12:00:00Z");
}

function toLiteral(piece: Piece, shape: Shape): unknown {
  const { value } = piece;
  if (shape.literals.includes(value)) return value;
  for (const literal of shape.literals) {
    const kind = typeof literal;
    if (literal === null && value === "null") return null;
    if (kind !== "string" && kind !== "number" && kind !== "bigint" && kind !== "boolean") continue;
    if (coerce(piece, { ...shape, kind }) === literal) return literal;
  }
  return value;
}

/** Whether a value is of the type that a shape asks for. Its other rules are the schema's business. */
export function fitsKind(value: unknown, shape: Shape): boolean {
  if (shape.kind === "object") return typeof value === "object" && (value !== null || shape.nullable);
  if (value === null && shape.nullable) return true;
  if (shape.kind === "literal") return shape.literals.includes(value);
  if (shape.kind === "date") return value instanceof Date;
  if (shape.behavior.collection) return value instanceof Set;
  return shape.kind === "any" || typeof value === shape.kind;
}

export function isStringable(value: unknown): boolean {
  return typeof value === "number" || typeof value === "boolean" || typeof value === "bigint";
}
