import { isTable, type Table } from "../../model/value.js";

/** The text needs the full parser, which also reports whatever is wrong with it. */
export const NOT_SIMPLE = Symbol("not simple");

/** Tabs, control characters, and the spaces and quotes that a paste brings in. */
const UNUSUAL =
  /[^\n -~\u00a1-\u1fff\u2010-\u2017\u2020-\u2027\u2190-\u2bff\u3040-\ud7ff\u{10000}-\u{10ffff}](?<!\ufe0f)/u;
const LINE = /^( *)([^\n #].*)/gm;
/** Double-quoted text with only the escapes that JSON has too, or single-quoted text. */
const QUOTES = /"(?:[^"\\]|\\["\\/bfnrt]|\\u[\dA-Fa-f]{4}){0,1000}"|'(?:[^']|''){0,1000}'/.source;
const PAIR = new RegExp(`^([A-Za-z_$][\\w$./-]{0,200}|<<|(?=.{2,200}:)(?!.<<)(?:${QUOTES})):(?: +|$)`);
const DASH = /^- +(?=[^ #])/;
const QUOTED = new RegExp(`^("[^"\\\\]*"|${QUOTES})(?: +#.*| *)$`);
const ENTRY = new RegExp(`(?:${QUOTES}|[^[\\]{}"'#,])+`, "g");
const FLOW = new RegExp(`^([[{])((?:${QUOTES}|[^[\\]{}"'#]){0,5000})([\\]}])(?: +#.*| *)$`);
const NOT_PLAIN = /^(?:[?:,[\]{}#&*!|>'"%@`]|-(?!\w)|$)|:(?: |$)/;
const COMMON_NUMBER = /^-?\d{1,15}(?:\.\d{1,15})?$/;
const OTHER_NUMBER = /^[-+]?(?:0[xob]|\.(?:inf|nan)$|\d*(?:\.\d*)?(?:e[-+]?\d+)?$)/i;
const WORD = /^(?:(true|True|TRUE)|(false|False|FALSE)|null|Null|NULL|~)$/;
const DEEPEST_INDENT = 100;
/** In a longer text, anchors and block text are left to the full parser, which counts what merge keys copy. */
const LONGEST_RICH_TEXT = 20_000;

interface Line {
  indent: number;
  text: string;
  /** Where it ends in the whole text. */
  readonly end: number;
}

/** What is left to read, last line first, so that the next one is taken off the end. */
interface Lines extends Array<Line> {
  readonly whole: string;
  readonly anchors: Map<string, unknown>;
}

/**
 * The fast path for everyday YAML, since loading the full parser takes longer than the rest of a small load. It reads
 * block mappings and lists, one-line scalars, flat flow collections, block text and anchors, and declines all else.
 */
export function parseSimple(text: string): unknown {
  if (UNUSUAL.test(text)) return NOT_SIMPLE;
  const lines: Lines = Object.assign([], { whole: text, anchors: new Map() });
  for (let match = LINE.exec(text); match; match = LINE.exec(text)) {
    lines.push({ indent: match[1]?.length ?? 0, text: match[2] ?? "", end: LINE.lastIndex });
  }
  lines.reverse();
  const first = lines.at(-1);
  if (first?.text === "---" && first.indent === 0) lines.pop();
  const value = block(lines);
  return lines.length === 0 ? value : NOT_SIMPLE;
}

function block(lines: Lines): unknown {
  const line = lines[lines.length - 1];
  if (!line) return undefined;
  if (line.indent > DEEPEST_INDENT) return NOT_SIMPLE;
  return DASH.test(line.text) ? list(lines, line.indent) : mapping(lines, line.indent);
}

function list(lines: Lines, indent: number): unknown {
  const items: unknown[] = [];
  for (let line = lines[lines.length - 1]; line?.indent === indent; line = lines[lines.length - 1]) {
    const dash = DASH.exec(line.text)?.[0];
    if (!dash) break;
    line.indent += dash.length;
    line.text = line.text.slice(dash.length);
    const item = PAIR.test(line.text) || DASH.test(line.text) ? block(lines) : lines.pop() && oneLine(line.text);
    if (item === NOT_SIMPLE) return item;
    items.push(item);
  }
  return items;
}

function mapping(lines: Lines, indent: number): unknown {
  const table: Table = {};
  let merged: Table | undefined;
  for (let line = lines[lines.length - 1]; line?.indent === indent; line = lines[lines.length - 1]) {
    const pair = PAIR.exec(line.text);
    if (!pair) return NOT_SIMPLE;
    lines.pop();
    const value = valueAfter(line, line.text.slice(pair[0].length), lines);
    // Keys come in the order of the full parser only if the merge key is the first.
    if (pair[1] === "<<" && !merged && isTable(value) && Object.keys(table).length === 0) merged = value;
    else if (!set(table, pair, value)) return NOT_SIMPLE;
  }
  if (merged && "$file" in merged && "$file" in table) return NOT_SIMPLE;
  return merged ? { ...merged, ...table } : table;
}

function valueAfter(line: Line, rest: string, lines: Lines): unknown {
  if (rest === "" || rest[0] === "#") return below(lines, line.indent);
  if (!"|>&*".includes(rest.charAt(0))) return oneLine(rest);
  if (lines.whole.length > LONGEST_RICH_TEXT) return NOT_SIMPLE;
  if (rest[0] === "|" || rest[0] === ">") return blockText(line, rest, lines);
  const { anchors } = lines;
  const [, name, after = ""] = /^.([\w-]+)(?: +([^&*].*)?)?$/.exec(rest) ?? [];
  if (name === undefined) return NOT_SIMPLE;
  if (rest[0] === "*") return anchors.has(name) && /^(?:#|$)/.test(after) ? anchors.get(name) : NOT_SIMPLE;
  if (anchors.has(name) || /^[ &*]/.test(after)) return NOT_SIMPLE;
  // An alias inside its own anchor finds this.
  anchors.set(name, NOT_SIMPLE);
  return anchors.set(name, valueAfter(line, after, lines)).get(name);
}

/** Text that starts on the next line, and has no line of spaces alone. Folded text must keep to one indent. */
function blockText({ indent, end }: Line, header: string, lines: Lines): unknown {
  const after = lines.whole.slice(end + 1);
  const inner = after.search(/[^ ]/);
  if (!/^.-?$/.test(header) || inner <= indent) return NOT_SIMPLE;
  const [written = ""] = new RegExp(`^(?:(?: {${inner}}.*)?\\n)*`).exec(after) ?? [];
  const text = written.replace(new RegExp(`^ {${inner}}`, "gm"), "").replace(/(?<!\n)\n+$/, "");
  const isFolded = header[0] === ">";
  const isOver = new RegExp(`^(?:$| {0,${indent}}[^ \\n])`).test(after.slice(written.length));
  if (!isOver || /^ +$/m.test(written) || (isFolded && /^ /m.test(text))) return NOT_SIMPLE;
  while ((lines.at(-1)?.end ?? Number.POSITIVE_INFINITY) <= end + written.length) lines.pop();
  const content = isFolded ? text.replace(/\n(\n*)/g, (_, more) => more || " ") : text;
  return header[1] ? content : `${content}\n`;
}

/** The value of a key that has nothing after its colon. A list may stand level with its key. */
function below(lines: Lines, indent: number): unknown {
  const next = lines[lines.length - 1];
  return next && (next.indent > indent || (next.indent === indent && DASH.test(next.text))) ? block(lines) : null;
}

/** `in` finds a duplicate, and also `__proto__`. */
function set(table: Table, pair: RegExpExecArray, value: unknown): boolean {
  const key = unquoted(pair[1] ?? "");
  if (value === NOT_SIMPLE || key in table || key === "<<") return false;
  table[key] = value;
  return true;
}

function unquoted(text: string): string {
  return text[0] === '"' ? JSON.parse(text) : text[0] === "'" ? text.slice(1, -1).replaceAll("''", "'") : text;
}

function oneLine(text: string): unknown {
  const [, open, inside = "", close] = (text[0] === "[" || text[0] === "{" ? FLOW.exec(text) : null) ?? [];
  if (open) return (open === "[") === (close === "]") ? flat(inside, open === "[") : NOT_SIMPLE;
  const comment = text[0] === '"' || text[0] === "'" ? -1 : text.indexOf(" #");
  return scalar((comment === -1 ? text : text.slice(0, comment)).replace(/(?<! ) +$/, ""));
}

function scalar(text: string): unknown {
  const quoted = text[0] === '"' || text[0] === "'" ? QUOTED.exec(text) : null;
  return quoted ? unquoted(quoted[1] ?? "") : plain(text);
}

function flat(inside: string, isList: boolean): unknown {
  const written = /^ *$/.test(inside) ? [] : (inside.match(ENTRY) ?? [""]);
  // An empty entry is left out of the matches, and a quote inside plain text quotes nothing.
  if (written.join(",").trim() !== inside.trim()) return NOT_SIMPLE;
  const entries = written.map((entry) => entry.replace(/^ +|(?<! ) +$/g, ""));
  const item = (text: string) => (/^[^"'].*["']/.test(text) ? NOT_SIMPLE : scalar(text));
  if (isList) {
    const items = entries.map(item);
    return items.includes(NOT_SIMPLE) ? NOT_SIMPLE : items;
  }
  const table: Table = {};
  for (const entry of entries) {
    const pair = PAIR.exec(entry);
    if (!pair || !set(table, pair, item(entry.slice(pair[0].length)))) return NOT_SIMPLE;
  }
  return table;
}

function plain(text: string): unknown {
  if (COMMON_NUMBER.test(text)) return Number(text);
  if (NOT_PLAIN.test(text) || OTHER_NUMBER.test(text)) return NOT_SIMPLE;
  const word = WORD.exec(text);
  if (!word) return text;
  return word[1] || word[2] ? word[1] !== undefined : null;
}
