import type { Decoded, Encodings } from "./bytes.js";

const bytes = (): typeof import("./bytes.js") => require("./bytes.js");

/** Makes LF the only line end. A lone CR is one only in a file that has no LF. */
export function normalizeLineEnds(text: string): string {
  if (!text.includes("\r")) return text;
  return text.includes("\n") ? text.replace(/(?<!\r)\r+\n/g, "\n") : text.replaceAll("\r", "\n");
}

function withoutMark(text: string): string {
  return text.charCodeAt(0) === 0xfeff ? text.replace(/^\ufeff+/, "") : text;
}

/** Turns a file's content into text. A string is known to be clean UTF-8. */
export function decode(content: string | Uint8Array, encodings: Encodings): Decoded {
  if (typeof content === "string" && !encodings.forced) return { text: withoutMark(content) };
  return bytes().decodeBytes(content, encodings);
}
