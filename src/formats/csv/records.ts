import { parse } from "csv-parse/sync";
import type { Span } from "../../model/issues/file-text.js";
import { codeOf } from "../../model/issues/finding.js";
import { unicodeEscape } from "../../model/issues/wording.js";
import { propertyOf } from "../../model/value.js";
import { syntaxProblem } from "../format.js";
import { MOST_TITLES } from "./header.js";

/** How a table is written: its separator, and where its first record starts. */
export interface Layout {
  readonly separator: string;
  readonly start: number;
}

const SEPARATORS = [",", ";", "\t"];

/** Takes the separator from a `sep=` line, or else the one that splits the most lines into equally many cells. */
export function layoutOf(text: string, preferred: string): Layout {
  const declared = /^"?sep=(.)"?[,;\t]*(?:\n|$)/i.exec(text);
  if (declared?.[1]) return { separator: declared[1], start: declared[0].length };

  const sample = text.slice(0, 20_000).replace(/"(?<=(?:^|[\n,;\t]) {0,99}")(?:[^"]|"")*"/g, "x");
  const lines = sample.split("\n", 50).filter((line) => line.trim() !== "");
  const score = (separator: string) => {
    const counts = lines.map((line) => line.split(separator).length).filter((count) => count > 1);
    const agreeing = counts.map((count) => counts.filter((other) => other === count).length);
    return Math.max(0, ...agreeing);
  };
  const candidates = preferred === "\t" && score(preferred) > 0 ? [] : SEPARATORS;
  // A header has no decimal commas, so at a tie the commas are more likely to be inside the cells.
  const separator = candidates.reduce(
    (best, next) => (score(next) > 0 && score(next) >= score(best) ? next : best),
    preferred,
  );
  return { separator, start: 0 };
}

/** Every record, empty ones too, so that a record's number finds its spans. */
export function readRecords(text: string, layout: Layout, most?: number, hasBareQuotes = false): string[][] {
  const options = { delimiter: layout.separator, record_delimiter: "\n", relax_column_count: true, trim: true };
  const refuse = (record: number) =>
    syntaxProblem(
      "a quote that opens in this row is not closed, or text follows the closing one",
      recordStart(text, layout, record),
    );
  try {
    return parse(text.slice(layout.start), { ...options, relax_quotes: hasBareQuotes, ...(most && { to: most }) });
  } catch (error) {
    if (!codeOf(error)) throw error;
    if (codeOf(error) !== "INVALID_OPENING_QUOTE") throw refuse(Number(propertyOf(error, "records")));
  }
  // A quote inside a cell, as in `3" pipe`, is text. The library only allows that along with text after a closing quote.
  let number = 0;
  for (const cells of recordSpans(text, layout)) {
    const isBroken = ({ start, end }: Span) =>
      text[start] === '"' && text.slice(start, end).replace(/"[^"]*"/gy, "") !== "";
    if (cells.some(isBroken)) throw refuse(number);
    if (++number === most) break;
  }
  return readRecords(text, layout, most, true);
}

/** The cells of each record, found without reading their values. */
export function* recordSpans(text: string, { separator, start }: Layout): Generator<Span[]> {
  const code = unicodeEscape(separator);
  const cell = new RegExp(`([^\\S\\n${code}]*)((?:"[^"]*")*[^\\n${code}]*)(.|\\n|$)`, "y");
  cell.lastIndex = start;
  let record: Span[] = [];
  for (let match = cell.exec(text); match; match = cell.exec(text)) {
    const [, indent = "", written = "", after] = match;
    const from = match.index + indent.length;
    record.push({ start: from, end: from + written.trimEnd().length });
    if (after === separator) continue;
    yield record;
    if (cell.lastIndex >= text.length) return;
    record = [];
  }
}

export function recordStart(text: string, layout: Layout, number: number): number {
  let passed = 0;
  for (const [first] of recordSpans(text, layout)) if (passed++ === number) return first?.start ?? 0;
  return text.length;
}

/** The offset at which the rows and their filled cells are more than `most`. Those that may be titles or the header are left out. */
export function countCells(text: string, { separator, start }: Layout, most: number): number | undefined {
  let count = 0;
  let row = 0;
  let isFilled = false;
  let hasCell = false;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (char === "\n") [row, isFilled, hasCell] = [row + Number(hasCell), false, false];
    else if (char === separator) isFilled = false;
    else if (char !== " " && char !== "\t") {
      const end = char === '"' && (!isFilled || text[at - 1] === '"') ? text.indexOf('"', at + 1) : at;
      if (end === -1) return undefined;
      if (!isFilled && end !== at + 1) {
        if (row > MOST_TITLES) count += hasCell ? 1 : 2;
        if (count > most) return at;
        isFilled = true;
        hasCell = true;
      }
      at = end;
    }
  }
  return undefined;
}
