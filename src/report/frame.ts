import { countWhile, type FileText, type Span } from "../model/issues/file-text.js";
import { escapeControls, REDACTED } from "../model/issues/wording.js";
import { cached } from "../model/value.js";

/** How much of a long line is shown on each side of the caret. */
const REACH = 70;

/** A line in two parts: before the caret, and from it. */
type Halves = readonly [before: string, after: string];

/**
 * Shows a line of a file that parsed. A value is masked unless it is in `shown`, and comments are left out, since
 * people keep old passwords in them.
 */
export function valueFrame(
  text: FileText,
  line: number,
  column: number,
  shown: ReadonlySet<Span | undefined>,
  clean: { value(written: string): string; key(written: string): string },
): string | undefined {
  const span = text.lineSpan(line);
  const caret = span.start + column - 1;
  const start = Math.max(span.start, caret - REACH);
  const end = Math.min(span.end, caret + REACH);
  // A key that the edge cuts through could not be recognised as a secret.
  const nearby = text.content.slice(Math.max(span.start, start - 1000), Math.min(span.end, end + 1000));
  if ((start > span.start || end < span.end) && clean.key(nearby) !== nearby) return undefined;
  const root = text.nearest([])?.span;
  const leaves = root && leavesIn(root, start, end);
  if (!leaves) return undefined;

  let printed = start > span.start ? "…" : "";
  let caretAt: number | undefined;
  let at = start;
  const add = (until: number, change: (part: string) => string) => {
    if (caretAt === undefined && caret < until) {
      caretAt = printed.length + (caret > at ? change(text.content.slice(at, caret)).length : 0);
    }
    printed += change(text.content.slice(at, until));
    at = until;
  };
  // Between the values stand keys and punctuation. A password that starts with "&" is a YAML anchor there.
  const between = (part: string) =>
    clean.key(withoutBlockComments(part)).replace(/(?<=(?:^|[\s[{,])&)[^\s,\]}]+/g, REDACTED);
  for (const leaf of leaves) {
    if (leaf.end <= at) continue;
    add(Math.max(at, leaf.start), between);
    // Redact before shortening, or the start of a secret could go unrecognised.
    const written = text.content.slice(leaf.start, leaf.end);
    const isShown = shown.has(leaf) && leaf.start >= start;
    const whole = NOTHING.test(written) ? written : isShown ? clean.value(written) : REDACTED;
    add(Math.min(leaf.end, span.end), () => shorten(whole.split("\n", 1)[0] ?? ""));
  }
  if (at < end) add(end, (rest) => between(rest).replace(/\s*(?:#|\/\/|\s;).*/, ""));
  if (at < span.end && end < span.end) printed += "…";
  return draw(line, [printed.slice(0, caretAt), printed.slice(caretAt ?? printed.length)]);
}

const NOTHING = /^(?:null|Null|NULL|~)$/;
const withoutBlockComments = (part: string) => part.replace(/^.*?(?:\*\/|-->)|(?:\/\*|<!--).*/g, "");
const shorten = (part: string) => (part.length > REACH ? `${part.slice(0, REACH)}…` : part);

/** What may be kept of a line that did not parse: the key or tag that opens it, quoted keys, and brackets. */
const STRUCTURE =
  /^[\s{,-]*(?:export )?["']?[\p{L}_$][\p{L}\p{N}_$.-]*["']?\s*(?::(?!\/)|=(?![=\s]*$))\s*|^\s*<\/?[\w:.-]+>?|^[\s[{-]+|[{,]\s*"[\w$.-]+"\s*:\s*|(?<![\]},\s])[\]},\s]+$/gu;

/** Shows a line of a file that did not parse. Its keys are not known, so every value on it is masked. */
export function syntaxFrame(text: FileText, line: number, column: number, hasSections: boolean): string | undefined {
  const span = text.lineSpan(line);
  const content = text.content.slice(span.start, span.end);
  if (content.trim() === "" || content.length > 4 * REACH) return undefined;

  const caret = column - 1;
  if (/^[\s[\]{}(),:;<>/=-]*$/.test(content)) return draw(line, [content.slice(0, caret), content.slice(caret)]);
  const halves: [string, string] = ["", ""];
  let at = 0;
  const maskUntil = (until: number) => {
    const part = content.slice(at, until);
    const isEditorSchema = /\$schema["']?\s*[:=]\s*$/.test(content.slice(0, at)) && /^["']?[\w./:#-]+["']?$/.test(part);
    // With no space, `[[redacted]` would look like a TOML header.
    const masked = content[at - 1] === "[" ? ` ${REDACTED}` : REDACTED;
    if (until > at) halves[caret < until ? 1 : 0] += NOTHING.test(part) || isEditorSchema ? part : masked;
  };
  const section = hasSections ? /^\[\[?[\w. -]*(?:\]+\s*|$)/.exec(content) : null;
  for (const { 0: kept, index } of section ? [section] : content.matchAll(STRUCTURE)) {
    maskUntil(index);
    const cut = Math.max(0, caret - index);
    halves[0] += kept.slice(0, cut);
    halves[1] += kept.slice(cut);
    at = index + kept.length;
  }
  maskUntil(content.length);
  return draw(line, halves);
}

function draw(line: number, halves: Halves): string {
  const [before = "", after = ""] = halves.map((half) => escapeControls(half.replaceAll("\t", "  ")));
  const gutter = " ".repeat(String(line).length);
  return `${line} | ${before}${after}`.trimEnd().concat(`\n${gutter} | ${" ".repeat(widthOf(before))}^`);
}

/** East Asian letters and emoji take two cells of a terminal. */
function widthOf(text: string): number {
  let width = 0;
  for (const char of text) width += /[\u2e80-\ua4cf\uac00-\ud7a3\uff01-\uff60\u{1f300}-\u{1faff}]/u.test(char) ? 2 : 1;
  return width;
}

const partsBySpan = new WeakMap<Span, Span[]>();

/** The single values in a span that touch a range of offsets, in order. */
function leavesIn(span: Span, start: number, end: number): Span[] {
  if (!span.children) return [span];
  const parts = cached(partsBySpan, span, () => partsOf(span));
  const from = countWhile(parts, (part) => part.end <= start);
  const to = countWhile(parts, (part) => part.start < end);
  return parts.slice(from, to).flatMap((part) => leavesIn(part, start, end));
}

/** The spans inside a branch whose ends are known, in order. */
function partsOf(branch: Span): Span[] {
  const parts: Span[] = [];
  // YAML aliases share their anchor's span, so a branch can be reached many times.
  const seen = new Set<Span>();
  const visit = (span: Span): void => {
    if (span.end > span.start) parts.push(span);
    else if (!seen.has(span)) {
      seen.add(span);
      span.children?.forEach(visit);
    }
  };
  branch.children?.forEach(visit);
  return parts.sort((a, b) => a.start - b.start);
}
