import { EVENT_ID, type Event, getScalarValue, parseEvents, SCALAR_STYLE } from "js-yaml";
import { branchAt, type Spot } from "../report/text.js";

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

/** An alias, and a key that `<<` brought in, are found where their anchor's text is. */
export function locateYaml(text: string): Spot | undefined {
  const events = parseEvents(text, { maxDepth: Number.POSITIVE_INFINITY });
  const anchors = new Map<string, Spot>();
  let next = events.findIndex((event) => startOf(event) !== -1);
  const closes = () => (events[next]?.type ?? EVENT_ID.POP) === EVENT_ID.POP && ++next > 0;

  /** `fallback` is the position for a value that has no text, as in `key:`. */
  function node(fallback: number): Spot {
    const event = events[next++];
    if (!event || !("anchorStart" in event)) return { start: fallback, end: fallback };
    const anchor = event.anchorStart === -1 ? "" : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return anchors.get(anchor) ?? { start: fallback, end: fallback };

    let spot: Spot;
    if (event.type !== EVENT_ID.SCALAR)
      spot = event.type === EVENT_ID.MAPPING ? mapping(event.start) : list(event.start);
    else if (event.valueStart === -1) spot = { start: fallback, end: fallback };
    else if (isQuoted(event)) spot = { start: event.valueStart - 1, end: event.valueEnd + 1 };
    else spot = { start: skipIndent(event.valueStart, event.valueEnd), end: event.valueEnd };
    if (anchor) anchors.set(anchor, spot);
    return spot;
  }

  function skipIndent(start: number, end: number): number {
    let at = start;
    while (at < end && text[at] === " ") at++;
    return at;
  }

  function list(start: number): Spot {
    const spot = branchAt(start);
    while (!closes()) spot.children.set(spot.children.size, node(start));
    return spot;
  }

  function mapping(start: number): Spot {
    const spot = branchAt(start);
    while (!closes()) {
      const event = events[next];
      const keySpot = node(start);
      const key =
        event?.type === EVENT_ID.SCALAR ? getScalarValue(text, event) : text.slice(keySpot.start, keySpot.end);
      const value = node(keySpot.start);
      value.keyStart ??= keySpot.start;
      if (key !== "<<" || keySpot.end - keySpot.start !== 2) spot.children.set(key, value);
      else mergeInto(spot.children, value);
    }
    return spot;
  }

  return next === -1 ? undefined : node(0);
}

function mergeInto(children: NonNullable<Spot["children"]>, merged: Spot): void {
  for (const [key, child] of merged.children ?? []) {
    if (typeof key === "number") mergeInto(children, child);
    else if (!children.has(key)) children.set(key, child);
  }
}
