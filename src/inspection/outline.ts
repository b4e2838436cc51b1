// Where in the files each key is set. It leads from a position in a file to a path of the config, and back.

import { endOfMatch } from "../formats/format.js";
import { type Expanded, FilePart, Included } from "../layers/include/included.js";
import type { Load } from "../load/result.js";
import type { FileText, Span } from "../model/issues/file-text.js";
import type { Finding } from "../model/issues/finding.js";
import { Edit, Replace } from "../model/merge/edits.js";
import { spanIn, spanOf } from "../model/merge/locate.js";
import { type Document, lineageOf, type Piece } from "../model/merge/piece.js";
import { isSingle } from "../model/merge/stack.js";
import { type Key, type Path, pathFromRoot } from "../model/path.js";
import { isContainer, isNewIn, isTable, once } from "../model/value.js";
import { eachField } from "./fields.js";

/** Both from 1. A column counts UTF-16 code units, after any byte-order mark. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Range {
  readonly file: string;
  readonly start: Position;
  readonly end: Position;
}

/** One spot in a file that sets a path. */
export interface Setting {
  readonly path: Path;
  readonly file: string;
  /** It is a single value or a list that a higher layer replaces. */
  readonly loses: boolean;
  /** Whether the value as written is this text. */
  is(text: string): boolean;
  key(): Range | undefined;
  /** For an object or a list, its first line. */
  value(): Range | undefined;
  /** For a YAML alias: from its key to the end of its `*name`. The two ranges above are those of its anchor. */
  alias(): Range | undefined;
  /** For a YAML value with an anchor: its `&name`. */
  anchor(): Range | undefined;
  /** It is written elsewhere in the file, and stands here by an alias or a `<<`. */
  isBorrowed(): boolean;
}

/** An include's path, and the file that it leads to. */
export interface Link {
  readonly from: string;
  readonly file: string;
  range(): Range | undefined;
}

export interface Outline {
  readonly settings: readonly Setting[];
  readonly links: readonly Link[];
}

export function outlineOfLoad(load: Load): Outline {
  const settings = [...eachField(load.fields)].flatMap(({ field, isReplaced }) =>
    field.stack.flatMap((piece) => settingsOfPiece(piece, field.path, isReplaced || !field.live.includes(piece))),
  );
  return { settings, links: linksIn(load) };
}

function settingsOfPiece(piece: Piece, path: Path, loses: boolean): Setting[] {
  const { anchor, from } = piece.document;
  // The key of a whole file, or of a part that is picked, is in the file that includes it.
  const isContent = !anchor && from !== undefined && pathFromRoot(piece).length === (from.picked ?? 0);
  const including = isContent
    ? settingAt(path, from.holder, from.at.slice(0, keysBeforeDirective(from.at)), false)
    : [];
  const written = writtenPiece(piece);
  if (!written) return including;
  return [
    ...including,
    ...settingAt(path, written.document, pathFromRoot(written), loses && !isTable(piece.value), written.value),
  ];
}

function keysBeforeDirective(at: Path): number {
  const index = at.findIndex((key) => key === "$file" || key === "$import");
  return index === -1 ? at.length : index;
}

/** The piece whose text sets a field. A value that was made from other text, as a copy is, is set only where that text is. */
export function writtenPiece(piece: Piece): Piece | undefined {
  const { anchor, role } = piece.document;
  if (!anchor) return piece;
  if (role === "variable") return isSingle(piece) ? anchor : undefined;
  return piece.parent || piece.listed ? undefined : writtenPiece(anchor);
}

function settingAt(path: Path, document: Document, keys: Path, loses: boolean, value?: unknown): Setting[] {
  const { text, origin, traits } = document;
  const { file } = origin;
  if (!file || !text || traits.sops === "binary") return [];
  const span = once(() => spanIn(document, keys));
  const within = (find: (text: string, span: Span) => Offsets | undefined) => () => {
    const found = span();
    return rangeIn(file, text, found && find(text.content, found));
  };
  const holderAt = (depth: number) => spanIn(document, keys.slice(0, depth));
  const alias = () => {
    const own = holderAt(keys.length - 1)?.aliases?.get(keys.at(-1) ?? "");
    return rangeIn(file, text, own && [own.keyStart ?? own.start, own.end]);
  };
  const isBorrowed = () =>
    keys.some((key, depth) => holderAt(depth)?.aliases?.has(key) || holderAt(depth)?.merged?.has(key));
  const key = within((content, found) => keyOffsets(content, found, keys.at(-1)));
  const is = (other: string) => value === other;
  return [
    { path, file, loses, is, key, value: within(valueOffsets), alias, anchor: within(anchorOffsets), isBorrowed },
  ];
}

function linksIn({ layers, fields, report }: Load): Link[] {
  const links: Link[] = [];
  const seen = new Set<Expanded>();
  const link = (holder: Document, at: Path, { document: { origin } }: Expanded) => {
    const { text } = holder;
    const from = holder.origin.file;
    const { file } = origin;
    const range = () => {
      const span = spanIn(holder, at);
      return from && text && span ? rangeIn(from, text, valueOffsets(text.content, span)) : undefined;
    };
    if (from && file && report().secrecy.withoutPaths(file) === file) links.push({ from, file, range });
  };
  const visitFile = (expanded: Expanded): void => {
    for (const part of isNewIn(seen, expanded) ? filePartsIn(expanded.value) : []) {
      link(expanded.document, part.at, part.expanded);
      visitFile(part.expanded);
    }
  };
  for (const { expanded } of layers) if (expanded) visitFile(expanded);
  for (const byFile of fields.walk.memory.included.values()) {
    for (const [expanded, path] of byFile) {
      const include = fields.at(path).stack.find(({ document }) => document.origin === expanded.document.origin)
        ?.document.from;
      if (include) link(include.holder, include.at, expanded);
      visitFile(expanded);
    }
  }
  return links;
}

