import type { AST } from "toml-eslint-parser";
import type { Key, Path } from "../base/path.js";
import { isCalendarDay } from "../base/time.js";
import { isContainer, type Table } from "../base/value.js";
import { type Limits, pastLimit } from "../report/limits.js";
import { branchAt, FileText, type Spot } from "../report/text.js";
import { type Format, offsetOf, syntaxProblem } from "./format.js";

export const toml: Format = {
  traits: {},
  parse(text, { limits }) {
    const { parse, TomlError }: typeof import("smol-toml") = require("smol-toml");
    try {
      const table = parse(text, { integersAsBigInt: "asNeeded", maxDepth: limits.nesting });
      restoreDates(table, [], new FileText(text, locateToml), limits);
      return Object.keys(table).length > 0 ? table : undefined;
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const offset = offsetOf(text, error.line, error.column);
      if (error.message.includes("excessively nested")) throw pastLimit(limits, "nesting", { offset });
      // The lines after the first quote the file.
      throw syntaxProblem(error.message.replace("Invalid TOML document: ", "").replace(/\n.*/s, ""), offset);
    }
  },
  locate(text) {
    try {
      return locateToml(text);
    } catch {
      // Should the two parsers ever disagree, the origin does without a line.
      return undefined;
    }
  },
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

function locateToml(text: string): Spot {
  const { parseTOML, ParseError }: typeof import("toml-eslint-parser") = require("toml-eslint-parser");
  const root = branchAt(0);
  try {
    for (const node of parseTOML(text, { tomlVersion: "1.1" }).body[0].body) {
      if (node.type === "TOMLKeyValue") addPair(root, node);
      else {
        const table = descend(root, node.resolvedKey, node.range[0]);
        for (const pair of node.body) addPair(table, pair);
      }
    }
    return root;
  } catch (error) {
    // This parser is the stricter one about dates.
    throw error instanceof ParseError ? syntaxProblem("not a valid date, time or value", error.index) : error;
  }
}

function descend(from: Spot, path: Path, start: number): Spot {
  let spot = from;
  for (const key of path) {
    const child = spot.children?.get(key) ?? branchAt(start);
    spot.children?.set(key, child);
    spot = child;
  }
  return spot;
}

function addPair(table: Spot, pair: AST.TOMLKeyValue): void {
  const keys = pair.key.keys.map((key) => (key.type === "TOMLBare" ? key.name : key.value));
  const spot = spotOf(pair.value);
  spot.keyStart = pair.range[0];
  descend(table, keys.slice(0, -1), pair.range[0]).children?.set(keys.at(-1) ?? "", spot);
}

function spotOf(node: AST.TOMLContentNode): Spot {
  if (node.type === "TOMLValue") return { start: node.range[0], end: node.range[1] };
  const spot = branchAt(node.range[0]);
  if (node.type === "TOMLInlineTable") for (const pair of node.body) addPair(spot, pair);
  else for (const element of node.elements) spot.children.set(spot.children.size, spotOf(element));
  return spot;
}
