// The text that a completed key brings along: its colon or equals sign, and for a section, its required keys.

import type { CompletionItem } from "vscode-languageserver";
import type { Cursor, Word } from "./cursor.js";
import { quoted } from "./cursor.js";
import { closersFor, isHeader } from "./repair.js";

export interface Entry {
  readonly name: string;
  /** `undefined` for a single value. */
  readonly entries: readonly Entry[] | undefined;
}

/** Stands where the cursor is to stop. */
const STOP = "\0";
/** The protocol's `InsertTextFormat.Snippet` and `InsertTextMode.asIs`. */
const SNIPPET = 2;
const AS_IS = 1;

export function insertionFor(
  entry: Entry,
  cursor: Cursor,
  word: Word,
): Partial<CompletionItem> & { text: string; past: number } {
  const { syntax, quote, cut } = word;
  const nameOf = (name: string) => quoted(name, quote, syntax === "json" || !/^[\w$-]+$/.test(name));
  const inHeader = isHeader(cut.head, syntax);
  const isWhole = inHeader ? !/^\]?\s*$/.test(cut.tail) || /^\s*\[\[/.test(cut.head) : /^\s*[:=.]/.test(cut.tail);
  if (isWhole || (inHeader && !entry.entries?.length)) return { text: nameOf(entry.name), past: word.past };

  const text = inHeader
    ? `${nameOf(entry.name)}]${dottedLines(entry.entries ?? [], nameOf)
        .map((line) => `\n${line}`)
        .join("")}`
    : entryText(entry, nameOf, word);
  const past = word.past + Number(inHeader && cut.tail.startsWith("]"));
  if (text.indexOf(STOP) === text.length - 1 && !text.includes("\n")) return { text: text.slice(0, -1), past };
  // An editor indents the lines of a snippet by itself.
  if (cursor.takesSnippets) {
    let stops = 0;
    const snippet = text.replace(/[$\\]/g, "\\$&").replaceAll(STOP, () => `$${++stops}`);
    return { text: snippet, past, insertTextFormat: SNIPPET };
  }
  const indent = /^\s*/.exec(cut.head)?.[0] ?? "";
  return { text: text.replaceAll(STOP, "").replaceAll("\n", `\n${indent}`), past, insertTextMode: AS_IS };
}

type NameOf = (name: string) => string;

function entryText(entry: Entry, nameOf: NameOf, { syntax, cut }: Word): string {
  const isInBrackets = closersFor(cut.above + cut.head) !== "";
  if (syntax === "json")
    return cut.head.trim() === "" ? jsonLines(entry, nameOf).join("\n") : inBraces(entry, nameOf, ": ");
  if (syntax === "yaml" && isInBrackets) return inBraces(entry, nameOf, ": ");
  // After a dash, the key stands further in than its line does.
  if (syntax === "yaml") return yamlLines(entry, nameOf).join(`\n${" ".repeat(cut.head.trimStart().length)}`);
  if (isInBrackets) return inBraces(entry, nameOf, " = ");
  return entry.entries?.length === 0
    ? `${nameOf(entry.name)}.${STOP}`
    : dottedLines([entry], nameOf).join(`\n${cut.head.trimStart()}`);
}

const indented = (lines: readonly string[]) => (lines.length > 0 ? lines : [STOP]).map((line) => `  ${line}`);

function yamlLines({ name, entries }: Entry, nameOf: NameOf): string[] {
  if (!entries) return [`${nameOf(name)}: ${STOP}`];
  return [`${nameOf(name)}:`, ...indented(entries.flatMap((inner) => yamlLines(inner, nameOf)))];
}

function jsonLines({ name, entries }: Entry, nameOf: NameOf): string[] {
  if (!entries) return [`${nameOf(name)}: ${STOP}`];
  const inner = entries.map((one) => jsonLines(one, nameOf).join("\n")).join(",\n");
  return [`${nameOf(name)}: {`, ...indented(inner === "" ? [] : inner.split("\n")), "}"];
}

function inBraces({ name, entries }: Entry, nameOf: NameOf, sign: string): string {
  const inner = entries && (entries.map((one) => inBraces(one, nameOf, sign)).join(", ") || STOP);
  return nameOf(name) + sign + (inner === undefined ? STOP : `{ ${inner} }`);
}

/** TOML and INI reach the keys of a section by dots. */
function dottedLines(entries: readonly Entry[], nameOf: NameOf): string[] {
  return entries.flatMap(({ name, entries: inner }) =>
    inner ? dottedLines(inner, nameOf).map((line) => `${nameOf(name)}.${line}`) : `${nameOf(name)} = ${STOP}`,
  );
}
