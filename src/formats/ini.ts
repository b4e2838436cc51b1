import type { Spot } from "../report/text.js";
import { Branch } from "./branch.js";
import { type Format, type ParseContext, syntaxProblem } from "./format.js";
import { CURLY_QUOTES } from "./pasted.js";

/** Every value is text, and a backslash is an ordinary character. */
export const ini: Format = {
  traits: { looseKeys: true },
  parse(text, context) {
    const { table } = read(text, context);
    return Object.keys(table).length > 0 ? table : undefined;
  },
  locate: (text) => read(text).spot,
};

function read(text: string, context?: ParseContext): Branch {
  const root = new Branch();
  let section = root;
  for (const { 0: line, index } of text.matchAll(/\S[^\n]*/g)) {
    if (line.startsWith(";") || line.startsWith("#")) continue;
    if (line.startsWith("[")) section = sectionPath(line, index).reduce((at, key) => at.enter(key, index), root);
    else addPair(section, line, index, context);
  }
  return root;
}

const isComment = (rest: string) => /^\s*$|^\s+[;#]/.test(rest);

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

function addPair(section: Branch, line: string, offset: number, context?: ParseContext): void {
  const head = /^(?:"([^"]*)"\s*|'([^']*)'\s*|([^=:]+))[=:]/.exec(line);
  const key = head?.[1] ?? head?.[2] ?? head?.[3]?.trim();
  if (!head || key === undefined || /\s[;#]/.test(head[3] ?? "")) {
    throw syntaxProblem('expected "key = value", a [section] or a comment; a value cannot span lines', offset);
  }
  const { value, spot } = readValue(line.slice(head[0].length), offset + head[0].length, context);
  spot.keyStart = offset;
  if (head[3] && key.endsWith("[]")) section.push(key.slice(0, -2), value, spot);
  else section.set(key, value, spot);
}

function readValue(rest: string, offset: number, context?: ParseContext): { value: string; spot: Spot } {
  const written = rest.trimStart();
  const start = offset + rest.length - written.length;
  const quote = written.charAt(0);
  if (quote === '"' || quote === "'") {
    const length = written.slice(1).search(quote === '"' ? /"(?:\s*$|\s+[;#])/ : /'(?:\s*$|\s+[;#])/);
    if (length !== -1) return { value: written.slice(1, length + 1), spot: { start, end: start + length + 2 } };
    if (!written.includes(quote, 1)) throw syntaxProblem("this quote is not closed on its line", start);
  }
  const comment = rest.search(/\s[;#]/);
  const value = (comment === -1 ? rest : rest.slice(0, comment)).trim();
  if (/^(?:“.*”|‘.*’)$/.test(value)) context?.warn(CURLY_QUOTES, start);
  return { value, spot: { start, end: start + value.length } };
}
