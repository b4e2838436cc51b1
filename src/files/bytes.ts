// Files that are not plain UTF-8.

import { isUtf8 } from "node:buffer";
import { Problem } from "../model/issues/finding.js";
import { isEncoding } from "./encoding-names.js";
import { decodeWindows1252, findNonWestern } from "./western.js";

export interface Encodings {
  /** Named for this very file. Only a byte-order mark overrules it. */
  readonly forced?: string | undefined;
  /** For files that are not Unicode. */
  readonly fallback?: string | undefined;
}

export interface Decoded {
  readonly text: string;
  /** The name of its encoding, unless that is plain UTF-8. */
  readonly encoding?: string;
  /** Set if the encoding was guessed. */
  readonly warning?: Problem;
}

const NAME_IT = 'save it as UTF-8, or name its encoding in the "encoding" option';

/** Works out the encoding of bytes that are not plain UTF-8, or says why that cannot be done safely. */
export function decodeBytes(content: string | Uint8Array, { forced, fallback }: Encodings): Decoded {
  const bytes = Buffer.from(content);
  const known = markedEncoding(bytes) ?? forced ?? unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? "utf-8" : undefined);
  const named = known ?? declaredEncoding(bytes) ?? fallback;
  const decoded = named ? { text: decodeAs(bytes, named).replace(/^\ufeff+/, ""), encoding: named } : guess(bytes);
  const zero = decoded.text.indexOf("\0");
  if (zero === -1) return decoded;
  const message = `holds a NUL character, so it is binary or in an unknown encoding; ${NAME_IT}`;
  throw new Problem("encoding", message, positionIn(decoded.text, zero));
}

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  if (start === "fffe0000" || start === "0000feff") {
    throw new Problem("encoding", "is UTF-32, which is not supported; save it as UTF-8", { line: 1, column: 1 });
  }
  if (start.startsWith("fffe")) return "utf-16le";
  if (start.startsWith("feff")) return "utf-16be";
  return start.startsWith("efbbbf") ? "utf-8" : undefined;
}

/** Config files are mostly ASCII, and in UTF-16 every other byte of that is zero. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, 512);
  const zeros = (parity: number) => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const even = zeros(0);
  const odd = zeros(1);
  if (bytes.length % 2 !== 0 || Math.max(even, odd) <= sample.length / 4 || Math.min(even, odd) > sample.length / 16) {
    return undefined;
  }
  return odd > even ? "utf-16le" : "utf-16be";
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
  // Editors keep the declaration when they save in another encoding, and these bytes are known not to be Unicode.
  if (!name || /^utf/i.test(name)) return undefined;
  if (isEncoding(name)) return name;
  throw new Problem("encoding", `declares the unknown encoding "${name}"; save it as UTF-8`, { line: 1, column: 1 });
}

function decodeAs(bytes: Buffer, name: string): string {
  const decoder = new TextDecoder(name, { fatal: true });
  if (decoder.encoding === "windows-1252") return decodeWindows1252(bytes);
  try {
    return decoder.decode(bytes);
  } catch {
    const lossy = new TextDecoder(name).decode(bytes);
    const message = `is not valid ${decoder.encoding} here; correct this line, or check the "encoding" option`;
    throw new Problem("encoding", message, positionIn(lossy, lossy.indexOf("\ufffd")));
  }
}

function guess(bytes: Buffer): Decoded {
  const lossy = bytes.toString("utf8");
  if (/[\u0080-\ufffc\u{10000}-\u{10ffff}]/u.test(lossy)) {
    const message = `has a byte that is not UTF-8 among others that are; retype this character, or ${NAME_IT}`;
    throw new Problem("encoding", message, positionIn(lossy, lossy.indexOf("\ufffd")));
  }
  const text = decodeWindows1252(bytes);
  const foreign = findNonWestern(text);
  if (foreign !== -1) {
    throw new Problem("encoding", `is neither Unicode nor Western text; ${NAME_IT}`, positionIn(text, foreign));
  }
  const message = `is not UTF-8 and was read as Windows-1252; ${NAME_IT}`;
  const warning = new Problem("encoding", message, positionIn(text, text.search(/[^\0-\x7f]/)));
  return { text, encoding: "windows-1252", warning };
}

function positionIn(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, Math.max(0, offset)).split(text.includes("\n") ? "\n" : "\r");
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}
