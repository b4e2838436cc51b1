import { EVENT_ID, type Event, getScalarValue, parseEvents, SCALAR_STYLE, YAMLException } from "js-yaml";
import { branchAt, type Span } from "../../model/issues/file-text.js";
import type { Key } from "../../model/path.js";
import { isMergeKey, MERGE_KEY } from "../format.js";
import { withClosersJoined } from "./outline.js";

/** js-yaml's events for a text. Their offsets are those of `text` itself. */
export function eventsOf(text: string, maxDepth: number): Event[] {
  try {
    return parseEvents(text, { maxDepth });
  } catch (error) {
    const isAtCloser = error instanceof YAMLException && /[\]}]/.test(text.charAt(error.mark?.position ?? -1));
    if (!isAtCloser || error.reason !== "deficient indentation") throw error;
    return parseEvents(withClosersJoined(text), { maxDepth });
  }
}

/** The tag of an event as it is written, or `""`. */
export function tagOf(event: Event, text: string): string {
  return "tagStart" in event && event.tagStart !== -1 ? text.slice(event.tagStart, event.tagEnd) : "";
}

/** The same as `$file`. */
export const INCLUDE_TAG = "!include";

/** Where a node's text starts, with its opening quote; -1 for one that has no text. */
export function startOf(event: Event): number {
  if ("start" in event) return event.start;
  if (!("valueStart" in event)) return "anchorStart" in event ? event.anchorStart - 1 : -1;
  return event.valueStart !== -1 && isQuoted(event) ? event.valueStart - 1 : event.valueStart;
}

function isQuoted(event: Event): boolean {
  return (
    "chomping" in event && (event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED)
  );
}

/**
 * An alias, and a key that `<<` brought in, are found where their anchor's text is.
 * `leftForLater` gets the offset of each `<<` that has to wait for an include.
 */
export function locateYaml(text: string, leftForLater = new Set<number>()): Span | undefined {
  const events = eventsOf(text, Number.POSITIVE_INFINITY);
  const anchors = new Map<string, Span>();
  const tagged = new Set<Span>();
  let next = events.findIndex((event) => startOf(event) !== -1);
  const closes = () => (events[next]?.type ?? EVENT_ID.POP) === EVENT_ID.POP && ++next > 0;

  /** `fallback` is the position for a value that has no text, as in `key:`. */
  function node(fallback: number): Span {
    const event = events[next++];
    if (!event || !("anchorStart" in event)) return { start: fallback, end: fallback };
    const anchor = event.anchorStart === -1 ? "" : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return anchors.get(anchor) ?? { start: fallback, end: fallback };

    let span: Span;
    if (event.type !== EVENT_ID.SCALAR)
      span = event.type === EVENT_ID.MAPPING ? mapping(event.start) : list(event.start);
    else if (event.valueStart === -1) span = { start: fallback, end: fallback };
    else if (isQuoted(event)) span = { start: event.valueStart - 1, end: event.valueEnd + 1 };
    else span = { start: skipIndent(event.valueStart, event.valueEnd), end: event.valueEnd };
    if (tagOf(event, text) === INCLUDE_TAG) {
      span = { ...branchAt(span.start), children: new Map([["$file", span]]) };
      tagged.add(span);
    }
    if (anchor) anchors.set(anchor, span);
    return span;
  }

  /** If the next event is an alias, this notes its own position, since its span is that of its anchor. */
  function noteAlias(holder: Span, key: Key, keyStart: number | undefined): void {
    const event = events[next];
    if (event?.type !== EVENT_ID.ALIAS) return;
    const own = { start: startOf(event), end: event.anchorEnd };
    holder.aliases ??= new Map();
    holder.aliases.set(key, keyStart === undefined ? own : { ...own, keyStart });
  }

  function skipIndent(start: number, end: number): number {
    let at = start;
    while (at < end && text[at] === " ") at++;
    return at;
  }

  function list(start: number): Span {
    const span = branchAt(start);
    while (!closes()) {
      noteAlias(span, span.children.size, undefined);
      span.children.set(span.children.size, node(start));
    }
    return span;
  }

  function mapping(start: number): Span {
    const span = branchAt(start);
    const merges = new Map<number, Span>();
    while (!closes()) {
      const event = events[next];
      const keySpan = node(start);
      const key =
        event?.type === EVENT_ID.SCALAR ? getScalarValue(text, event) : text.slice(keySpan.start, keySpan.end);
      noteAlias(span, key, keySpan.start);
      const value = node(keySpan.start);
      value.keyStart ??= keySpan.start;
      if (key !== "<<" || keySpan.end - keySpan.start !== 2) span.children.set(key, value);
      else merges.set(keySpan.start, value);
    }
    // A lone `<<: { $file: a }` only copies the directive, which then stands beside the other keys.
    const [first, second] = merges.values();
    const isCopy =
      first && !second && !tagged.has(first) && first.children?.has("$file") && !span.children.has("$file");
    const waits = [...merges.values()].some((one) => hasInclude(one, isCopy === true));
    for (const [offset, merged] of merges) {
      if (!waits) mergeInto(span, merged);
      else span.children.set(MERGE_KEY + offset, merged);
      if (waits) leftForLater.add(offset);
    }
    return span;
  }

  return next === -1 ? undefined : node(0);
}

function mergeInto(holder: Span, merged: Span): void {
  for (const [key, child] of merged.children ?? []) {
    if (typeof key === "number") mergeInto(holder, child);
    else if (!holder.children?.has(key)) {
      holder.children?.set(key, child);
      holder.merged ??= new Set();
      holder.merged.add(key);
    }
  }
}

function hasInclude({ children }: Span, isCopied = false): boolean {
  return [...(children ?? [])].some(
    ([key, child]) =>
      (key === "$file" && !isCopied) || isMergeKey(key) || (typeof key === "number" && hasInclude(child)),
  );
}
