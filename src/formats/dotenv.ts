import { parse } from "dotenv";
import { branchAt, type Span } from "../model/issues/file-text.js";
import { forbiddenKey } from "../model/issues/limits.js";
import { countMatches } from "./count.js";
import type { Format, ParseContext } from "./format.js";

/** The values are dotenv's. What it would pass over or cut short without a word gets a warning. */
export const dotenv: Format = {
  traits: { data: true },
  count: (text, most) =>
    countMatches(text, most, /^[ \t]*(?:export )?([\w.-]+)[ \t]*=[ \t]*(?:"[^"]*"|'[^']*'|`[^`]*`)?/gm),
  parse(text, context?: ParseContext) {
    if (context) scan(text, context);
    return parse(/\s{200}/.test(text) ? withoutLongGaps(text) : text);
  },
  locate: (text) => scan(text),
};

const NAME = /(?:export\s+)?([\w.-]+)(?:[^\S\n]*=|:(?=\s))[^\S\n]*/y;
const QUOTED = /(["'`])(?:\\\1|(?!\1)[\s\S])*\1(?=[^\S\n]*(?:#|\n|$))/y;
const BARE = /[^#\n]*/y;

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function scan(text: string, context?: ParseContext): Span {
  const root = branchAt(0);
  let done = 0;
  for (const { 0: line, index: keyStart } of text.matchAll(/\S[^\n]*/g)) {
    if (keyStart < done || line.startsWith("#")) continue;
    const head = matchAt(NAME, text, keyStart);
    const name = head?.[1];
    if (!head || !name) {
      context?.warn('this line is not "NAME=value" and sets nothing', keyStart);
      continue;
    }
    if (name === "__proto__") throw forbiddenKey({ offset: keyStart });
    const start = keyStart + head[0].length;
    const quoted = matchAt(QUOTED, text, start)?.[0];
    const written = quoted ?? matchAt(BARE, text, start)?.[0] ?? "";
    done = start + written.length;
    if (!quoted && text[done] === "#" && /\S/.test(text.charAt(done - 1))) {
      context?.warn(
        `the value of ${name} ends at "#", which starts a comment; quote the value to keep all of it`,
        start,
      );
    } else if (!quoted && /^["'`“‘]/.test(written)) {
      context?.warn(`the quote that opens ${name} is curly or not closed, so it is part of the value`, start);
    }
    if (!context)
      root.children.set(name, {
        start,
        end: start + written.trimEnd().length,
        keyStart,
        earlier: root.children.get(name),
      });
  }
  return root;
}

/** dotenv takes time by the square of a run of blank lines. Between two variables, such a run means nothing. */
function withoutLongGaps(text: string): string {
  const inValue = new Uint8Array(text.length);
  for (const last of scan(text).children?.values() ?? [])
    for (let span: Span | undefined = last; span; span = span.earlier) inValue.fill(1, span.start, span.end);
  return text.replace(/\s{200,}/g, (gap, at: number) => (inValue[at] ? gap : gap.includes("\n") ? "\n" : " "));
}
