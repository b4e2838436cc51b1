import { type Decoded, type Encodings, withoutMark } from "./text.js";

/** Turns a file's content into text. A string is known to be clean UTF-8. */
export function decode(content: string | Uint8Array, encodings: Encodings): Decoded {
  if (typeof content === "string" && !encodings.forced) return { text: withoutMark(content) };
  const { decodeBytes }: typeof import("./encodings.js") = require("./encodings.js");
  return decodeBytes(content, encodings);
}
