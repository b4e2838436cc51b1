import type { Span } from "../../model/issues/file-text.js";
import { CURLY_QUOTES, type ParseContext, syntaxProblem } from "../format.js";

// What one line of an INI file says by itself.

export const isComment = (rest: string) => /^\s*$|^\s+[;#]/.test(rest);

export function withoutComment(text: string): string {
  const comment = text.search(/\s[;#]/);
  return (comment === -1 ? text : text.slice(0, comment)).trim();
}

export const PLAIN_KEY = /^(?:"[^"]*"\s*|'[^']*'\s*|[^-<>!~=+,;"'(){}|&\\:][^<>!~=+,;"'(){}|&\\]*)$/;

/** As in `^bad request: x`, or `mail[to=x]`. */
export const PATTERN_OR_CALL = /^\^|\[[^[\]]*$/;

/** The position of the `=` or `:` that ends a key, or -1. */
export function separatorIn(line: string, usesColons: boolean): number {
  const quoted = /^(?:"[^"]*"|'[^']*')\s*(?=[=:])/.exec(line);
  if (quoted) return quoted[0].length;
  const code = withoutComment(line);
  const equals = code.indexOf("=");
  const colon = code.indexOf(":");
  if (equals === -1 || colon === -1 || equals < colon) return equals === -1 ? colon : equals;
  // A key may hold a colon, as `@acme:registry` and Samba's `idmap config * : backend` do.
  const between = code.slice(colon + 1, equals);
  const isInKey = /^[\w.:/@-]+\s*$/.test(between)
    ? !between.startsWith("//") && !between.startsWith("-")
    : /\s$/.test(code.slice(0, colon)) && /^\s[\w ]+\s$/.test(between);
  return isInKey && !usesColons ? equals : colon;
}

export function sectionPath(line: string, offset: number): string[] {
  const part = /\s*(?:"([^"]*)"\s*|'([^']*)'\s*|([^\s.[\]"'](?: "[^"]*"|(?! "[^"]*")[^.[\]])*))([.\]])/y;
  part.lastIndex = 1;
  const keys: string[] = [];
  for (let match = part.exec(line); match; match = part.exec(line)) {
    keys.push(match[1] ?? match[2] ?? match[3]?.trim() ?? "");
    if (match[4] === ".") continue;
    if (isComment(line.slice(part.lastIndex))) return keys;
    throw syntaxProblem("only a comment may follow a section's name", offset + part.lastIndex);
  }
  // Dots that have no name on one side, as in `[.hidden]`, do not nest.
  const [, whole, rest = ""] = /^\[([^[\]"']*)\](.*)/.exec(line) ?? [];
  if (whole?.includes(".") && isComment(rest)) return [whole.trim()];
  throw syntaxProblem('expected a section such as [db], [db.pool] or ["a.b"]', offset);
}

/** The value of one line. It sets the end of `span`. */
export function readValue(rest: string, span: Span, context?: Pick<ParseContext, "warn">): string {
  const written = rest.trimStart();
  const quote = written.charAt(0);
  if (quote === '"' || quote === "'") {
    const length = written.slice(1).search(quote === '"' ? /"(?:\s*$|\s+[;#])/ : /'(?:\s*$|\s+[;#])/);
    if (length !== -1) {
      const inside = written.slice(1, length + 1);
      span.end = span.start + length + 2;
      // In `"a b" "c d"` the outer quotes are no pair. Around JSON they are, as they are around an apostrophe.
      const isSeveral = (quote === '"' ? /(?<!\\)"/ : /(?<!\\)'(?!\w)/).test(inside) && !/^[{[]/.test(inside);
      if (!isSeveral) return inside;
      const whole = written.slice(0, length + 2);
      if (!/^(?:"[^"]*"|'[^']*')[\s,;]/.test(whole))
        context?.warn(
          "this value has quotes inside its quotes, so the outer ones are kept; to lose them, use the other kind",
          span.start,
        );
      return whole;
    }
    if (!written.includes(quote, 1)) throw syntaxProblem("this quote is not closed on its line", span.start);
  }
  const value = withoutComment(rest);
  if (value === "" && /^[;#]\S/.test(written))
    context?.warn(`"${quote}" starts a comment, so this value is empty; put it in quotes to keep it`, span.start);
  if (/^(?:“.*”|‘.*’)$/.test(value)) context?.warn(CURLY_QUOTES, span.start);
  span.end = span.start + value.length;
  return value;
}
