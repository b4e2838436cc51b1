// Changes one value in a file's bytes, and leaves every other byte as it is.
import { decodeWindows1252, Refusal, type Target, withoutSopsSection } from "../inspection/index.js";
import { editJson } from "./json.js";
import { editDotenv, editIni } from "./lines.js";
import type { Editor } from "./splice.js";
import { editToml } from "./toml.js";
import { editYaml } from "./yaml.js";

const EDITORS: Readonly<Record<string, Editor>> = {
  yaml: editYaml,
  json: editJson,
  json5: editJson,
  toml: editToml,
  ini: editIni,
  env: editDotenv,
};

export interface Edited {
  /** The whole new text, for a load. */
  readonly text: string;
  readonly bytes: Buffer;
  /** The first line that changed, from 1. */
  readonly line: number;
}

export function editFile(bytes: Buffer, target: Target, value: unknown): Edited {
  const editor = EDITORS[target.format];
  if (!editor) {
    const name =
      target.format === "module"
        ? "JavaScript or TypeScript"
        : target.format === "custom"
          ? "a format of your own"
          : target.format.toUpperCase();
    throw new Refusal(`it is ${name}; only YAML, JSON, JSONC, JSON5, TOML, INI and .env can be edited`);
  }
  const { text: raw, encoding = "utf-8" } = target.decode(bytes);
  const hasLineFeeds = raw.includes("\n");
  const lineEnds = hasLineFeeds ? /\r*\n/g : /\r/g;
  const text = raw.replace(lineEnds, "\n");
  const body = withoutSopsSection(text, target.sops);
  const edited = editor(body, target.keys, value, target) + text.slice(body.length);
  const [start, end, inserted] = differingPart(text, edited);
  // Each line end before an offset may be longer in the file.
  const rawOffset = (at: number) =>
    [...raw.matchAll(lineEnds)].reduce(
      (offset, { 0: ending, index }) => (index < offset ? offset + ending.length - 1 : offset),
      at,
    );
  const from = rawOffset(start);
  const to = rawOffset(end);
  // A new line ends as the one above it does.
  const ending = raw.slice(0, from).match(lineEnds)?.at(-1) ?? raw.match(lineEnds)?.[0] ?? "\n";
  const added = inserted.replaceAll("\n", ending);
  const tail = (at: number) => bytes.length - encode(raw.slice(at), encoding, bytes).length;
  const line = edited.slice(0, start + Number(edited[start] === "\n" && inserted !== "")).split("\n").length;
  return {
    text: edited,
    bytes: Buffer.concat([bytes.subarray(0, tail(from)), encode(added, encoding, bytes), bytes.subarray(tail(to))]),
    line,
  };
}

/** The stretch of `before` that `after` has something else in, and that something. */
function differingPart(before: string, after: string): [start: number, end: number, inserted: string] {
  const most = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < most && before[head] === after[head]) head++;
  while (tail < most - head && before.at(-tail - 1) === after.at(-tail - 1)) tail++;
  // Neither cut may go through a surrogate pair.
  if (/[\ud800-\udbff]/.test(before.charAt(head - 1))) head--;
  if (tail > 0 && /[\udc00-\udfff]/.test(before.at(-tail) ?? "")) tail--;
  return [head, before.length - tail, after.slice(head, after.length - tail)];
}

/** Node encodes only Unicode. For any other encoding, a character's bytes are found by decoding those that it could have. */
function encode(text: string, name: string, file: Buffer): Buffer {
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
