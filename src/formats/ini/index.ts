import { FileText, type Span } from "../../model/issues/file-text.js";
import { asProblem } from "../../model/issues/finding.js";
import type { Expected, Traits } from "../../model/merge/piece.js";
import { type Path, pathId, squash } from "../../model/path.js";
import { cached } from "../../model/value.js";
import { Branch } from "../branch.js";
import { type Format, type ParseContext, syntaxProblem } from "../format.js";
import { isComment, PATTERN_OR_CALL, PLAIN_KEY, readValue, sectionPath, separatorIn, withoutComment } from "./line.js";

/** Every value is text, and a backslash is an ordinary character. */
export const ini: Format = {
  traits: { looseKeys: true, lines: true },
  count: countKeys,
  parse(text, context) {
    const doubts = new Map<string, Range[]>();
    const colons = usesColons(text);
    const { table } = read(text, new Branch(), { usesColons: colons, context, doubts });
    if (doubts.size > 0) context.traits = { ...context.traits, reread: rereader(text, colons, doubts) };
    return Object.keys(table).length > 0 ? table : undefined;
  },
  locate: (text) => read(text, Branch.located(0), { usesColons: usesColons(text) }).span,
};

const usesColons = (text: string) => !/^[^\n:;#=]+=/m.test(text) && /^[^\n:;#=[]+:[^\n=]*$/m.test(text);

/** The offsets of a section's lines, less its header. */
type Range = [start: number, end: number];

interface Reading {
  readonly usesColons: boolean;
  readonly context?: Pick<ParseContext, "warn">;
  /** Gets the sections that have a line which can be read in two ways, by `pathId`. */
  readonly doubts?: Map<string, Range[]>;
  /** Settles those lines. Without it, their looks do. */
  readonly expects?: (key: string) => Expected;
  /** Whether a line other than the one at `offset` sets the key. */
  readonly isSetElsewhere?: (key: string, offset: number) => boolean;
  readonly range?: Range;
}

/** Reads one section again, now that it is known which keys it may have. */
function rereader(text: string, colons: boolean, doubts: ReadonlyMap<string, Range[]>): Traits["reread"] {
  return (path, expects, warn) => {
    const ranges = doubts.get(pathId(path));
    if (!ranges) return undefined;
    const readBy = (how: Partial<Reading>) =>
      ranges.reduce(
        (section, range) => read(text, section, { usesColons: colons, range, ...how }),
        Branch.located(ranges[0]?.[0] ?? 0),
      );
    const { table: before, span: spans } = readBy({});
    // A key that the section sets anyway is not set again by a doubtful line.
    const starts = new Map([...(spans?.children ?? [])].map(([key, { keyStart }]) => [squash(String(key)), keyStart]));
    const isSetElsewhere = (key: string, offset: number) =>
      starts.has(squash(key)) && starts.get(squash(key)) !== offset;
    try {
      const { table, span } = readBy({ expects, isSetElsewhere, context: { warn } });
      return { before, after: table, text: new FileText(text, () => span) };
    } catch (caught) {
      // A line that would be a broken key is more of the value.
      return void asProblem(caught);
    }
  };
}

/** A line that is indented no deeper than the key before it is no continuation, so it is a key. */
function countKeys(text: string, most: number): number | undefined {
  let count = 0;
  let keyIndent = Number.POSITIVE_INFINITY;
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

function read(text: string, root: Branch, reading: Reading): Branch {
  const { usesColons, context, doubts, expects, isSetElsewhere, range } = reading;
  const [from, to] = range ?? [0, text.length];
  let section: Branch = root;
  let path: Path = [];
  let lines: Range = [from, to];
  let hasDoubt: boolean = false;
  let pair: Pair | undefined;
  let end = from;
  for (const { 0: line, index: at } of text.slice(from, to).matchAll(/\S[^\n]*/g)) {
    const index = from + at;
    const gap = text.slice(end, index);
    end = index + line.length;
    if (line.startsWith(";") || line.startsWith("#")) continue;
    const indent = gap.length - gap.lastIndexOf("\n") - 1;
    // A key may end at the first separator, or hold a colon and end at a later one.
    const separators = [separatorIn(line, usesColons), /^[^=:]*(?=[=:](?![=:]|\/\/))/.exec(line)?.[0].length ?? -1];
    const [usual = "", short = ""] = separators.map((position) => line.slice(0, Math.max(0, position)).trim());
    const isIndented = pair?.rest !== undefined && indent > pair.indent;
    const isNewKey = (key: string) => expects?.(key).isKey === true && !isSetElsewhere?.(key, index);
    const isShort = short !== usual && isNewKey(short) && !expects?.(usual).isKey;
    if (doubts && !hasDoubt && short !== "" && (isIndented || short !== usual)) {
      hasDoubt = true;
      cached(doubts, pathId(path), () => []).push(lines);
    }
    const goesOn = (above: Pair) =>
      continues(above, line, usesColons)
        ? !(isShort || (short !== "" && isNewKey(usual)))
        : !line.startsWith("[") && !isShort && expects?.(above.key).isList === true && !expects(usual).hasPlace;
    if (pair && isIndented && goesOn(pair)) {
      const value = withoutComment(line);
      if (/^\[[A-Za-z][\w. -]*\]$/.test(value))
        context?.warn("this is indented, so it is part of the value above; a section starts at the left edge", index);
      if (pair.lines.length === 0 && isEmpty(pair)) pair.span.start = index;
      for (let blank = gap.split("\n").length - 2; blank > 0; blank--) pair.lines.push("");
      pair.lines.push(value);
      pair.span.end = index + value.length;
      continue;
    }
    if (pair) finish(pair, section, context);
    pair = line.startsWith("[") ? undefined : startPair(line, index, indent, separators[Number(isShort)] ?? -1);
    if (pair) continue;
    lines[1] = index;
    path = sectionPath(line, index);
    lines = [end, to];
    hasDoubt = false;
    section = path.reduce((parent, key) => parent.enter(String(key), index), root);
  }
  if (pair) finish(pair, section, context);
  return root;
}

const isEmpty = ({ rest }: Pair) => rest !== undefined && isComment(rest);

/** Whether an indented line looks like more of a value. Files such as `.gitconfig` indent their keys too. */
function continues(pair: Pair, line: string, usesColons: boolean): boolean {
  if (isEmpty(pair)) return true;
  if (line.startsWith("[")) return pair.lines.length > 0 || !/^\[[^[\],]+\](?:\s*$|\s+[;#])/.test(line);
  const at = separatorIn(line, usesColons);
  if (at === -1 || !PLAIN_KEY.test(line.slice(0, at)) || PATTERN_OR_CALL.test(line.slice(0, at))) return true;
  const after = line.charAt(at + 1);
  if (line[at] === "=") return after === "=";
  // `http://host`, `module:function` and `Topic :: Text` are values.
  return after === ":" || line.startsWith("//", at + 1) || (/\S/.test(after) && !usesColons);
}

/** `at` is the position of the separator, or -1. */
function startPair(line: string, offset: number, indent: number, at: number): Pair {
  if (at === -1 && /^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(withoutComment(line))) {
    const span = { start: offset, end: offset, keyStart: offset };
    return { key: withoutComment(line), isElement: false, indent, span, rest: undefined, lines: [] };
  }
  if (at < 1)
    throw syntaxProblem('expected "key = value", a [section] or a comment; indent a line to continue a value', offset);
  const written = line.slice(0, at).trim();
  const rest = line.slice(at + 1);
  const isQuoted = /^(?:"[^"]*"|'[^']*')$/.test(written);
  const isElement = !isQuoted && written.endsWith("[]");
  const key = isQuoted ? written.slice(1, -1) : isElement ? written.slice(0, -2) : written;
  const start = offset + line.length - rest.trimStart().length;
  return { key, isElement, indent, span: { start, end: start, keyStart: offset }, rest, lines: [] };
}

function finish(pair: Pair, section: Branch, context?: Pick<ParseContext, "warn">): void {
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
