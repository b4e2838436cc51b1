// Half-typed text does not parse. So the word at the cursor is swapped for a placeholder, in each way that might make
// the text whole, and the real load then says at which path the placeholder stands.

import type { Inspection } from "../../inspection/index.js";
import type { Analysis } from "../analysis.js";

export const PLACEHOLDER = "zzinlayzz";

/** A text, cut at the word that is being typed. */
export interface Cut {
  /** The lines above, the line up to the word, the rest of the line, and the lines below. */
  readonly above: string;
  readonly head: string;
  readonly tail: string;
  readonly below: string;
}

export type Syntax = "yaml" | "json" | "toml" | "ini";

/** The syntax of each format that has completion. */
export const SYNTAXES: Readonly<Record<string, Syntax>> = {
  yaml: "yaml",
  json: "json",
  json5: "json",
  toml: "toml",
  ini: "ini",
  properties: "ini",
};

/** The brackets that a text leaves open, as those that would close them. */
export function closersFor(text: string): string {
  const open: string[] = [];
  for (const [sign] of text.matchAll(/"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(?:#|\/\/).*|[[\]{}]/g)) {
    if (sign === "[" || sign === "{") open.unshift(sign === "[" ? "]" : "}");
    else if (sign === "]" || sign === "}") open.shift();
  }
  return open.join("");
}

/** The texts to try, the likeliest first. */
export function repairsOf({ above, head, tail, below }: Cut, syntax: Syntax, as: "key" | "value"): string[] {
  const name = syntax === "json" || (as === "value" && syntax !== "ini") ? `"${PLACEHOLDER}"` : PLACEHOLDER;
  const isWhole = as === "value" || /^\s*[:=.]/.test(tail) || isHeader(head, syntax);
  const word = isWhole ? name : `${name}${syntax === "toml" || syntax === "ini" ? " = " : ": "}0`;
  const words = syntax === "json" ? [word, `${word},`, `,${word}`, `,${word},`] : [word, `${word},`];
  return words.flatMap((one) => {
    const line = head + one + tail;
    const closers = closersFor(above + line + below);
    return closers === ""
      ? [above + line + below]
      : [above + line + closersFor(line).slice(0, closers.length) + below, `${above + line + below}\n${closers}`];
  });
}

export const isHeader = (head: string, syntax: Syntax) =>
  (syntax === "toml" || syntax === "ini") && /^\s*\[\[?[\w."' -]*$/.test(head);

/** How many other lines that do not parse are left out. */
const MOST_BLANKED = 3;

/** The first load in which one of the texts parses. */
export async function firstThatParses(
  texts: readonly string[],
  line: number,
  file: string,
  analysis: Analysis,
): Promise<Inspection | undefined> {
  let pending = [...new Set(texts)];
  for (let round = 0; round <= MOST_BLANKED && pending.length > 0; round++) {
    const next: string[] = [];
    for (const text of pending) {
      const inspection = await analysis.trying(file, text);
      const fault = inspection?.error?.issues.find(({ code, origin }) => code === "syntax" && origin.file === file);
      if (!fault) return inspection;
      // A parser may only notice on the line after the one that is at fault.
      const lines = text.split("\n");
      const suspects = next.length > 0 ? [] : [1, 2].map((back) => (fault.origin.line ?? 0) - back);
      for (const at of suspects) if (at !== line && lines[at]) next.push(lines.with(at, "").join("\n"));
    }
    pending = next;
  }
  return undefined;
}
