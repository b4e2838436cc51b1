import type { Key, Path } from "../base/path.js";
import { isCalendarDay } from "../base/time.js";
import { isContainer, once, type Table } from "../base/value.js";
import { type Limits, pastLimit } from "../report/limits.js";
import { FileText, type Spot } from "../report/text.js";
import { type Format, offsetOf, syntaxProblem } from "./format.js";
import { locateToml } from "./toml-spots.js";

const library = once((): typeof import("smol-toml") => require("smol-toml"));

export const toml: Format = {
  traits: {},
  parse(text, { limits }) {
    const { parse, TomlError } = library();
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
  const spot = text.spotAt(path);
  const written = text.content.slice(spot?.start, spot?.end);
  const day = /^(\d{4})-(\d\d)-(\d\d)/.exec(written);
  if (!spot || (day && !isCalendarDay(Number(day[1]), Number(day[2]), Number(day[3])))) {
    throw syntaxProblem("this date is not in the calendar", spot?.start ?? 0);
  }
  return written.toUpperCase().replace(" ", "T");
}

function locate(text: string): Spot {
  return locateToml(text, (key) => String(library().parse(`key = ${key}`).key));
}
