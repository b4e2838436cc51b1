import { toJson, toJsonLine } from "../../model/serialize.js";
import { isTable } from "../../model/value.js";
import type { Bracketed } from "./splice.js";
import {
  addAtEnd,
  addEntry,
  bracketed,
  descend,
  type Editor,
  indentAt,
  nested,
  removeEntry,
  splice,
  startsLine,
} from "./splice.js";

/** JSON, JSONC and JSON5. */
export const editJson: Editor = (text, keys, value, { locate, format }) => {
  const root = locate(text);
  if (!root) return addAtEnd(text, toJson(nested(keys, value)));
  const { span, parent, rest } = descend(root, keys);
  const [key, ...below] = rest;
  if (value === undefined)
    return parent && key === undefined
      ? removeEntry(text, bracketed(parent), [...(parent.children?.values() ?? [])].indexOf(span))
      : text;
  const isJson5 = format === "json5";
  if (key === undefined || !span.children) {
    const json = toJsonLine(nested(rest, value));
    const keepsQuotes = text[span.start] === "'" && typeof value === "string" && key === undefined;
    return splice(
      text,
      span.start,
      span.end,
      keepsQuotes
        ? `'${json.slice(1, -1).replace(/\\.|'/g, (sign) => ({ '\\"': '"', "'": "\\'" })[sign] ?? sign)}'`
        : json,
    );
  }
  const siblings = bracketed(span);
  const isBare =
    isJson5 && /^[A-Za-z_$][\w$]*$/.test(String(key)) && text[siblings.entries.at(-1)?.start ?? -1] !== '"';
  const name = text[span.start] === "[" ? "" : `${isBare ? key : toJson(String(key))}: `;
  return addEntry(text, siblings, name + inStyleOf(text, siblings, nested(below, value)));
};

/** An object or a list takes several lines if the one before it does. After a single value on its own line, an object does. */
function inStyleOf(text: string, { open, entries }: Bracketed, value: unknown): string {
  const last = entries.at(-1);
  if (!last || !startsLine(text, last.start)) return toJsonLine(value);
  const before = text.slice(last.start, last.end);
  const takesLines = /[\]}]$/.test(before) ? before.includes("\n") : isTable(value);
  if (!takesLines) return toJsonLine(value);
  const indent = indentAt(text, last.start);
  const step = indent.slice(indentAt(text, open).length) || "  ";
  return toJson(value).replace(/\n( *)/g, (_, spaces: string) => `\n${indent}${step.repeat(spaces.length / 2)}`);
}
