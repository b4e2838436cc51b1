import { type Event, parseEvents, YAMLException } from "js-yaml";

/** js-yaml's events for a text. Their offsets are those of `text` itself. */
export function eventsOf(text: string, maxDepth: number): Event[] {
  try {
    return parseEvents(text, { maxDepth });
  } catch (error) {
    const isAtCloser = error instanceof YAMLException && /[\]}]/.test(text.charAt(error.mark?.position ?? -1));
    if (!isAtCloser || error.reason !== "deficient indentation") throw error;
    const { withClosersJoined }: typeof import("./yaml-outline.js") = require("./yaml-outline.js");
    return parseEvents(withClosersJoined(text), { maxDepth });
  }
}

/** The tag of an event as it is written, or `""`. */
export function tagOf(event: Event, text: string): string {
  return "tagStart" in event && event.tagStart !== -1 ? text.slice(event.tagStart, event.tagEnd) : "";
}

/** The same as `$file`. */
export const INCLUDE_TAG = "!include";
