// In INI a value is the rest of a line, and all of it is text.

import { Refusal } from "../../model/issues/faults.js";
import type { Span } from "../../model/issues/file-text.js";
import type { Path } from "../../model/path.js";
import { isTable } from "../../model/value.js";
import type { Editor } from "./splice.js";
import { addAtEnd, addLine, descend, indentAt, lineEnd, lineStart, removeLines, splice, textOf } from "./splice.js";

export const editIni: Editor = (text, keys, value, target) => {
  const root = target.locate(text) ?? { start: 0, end: 0, children: new Map() };
  const { span, parent, rest } = descend(root, keys);
  const exists = rest.length === 0;
  if (value === undefined) return exists ? remove(text, span) : text;
  if (exists) return span.children ? editIni(remove(text, span), keys, value, target) : replace(text, span, value);
  if (isTable(value) && Object.keys(value).length > 0)
    return Object.entries(value).reduce((done, [key, child]) => editIni(done, [...keys, key], child, target), text);
  if (!span.children || (!parent && typeof rest[0] === "number"))
    throw new Refusal("the value above this is one line of text, so set all of that instead");
  return add(text, span, keys, rest.length === 1, value);
};

/** Removes a key's lines, or a section with its header and all below it. */
function remove(text: string, span: Span): string {
  const headers = (section: Span): Span[] =>
    section.children && !section.children.has(0) ? [section, ...[...section.children.values()].flatMap(headers)] : [];
  const lines = [...linesIn(span, true), ...headers(span)];
  const ends = new Map(lines.map((line) => [line.keyStart ?? line.start, line.end]));
  return [...ends].sort((a, b) => b[0] - a[0]).reduce((left, [start, end]) => removeLines(left, start, end), text);
}

function replace(text: string, span: Span, value: unknown): string {
  const { keyStart, start, end } = span;
  // A bare word has no separator yet.
  if (start === keyStart) {
    const wordEnd = start + (/^[^\s;#]+/.exec(text.slice(start))?.[0].length ?? 0);
    return splice(text, wordEnd, wordEnd, ` = ${iniValue(value)}`);
  }
  const old = text.slice(start, end);
  if (span.continued && Array.isArray(value) && value.length > 0) {
    const indent = /\n([ \t]+)/.exec(text.slice(keyStart, end))?.[1] ?? "  ";
    const items = value.map((item) => iniValue(item)).join(`\n${indent}`);
    return splice(text, start, end, (/^\s*/.exec(old)?.[0] ?? "") + items);
  }
  const written = iniValue(value, old);
  const head = text.slice(0, start);
  if (written === "" && lineEnd(text, end) === end) return splice(text, head.replace(/[ \t]+$/, "").length, end);
  if (start < end) return splice(text, start, end, written);
  // An empty value has no space after its separator, and may have a comment right after it.
  const before = / [=:]$/.test(head) ? " " : "";
  const after = /[;#]/.test(text.charAt(end)) ? " " : "";
  return splice(text, start, end, before + written + after);
}

/** `holder` is the deepest section or list on the way to the new key. With `isDirect`, the key belongs right in it. */
function add(text: string, holder: Span, keys: Path, isDirect: boolean, value: unknown): string {
  const last = linesIn(holder, false)
    .sort((a, b) => a.end - b.end)
    .at(-1);
  const head = last && text.slice(lineStart(text, last.keyStart ?? 0), last.start).split("\n", 1)[0];
  if (last && holder.children?.has(0)) return addLine(text, last.end, `${head}${iniValue(value)}`);

  const name = String(keys.at(-1));
  const key = /^\w[\w. -]*$/.test(name) ? name : `"${name}"`;
  const separator = /\s*[=:] ?(?=\s*$)/.exec(head ?? "")?.[0] ?? " = ";
  const line = `${key}${separator}${iniValue(value)}`.trimEnd();
  if (isDirect && last) return addLine(text, last.end, indentAt(text, last.keyStart ?? 0) + line);
  // A key of the root has to stand above the first section.
  if (keys.length === 1) return holder.children?.size ? `${line}\n${text}` : addAtEnd(text, line);
  const header = `[${sectionName(keys.slice(0, -1))}]`;
  if (isDirect && text.startsWith(header, holder.start)) return addLine(text, holder.start, line);
  return addAtEnd(text, `${text === "" ? "" : "\n"}${header}\n${line}`);
}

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
