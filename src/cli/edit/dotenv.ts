// A `.env` file has one level of names, and all its values are text.

import { Refusal } from "../../model/issues/faults.js";
import { dotenvValue } from "../env-lines.js";
import { addAtEnd, type Editor, removeLines, splice, textOf } from "./splice.js";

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
