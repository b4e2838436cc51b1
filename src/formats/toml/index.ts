import { parse, TomlError } from "smol-toml";
import { FileText, type Span } from "../../model/issues/file-text.js";
import type { Limits } from "../../model/issues/issue.js";
import { pastLimit } from "../../model/issues/limits.js";
import type { Key, Path } from "../../model/path.js";
import { isCalendarDay } from "../../model/time.js";
import { isContainer, type Table } from "../../model/value.js";
import { countBracketed } from "../count.js";
import { type Format, offsetOf, syntaxProblem } from "../format.js";
import { locateToml } from "./spans.js";

export const toml: Format = {
  // Dates are kept as text, and are the only text that has no quotes.
  traits: { typed: true, bareWords: /^\d\d(?:\d\d-|:)/ },
  count: (text, most) => countBracketed(text, most, "#", true),
  parse(text, { limits }) {
    try {
      const table = parse(text, { integersAsBigInt: "asNeeded", maxDepth: limits.nesting });
      restoreDates(table, [], new FileText(text, locate), limits);
      return Object.keys(table).length > 0 ? table : undefined;
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const offset = offsetOf(text, error.line, error.column);
      if (error.message.includes("excessively nested")) throw pastLimit(limits, "nesting", { offset });
      // The lines after the first quote the file.
      throw syntaxProblem(error.message.replace("Invalid TOML document: ", "").replace(/\n.*/s, ""), offset);
    }
  },
  locate,
};

/** Puts back each date's text. The parser's `Date` has lost the digits past milliseconds, and rolls February 30 over. */
function restoreDates(container: Table | unknown[], path: Key[], text: FileText, limits: Limits): void {
  if (path.length >= limits.nesting) throw pastLimit(limits, "nesting", { offset: 0 });
  for (const [key, value] of Array.isArray(container) ? container.entries() : Object.entries(container)) {
    if (typeof value !== "object") continue;
    path.push(key);
    if (isContainer(value)) restoreDates(value, path, text, limits);
    else Reflect.set(container, key, writtenDate(path, text));
    path.pop();
  }
}

function writtenDate(path: Path, text: FileText): string {
  const span = text.spanAt(path);
  const written = text.content.slice(span?.start, span?.end);
  const day = /^(\d{4})-(\d\d)-(\d\d)/.exec(written);
  if (!span || (day && !isCalendarDay(Number(day[1]), Number(day[2]), Number(day[3])))) {
    throw syntaxProblem("this date is not in the calendar", span?.start ?? 0);
  }
  return written.toUpperCase().replace(" ", "T");
}

function locate(text: string): Span {
  return locateToml(text, (key) => String(parse(`key = ${key}`).key));
}
