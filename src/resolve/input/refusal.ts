import { cached } from "../../model/value.js";

/** What a refusal says. With no message, that of the schema is used. */
interface Reason {
  readonly message: string | undefined;
  readonly hint: string | undefined;
}

/** One symbol for each message. Messages never quote a value, so the cache stays small. */
const symbols = new Map<string, symbol>();
const reasons = new Map<unknown, Reason>();

/**
 * A value that must not pass, where a schema could not say why or would let it through. It is a symbol, which every
 * typed schema refuses; so `v.fallback`, unions and `wrap` treat it like any other invalid value.
 */
export function refusal(message?: string, hint?: string): symbol {
  const symbol = cached(symbols, message ?? "", () => Symbol(message ?? "expected another type"));
  reasons.set(symbol, { message, hint });
  return symbol;
}

export function reasonOf(input: unknown): Reason | undefined {
  return reasons.get(input);
}
