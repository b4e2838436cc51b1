// Compose's `env_file`. It is no `.env` of dotenv's: a `#` needs a space before it, and `${NAME}` is filled in.

import { FileText } from "../../model/issues/file-text.js";
import type { Input } from "../input.js";
import type { Supply } from "../supply.js";
import type { Known } from "./interpolation.js";
import { interpolate } from "./interpolation.js";

const HEAD = /[ \t]*(?:export[ \t]+)?([^\s=:#]+)[ \t]*([=:][ \t]*)?/y;
const VALUE = /"((?:[^"\\]|\\[\s\S])*)".*|'((?:[^'\\]|\\[\s\S])*)'.*|.*/y;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\", $: "$$" };

/** With `isRaw`, a value is all the rest of its line. */
export function addEnvFile(
  { name: file, text }: Input,
  isRaw: boolean,
  supply: Supply,
  earlier: Map<string, string | undefined>,
): void {
  const positions = new FileText(text);
  const known: Known = (name) => (earlier.has(name) ? earlier.get(name) : null);
  for (let at = 0; at < text.length; at = text.indexOf("\n", at) + 1 || text.length) {
    HEAD.lastIndex = at;
    const [head = "", name, sign] = HEAD.exec(text) ?? [];
    if (name === undefined) continue;
    const start = at + head.length;
    const pattern = isRaw ? /.*/y : VALUE;
    pattern.lastIndex = start;
    const [written = "", double, single] = pattern.exec(text) ?? [];
    at = start + written.length;

    const value = sign === undefined ? undefined : isRaw ? written : readValue(written, double, single, known);
    earlier.set(name, value);
    supply.set(name, {
      value,
      isSecret: false,
      source: THE_SHELL,
      spot: () => ({ file, ...positions.position(start) }),
    });
  }
}

export const THE_SHELL = "the shell that runs Compose";

function readValue(
  written: string,
  double: string | undefined,
  single: string | undefined,
  known: Known,
): string | undefined {
  if (single !== undefined) return single.replaceAll("\\'", "'");
  if (double !== undefined)
    return interpolate(
      double.replace(/\\(.)/g, (whole, sign: string) => ESCAPES[sign] ?? whole),
      known,
    );
  return interpolate(written.replace(/[ \t]#.*/, "").trimEnd(), known);
}
