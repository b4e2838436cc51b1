// INI and `.env`, in which a value is the rest of a line, and all of it is text.

import { Refusal } from "../../model/issues/faults.js";
import type { Span } from "../../model/issues/file-text.js";
import type { Path } from "../../model/path.js";
import { toJsonLine } from "../../model/serialize.js";
import { isTable } from "../../model/value.js";
import { dotenvValue } from "../env-lines.js";
import {
  addAtEnd,
  addLine,
  descend,
  type Editor,
  indentAt,
  lineEnd,
  lineStart,
  removeLines,
  splice,
} from "./splice.js";

const textOf = (value: unknown) => (typeof value === "string" ? value : toJsonLine(value));

export const editDotenv: Editor = (text, keys, value, { locate }) => {
  const [name, deeper] = keys;
  const span = name === undefined ? undefined : locate(text)?.children?.get(name);
  if (deeper !== undefined || !/^[\w.-]+$/.test(String(name)))
    throw new Refusal("a .env file has only names of letters, digits and _, with nothing below them");
  if (value === undefined) {
    // An earlier line that sets it too would come to count.
    let rest = text;
    for (let line = span; line; line = line.earlier) rest = removeLines(rest, line.keyStart ?? line.start, line.end);
    return rest;
  }
  const written = dotenvValue(textOf(value), span && /^["']/.exec(text.charAt(span.start))?.[0])?.written;
  if (written === undefined) throw new Refusal("a .env file cannot hold this text");
  if (!span) return addAtEnd(text, `${name}=${written}`);
  // An empty value stands where its comment starts, after the spaces that belong before that comment.
  const gap =
    span.start === span.end && text[span.end] === "#"
      ? (/(?<=\S=)[ \t]+$/.exec(text.slice(0, span.start))?.[0] ?? "")
      : "";
  if (gap) return splice(text, span.start - gap.length, span.start - gap.length, written);
  return splice(text, span.start, span.end, text[span.end] === "#" ? `${written} ` : written);
};

function iniValue(value: unknown, old = ""): string {
  const text = textOf(value);
  if (/[\n\r]/.test(text))
    throw new Refusal("INI has no way to write a line break in a value that reads back the same");
  const isQuoted = /^(["']).*\1$/.test(old);
  if (!isQuoted && !/^[\s"';#“‘]|\s$|\s[;#]/.test(text)) return text;
  const quote = [isQuoted ? old.charAt(0) : '"', '"', "'"].find((one) => !text.includes(one));
  if (!quote) throw new Refusal("INI has no escapes, so it cannot hold this text with both kinds of quotes");
  return quote + text + quote;
}

/** The lines that set keys at or below a span. Those of a repeated key are its children. */
function linesIn(span: Span, isDeep: boolean): Span[] {
  if (!span.children) return [span];
  return [...span.children.values()].flatMap((child) =>
    !child.children || child.children.has(0) || isDeep ? linesIn(child, isDeep) : [],
  );
}

const sectionName = (keys: Path) =>
  keys.map((key) => (/^[^\s.[\]"']+$/.test(String(key)) ? key : `"${key}"`)).join(".");

export const editIni: Editor = (text, keys, value, target) => {
  const root = target.locate(text) ?? { start: 0, end: 0, children: new Map() };
  const { span, parent, rest } = descend(root, keys);
  if (rest.length === 0 && (value === undefined || span.children)) {
    const headers = (section: Span): Span[] =>
      section.children && !section.children.has(0) ? [section, ...[...section.children.values()].flatMap(headers)] : [];
    const starts = new Map(
      [...linesIn(span, true), ...headers(span)].map((line) => [line.keyStart ?? line.start, line.end]),
    );
    const removed = [...starts]
      .sort((a, b) => b[0] - a[0])
      .reduce((left, [start, end]) => removeLines(left, start, end), text);
    return value === undefined ? removed : editIni(removed, keys, value, target);
  }
  if (value === undefined) return text;
  if (isTable(value) && rest.length > 0 && Object.keys(value).length > 0)
    return Object.entries(value).reduce((done, [key, child]) => editIni(done, [...keys, key], child, target), text);
  if (rest.length === 0) {
    // A bare word has no separator, and an empty value may have a comment right after it.
    if (span.start === span.keyStart) {
      const end = span.start + (/^[^\s;#]+/.exec(text.slice(span.start))?.[0].length ?? 0);
      return splice(text, end, end, ` = ${iniValue(value)}`);
    }
    const old = text.slice(span.start, span.end);
    if (span.continued && Array.isArray(value) && value.length > 0) {
      const indent = /\n([ \t]+)/.exec(text.slice(span.keyStart, span.end))?.[1] ?? "  ";
      return splice(
        text,
        span.start,
        span.end,
        (/^\s*/.exec(old)?.[0] ?? "") + value.map((item) => iniValue(item)).join(`\n${indent}`),
      );
    }
    const written = iniValue(value, old);
    if (written === "" && lineEnd(text, span.end) === span.end)
      return splice(text, text.slice(0, span.start).replace(/[ \t]+$/, "").length, span.end);
    const [before, after] =
      span.start < span.end
        ? ["", ""]
        : [/ [=:]$/.test(text.slice(0, span.start)) ? " " : "", /[;#]/.test(text.charAt(span.end)) ? " " : ""];
    return splice(text, span.start, span.end, before + written + after);
  }
  if (!span.children || (!parent && typeof rest[0] === "number"))
    throw new Refusal("the value above this is one line of text, so set all of that instead");
  const last = linesIn(span, false)
    .sort((a, b) => a.end - b.end)
    .at(-1);
  const head = last && text.slice(lineStart(text, last.keyStart ?? 0), last.start).split("\n", 1)[0];
  if (last && span.children.has(0)) return addLine(text, last.end, `${head}${iniValue(value)}`);
  const name = String(keys.at(-1));
  const line =
    `${/^[\w][\w. -]*$/.test(name) ? name : `"${name}"`}${/\s*[=:] ?(?=\s*$)/.exec(head ?? "")?.[0] ?? " = "}${iniValue(value)}`.trimEnd();
  if (rest.length === 1 && last) return addLine(text, last.end, indentAt(text, last.keyStart ?? 0) + line);
  if (keys.length === 1)
    return Object.keys(Object.fromEntries(span.children)).length > 0 ? `${line}\n${text}` : addAtEnd(text, line);
  const header = `[${sectionName(keys.slice(0, -1))}]`;
  if (rest.length === 1 && text.startsWith(header, span.start)) return addLine(text, span.start, line);
  return addAtEnd(text, `${text === "" ? "" : "\n"}${header}\n${line}`);
};
