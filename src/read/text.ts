import type { Problem } from "../report/finding.js";

export interface Encodings {
  /** Named for this very file. Only a byte-order mark overrules it. */
  readonly forced?: string | undefined;
  /** For files that are not Unicode. */
  readonly fallback?: string | undefined;
}

export interface Decoded {
  readonly text: string;
  /** Set if the encoding was guessed. */
  readonly warning?: Problem;
}

/** Makes LF the only line end. A lone CR is one only in a file that has no LF. */
export function normalizeLineEnds(text: string): string {
  if (!text.includes("\r")) return text;
  return text.includes("\n") ? text.replace(/(?<!\r)\r+\n/g, "\n") : text.replaceAll("\r", "\n");
}

export function isEncoding(name: string): boolean {
  try {
    return Boolean(new TextDecoder(name));
  } catch {
    return false;
  }
}

export function withoutMark(text: string): string {
  return text.charCodeAt(0) === 0xfeff ? text.replace(/^\ufeff+/, "") : text;
}
