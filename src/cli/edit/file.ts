// Changes one value in a file's bytes, and leaves every other byte as it is.

import type { Target } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import { mapLeaves } from "../../model/leaves.js";
import { Spelled } from "../../model/serialize.js";
import { own } from "../../model/value.js";
import { editDotenv } from "./dotenv.js";
import { editIni } from "./ini.js";
import { editJson } from "./json.js";
import type { Syntax } from "./rewrite.js";
import { rewrite } from "./rewrite.js";
import { elementsAt, spanAt } from "./splice.js";
import { editToml, tomlEntries } from "./toml.js";
import { editYaml, yamlEntries } from "./yaml.js";

const SYNTAXES: Readonly<Record<string, Syntax>> = {
  yaml: { edit: editYaml, entriesAt: yamlEntries },
  json: { edit: editJson, entriesAt: elementsAt },
  json5: { edit: editJson, entriesAt: elementsAt },
  toml: { edit: editToml, entriesAt: tomlEntries },
  ini: { edit: editIni, entriesAt: elementsAt },
  env: { edit: editDotenv },
};

export interface Edited {
  /** The whole new text, for a load. */
  readonly text: string;
  readonly bytes: Buffer;
  /** The first line that changed, from 1. If none did, the line that has the value. */
  readonly line: number;
}

export function editFile(bytes: Buffer, target: Target, value: unknown): Edited {
  const syntax = SYNTAXES[target.format];
  if (!syntax) {
    const name =
      target.format === "module"
        ? "JavaScript or TypeScript"
        : target.format === "custom"
          ? "a format of your own"
          : target.format.toUpperCase();
    throw new Refusal(`it is ${name}; only YAML, JSON, JSONC, JSON5, TOML, INI and .env can be edited`);
  }
  const { text: raw, encode } = target.decode(bytes);
  const hasLineFeeds = raw.includes("\n");
  const lineEnds = hasLineFeeds ? /\r*\n/g : /\r/g;
  const text = raw.replace(lineEnds, "\n");
  const body = target.bodyOf(text);
  const withIds = target.ids.reduce((done, id) => syntax.edit(done, id.keys, id.value, target), body);
  const written = mapLeaves(value, (leaf) => readable(leaf, target));
  const edited = rewrite(withIds, target.keys, written, syntax, target) + text.slice(body.length);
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
  const tail = (at: number) => bytes.length - encode(raw.slice(at)).length;
  // A new line starts with the end of the one above it, which may also have got a comma.
  const firstChange = start + (/^,?\n/.exec(inserted)?.[0].length ?? 0);
  const offset = edited === text ? (spanAt(body, target.keys, target)?.start ?? 0) : firstChange;
  const line = edited.slice(0, offset).split("\n").length;
  return {
    text: edited,
    bytes: Buffer.concat([bytes.subarray(0, tail(from)), encode(added), bytes.subarray(tail(to))]),
    line,
  };
}

/** A spelling is kept only where the file's own format reads it as the same value. */
function readable(value: unknown, target: Target): unknown {
  if (!(value instanceof Spelled) || target.format === "ini" || target.format === "env") return value;
  const sample = { yaml: `a: ${value.text}`, toml: `a = ${value.text}` }[target.format] ?? `{"a": ${value.text}}`;
  const isJson = target.format !== "json" || /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(value.text);
  return isJson && own(target.parse(sample), "a") === value.value ? value : value.value;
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