function filePartsIn(value: unknown): FilePart[] {
  if (value instanceof FilePart) return [value];
  const inner =
    value instanceof Included || value instanceof Edit ? value.parts : value instanceof Replace ? [value.value] : value;
  return isContainer(inner) ? Object.values(inner).flatMap(filePartsIn) : [];
}

type Offsets = readonly [start: number, end: number];

/** `&name`, and then all that may stand between an anchor and its value: a tag, the sign of block text, and comments. */
const ANCHOR = /(?<=^|[\s[{,])&[^\s,[\]{}]+(?=(?:\s+[!|>]\S*)*(?:\s+#.*)*\s+$)/;

function anchorOffsets(text: string, { start }: Span): Offsets | undefined {
  const from = Math.max(0, start - 200);
  const found = ANCHOR.exec(text.slice(from, start));
  return found ? [from + found.index, from + found.index + found[0].length] : undefined;
}

function rangeIn(file: string, text: FileText, offsets: Offsets | undefined): Range | undefined {
  return offsets && { file, start: text.position(offsets[0]), end: text.position(offsets[1]) };
}

const KEY = /"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[^\s=:.[\]{},]+/y;

/** A span knows where its key starts. In `export A=1`, TOML's `a.b = 1` and a `[a.b]` header, the key itself comes later. */
function keyOffsets(content: string, span: Span, key: Key | undefined): Offsets | undefined {
  const from = span.keyStart ?? (span.children && span.end === span.start ? span.start : undefined);
  if (from === undefined || typeof key !== "string") return undefined;
  const lineEnd = (content.indexOf("\n", from) + 1 || content.length + 1) - 1;
  const head = content.slice(from, span.start > from ? Math.min(span.start, lineEnd) : lineEnd);
  const at = span.keyStart === undefined || /^["']?[^:]*:\s*$/.test(head) ? head.indexOf(key) : head.lastIndexOf(key);
  if (at === -1) return span.keyStart === undefined ? undefined : [from, endOfMatch(KEY, content, from) ?? from];
  const isQuoted = /["']/.test(head.charAt(at - 1)) && head[at - 1] === head[at + key.length];
  return [from + at - Number(isQuoted), from + at + key.length + Number(isQuoted)];
}

function valueOffsets(content: string, { start, end, children }: Span): Offsets {
  const lineEnd = (content.indexOf("\n", start) + 1 || content.length + 1) - 1;
  if (!children) return [start, start + content.slice(start, end).trimEnd().length];
  return [
    start,
    end > start && end <= lineEnd ? end : start + content.slice(start, lineEnd).replace(/\s+#.*|\s+$/, "").length,
  ];
}

/** The key for a finding about a key or an object, and else the value. */
export function rangeOfFinding(finding: Finding, { fields }: Load): Range | undefined {
  const { code, origin, path, missing } = finding;
  const { file, line, column } = origin;
  if (!file || !line) return undefined;
  const pieces = finding.unparsed
    ? []
    : fields
        .along(path)
        .toReversed()
        .flatMap(({ stack }) => stack.toReversed().flatMap(lineageOf));
  const text =
    finding.text ??
    pieces.find(({ document }) => document.origin.file === file && !document.anchor && !document.traits.sops)?.document
      .text;
  if (!text || !column) return { file, start: { line, column: column ?? 1 }, end: { line: line + 1, column: 1 } };
  const offset = text.lineSpan(line).start + column - 1;
  const isHere = (span: Span | undefined): span is Span => span?.start === offset || span?.keyStart === offset;
  const own = pieces
    .filter(({ document }) => document.text === text)
    .map((piece) => ({ span: spanOf(piece), key: piece.key }));
  const { span, key } =
    own.find((one) => isHere(one.span)) ??
    (finding.unparsed ? undefined : spanAtOffset(text.spanAt([]), undefined, isHere)) ??
    {};
  const isAboutKey =
    code === "unknown-key" ||
    code === "deprecated" ||
    missing ||
    span?.children !== undefined ||
    span?.start === span?.end;
  const offsets =
    span && ((isAboutKey ? keyOffsets(text.content, span, key) : undefined) ?? valueOffsets(text.content, span));
  return rangeIn(file, text, offsets ?? [offset, endOfMatch(/\S+/y, text.content, offset) ?? offset]);
}

/** The deepest span that passes a test. */
function spanAtOffset(
  span: Span | undefined,
  key: Key | undefined,
  isHere: (span: Span) => boolean,
): { span: Span; key: Key | undefined } | undefined {
  for (const [name, child] of span?.children ?? []) {
    const found = spanAtOffset(child, name, isHere);
    if (found) return found;
  }
  return span && isHere(span) ? { span, key } : undefined;
}
