import type { CompletionItem } from "vscode-languageserver";
import type { Inspection } from "../../inspection/index.js";
import type { Analysis } from "../analysis.js";
import type { Abilities, Spot } from "../protocol.js";
import type { Cut, Syntax } from "./repair.js";
import { firstThatParses } from "./repair.js";

/** The protocol's `CompletionItemKind`. A project's process does not load its library. */
const KINDS = { variable: 6, key: 10, file: 17, folder: 19, choice: 20 } as const;

interface Offer extends Partial<Omit<CompletionItem, "label" | "kind">> {
  /** What is inserted, if that is not the label. */
  readonly text?: string;
  /** How many characters after the cursor it replaces. */
  readonly past?: number;
}

/** The text around the cursor. */
export class Cursor {
  readonly file: string;
  readonly line: number;
  readonly lines: readonly string[];
  /** The cursor's line, up to it and after it. */
  readonly before: string;
  readonly after: string;
  readonly takesSnippets: boolean;

  constructor(
    readonly analysis: Analysis,
    { file, position, takesSnippets }: Spot & Abilities,
  ) {
    this.file = file;
    this.line = position.line;
    this.lines = analysis.textOf(file).split("\n");
    this.before = this.lines[position.line]?.slice(0, position.character) ?? "";
    this.after = this.lines[position.line]?.slice(position.character) ?? "";
    this.takesSnippets = takesSnippets;
  }

  /** An item that replaces `typed`, which is what stands just before the cursor. */
  offer(
    label: string,
    kind: keyof typeof KINDS,
    typed: string,
    { text = label, past = 0, ...more }: Offer = {},
  ): CompletionItem {
    const at = (character: number) => ({ line: this.line, character });
    const range = { start: at(this.before.length - typed.length), end: at(this.before.length + past) };
    return { label, kind: KINDS[kind], textEdit: { range, newText: text }, ...more };
  }

  /** The text, with the cursor's line as these two parts and a gap between them. */
  cut(head: string, tail: string): Cut {
    const above = this.lines.slice(0, this.line).map((one) => `${one}\n`);
    const below = this.lines.slice(this.line + 1).map((one) => `\n${one}`);
    return { above: above.join(""), head, tail, below: below.join("") };
  }

  /** The first load in which one of some repaired texts parses. */
  loadWith(texts: readonly string[]): Promise<Inspection | undefined> {
    return firstThatParses(texts, this.line, this.file, this.analysis);
  }
}

/** The word that is being typed. */
export interface Word {
  readonly syntax: Syntax;
  /** Its part before the cursor, with its opening quote. */
  readonly typed: string;
  readonly quote: string;
  /** The length of its part after the cursor. */
  readonly past: number;
  /** The text without it. */
  readonly cut: Cut;
}

export function wordAt(cursor: Cursor, syntax: Syntax): Word {
  const { before, after } = cursor;
  // In TOML and INI, a dot parts two keys.
  const pattern = syntax === "toml" || syntax === "ini" ? /(["']?)[\p{L}\p{N}_$-]*$/u : /(["']?)[\p{L}\p{N}_$.-]*$/u;
  const [typed = "", quote = ""] = pattern.exec(before) ?? [];
  const past = new RegExp(`^[\\p{L}\\p{N}_$-]*${quote && `${quote}?`}`, "u").exec(after)?.[0].length ?? 0;
  return {
    syntax,
    typed,
    quote,
    past,
    cut: cursor.cut(before.slice(0, before.length - typed.length), after.slice(past)),
  };
}

/** A name in the quotes that were typed, or in double ones if it needs some. */
export function quoted(name: string, quote: string, needsQuotes: boolean): string {
  const sign = quote || (needsQuotes ? '"' : "");
  return sign + name + sign;
}
