import type { Span } from "../model/issues/file-text.js";
import { Branch } from "./branch.js";
import { CURLY_QUOTES, type Format, type ParseContext, syntaxProblem } from "./format.js";

/** Every value is text, and a backslash is an ordinary character. */
export const ini: Format = {
  traits: { looseKeys: true, lines: true },
  count: (text, most) => countKeys(text, most),
  parse(text, context) {
    const { table } = read(text, new Branch(), context);
    return Object.keys(table).length > 0 ? table : undefined;
  },
  locate: (text) => read(text, Branch.located(0)).span,
};

/** A line that is indented no deeper than the key before it is no continuation, so it is a key. */
function countKeys(text: string, most: number): number | undefined {
  let [count, keyIndent] = [0, Number.POSITIVE_INFINITY];
  for (let start = 0, at = 0; start < text.length; start = text.indexOf("\n", at) + 1 || text.length) {
    for (at = start; text[at] === " " || text[at] === "\t"; ) at++;
    if (at - start > keyIndent || "\n;#".includes(text.charAt(at))) continue;
    keyIndent = text[at] === "[" ? Number.POSITIVE_INFINITY : at - start;
    if (text[at] !== "[" && ++count > most) return at;
  }
  return undefined;
}

/** A key with its value so far. Further lines may add to it. */
interface Pair {
  readonly key: string;
  readonly isElement: boolean;
  readonly indent: number;
  readonly span: Span;
  /** All that follows the separator on the key's own line; `undefined` for a bare word. */
  readonly rest: string | undefined;
  readonly lines: string[];
}

