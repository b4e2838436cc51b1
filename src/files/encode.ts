import { Refusal } from "../model/issues/faults.js";
import { decodeWindows1252 } from "./western.js";

/** Node encodes only Unicode. For any other encoding, a character's bytes are found by decoding those that it could have. */
export function encode(text: string, name: string, file: Buffer): Buffer {
  const { encoding } = new TextDecoder(name);
  if (encoding === "utf-8") return Buffer.from(text);
  if (encoding.startsWith("utf-16"))
    return encoding.endsWith("be") ? Buffer.from(text, "utf16le").swap16() : Buffer.from(text, "utf16le");
  const known = new Map<string, number[]>();
  const pairs = [...file.keys()].filter((at) => (file[at] ?? 0) > 0x7f).map((at) => [...file.subarray(at, at + 2)]);
  for (const bytes of [...pairs, ...Array.from({ length: 256 }, (_, byte) => [byte])])
    known.set(
      encoding === "windows-1252"
        ? decodeWindows1252(Buffer.from(bytes))
        : new TextDecoder(name).decode(Buffer.from(bytes)),
      bytes,
    );
  const bytesOf = (char: string) => {
    const found = known.get(char);
    if (!found) throw new Refusal(`it is in ${encoding}, in which this text cannot be written; save it as UTF-8 first`);
    return found;
  };
  return Buffer.from([...text].flatMap(bytesOf));
}