function read(text: string, root: Branch, context?: ParseContext): Branch {
  const usesColons = !/^[^\n:;#=]+=/m.test(text) && /^[^\n:;#=[]+:[^\n=]*$/m.test(text);
  let section = root;
  let pair: Pair | undefined;
  let end = 0;
  for (const { 0: line, index } of text.matchAll(/\S[^\n]*/g)) {
    const gap = text.slice(end, index);
    end = index + line.length;
    if (line.startsWith(";") || line.startsWith("#")) continue;
    const indent = gap.length - gap.lastIndexOf("\n") - 1;
    if (pair && indent > pair.indent && continues(pair, line, usesColons)) {
      const value = withoutComment(line);
      if (pair.lines.length === 0 && isEmpty(pair)) pair.span.start = index;
      for (let blank = gap.split("\n").length - 2; blank > 0; blank--) pair.lines.push("");
      pair.lines.push(value);
      pair.span.end = index + value.length;
      continue;
    }
    if (pair) finish(pair, section, context);
    pair = line.startsWith("[") ? undefined : startPair(line, index, indent, usesColons);
    if (!pair) section = sectionPath(line, index).reduce((at, key) => at.enter(key, index), root);
  }
  if (pair) finish(pair, section, context);
  return root;
}

const isComment = (rest: string) => /^\s*$|^\s+[;#]/.test(rest);
const isEmpty = ({ rest }: Pair) => rest !== undefined && isComment(rest);

function withoutComment(text: string): string {
  const comment = text.search(/\s[;#]/);
  return (comment === -1 ? text : text.slice(0, comment)).trim();
}

const PLAIN_KEY = /^(?:"[^"]*"\s*|'[^']*'\s*|[^-<>!~=+,;"'(){}|&\\:][^<>!~=+,;"'(){}|&\\]*)$/;

/** As in `^bad request: x`, or `mail[to=x]`. */
const PATTERN_OR_CALL = /^\^|\[[^\]]*$/;

/** Whether an indented line is more of a value. Files such as `.gitconfig` indent their keys too. */
function continues(pair: Pair, line: string, usesColons: boolean): boolean {
  if (pair.rest === undefined) return false;
  if (isEmpty(pair)) return true;
  if (line.startsWith("[")) return pair.lines.length > 0 || !/^\[[^[\],]+\](?:\s*$|\s+[;#])/.test(line);
  const at = separatorIn(line, usesColons);
  if (at === -1 || !PLAIN_KEY.test(line.slice(0, at)) || PATTERN_OR_CALL.test(line.slice(0, at))) return true;
  const after = line.charAt(at + 1);
  if (line[at] === "=") return after === "=";
  // `http://host`, `module:function` and `Topic :: Text` are values.
  return after === ":" || line.startsWith("//", at + 1) || (/\S/.test(after) && !usesColons);
}

/** The position of the `=` or `:` that ends a key, or -1. */
function separatorIn(line: string, usesColons: boolean): number {
  const quoted = /^(?:"[^"]*"|'[^']*')\s*(?=[=:])/.exec(line);
  if (quoted) return quoted[0].length;
  const code = withoutComment(line);
  const [equals, colon] = [code.indexOf("="), code.indexOf(":")];
  if (equals === -1 || colon === -1 || equals < colon) return equals === -1 ? colon : equals;
  // A key may hold a colon, as `@acme:registry` and Samba's `idmap config * : backend` do.
  const between = code.slice(colon + 1, equals);
  const isInKey = /^[\w.:/@-]+\s*$/.test(between)
    ? !between.startsWith("//") && !between.startsWith("-")
    : /\s$/.test(code.slice(0, colon)) && /^\s[\w ]+\s$/.test(between);
  return isInKey && !usesColons ? equals : colon;
}

function sectionPath(line: string, offset: number): string[] {
  const part = /\s*(?:"([^"]*)"\s*|'([^']*)'\s*|([^\s.[\]"'][^.[\]]*))([.\]])/y;
  part.lastIndex = 1;
  const keys: string[] = [];
  for (let match = part.exec(line); match; match = part.exec(line)) {
    keys.push(match[1] ?? match[2] ?? match[3]?.trim() ?? "");
    if (match[4] === ".") continue;
    if (isComment(line.slice(part.lastIndex))) return keys;
    throw syntaxProblem("only a comment may follow a section's name", offset + part.lastIndex);
  }
  throw syntaxProblem('expected a section such as [db], [db.pool] or ["a.b"]', offset);
}

function startPair(line: string, offset: number, indent: number, usesColons: boolean): Pair {
  const at = separatorIn(line, usesColons);
  if (at === -1 && /^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(withoutComment(line))) {
    const span = { start: offset, end: offset, keyStart: offset };
    return { key: withoutComment(line), isElement: false, indent, span, rest: undefined, lines: [] };
  }
  if (at < 1)
    throw syntaxProblem('expected "key = value", a [section] or a comment; indent a line to continue a value', offset);
  const [written, rest] = [line.slice(0, at).trim(), line.slice(at + 1)];
  const isQuoted = /^(?:"[^"]*"|'[^']*')$/.test(written);
  const isElement = !isQuoted && written.endsWith("[]");
  const key = isQuoted ? written.slice(1, -1) : isElement ? written.slice(0, -2) : written;
  const start = offset + line.length - rest.trimStart().length;
  return { key, isElement, indent, span: { start, end: start, keyStart: offset }, rest, lines: [] };
}

function finish(pair: Pair, section: Branch, context?: ParseContext): void {
  const { key, span, rest, lines } = pair;
  let value: string | boolean = true;
  if (rest !== undefined && lines.length > 0) {
    const whole = [/^\s*["']/.test(rest) ? rest.trim() : withoutComment(rest), ...lines].join("\n").trim();
    value = /^(?:"[^"]*"|'[^']*')$/.test(whole) ? whole.slice(1, -1) : whole;
    span.continued = true;
  } else if (rest !== undefined) value = readValue(rest, span, context);
  if (pair.isElement) section.push(key, value, span);
  else section.repeat(key, value, span);
}

/** The value of one line. It sets the end of `span`. */
function readValue(rest: string, span: Span, context?: ParseContext): string {
  const written = rest.trimStart();
  const quote = written.charAt(0);
  if (quote === '"' || quote === "'") {
    const length = written.slice(1).search(quote === '"' ? /"(?:\s*$|\s+[;#])/ : /'(?:\s*$|\s+[;#])/);
    if (length !== -1) {
      const inside = written.slice(1, length + 1);
      span.end = span.start + length + 2;
      // In `"a b" "c d"` the outer quotes are no pair. Around JSON they are, as they are around an apostrophe.
      const isSeveral = (quote === '"' ? /(?<!\\)"/ : /(?<!\\)'(?!\w)/).test(inside) && !/^[{[]/.test(inside);
      return isSeveral ? written.slice(0, length + 2) : inside;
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
