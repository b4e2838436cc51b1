import type { Span } from "../issues/file-text.js";
import type { Location } from "../issues/finding.js";
import type { Origin } from "../issues/issue.js";
import { type Path, pathFromRoot } from "../path.js";
import { type Document, includesOf, type Piece } from "./piece.js";

/** Where a piece stands. With `atKey`, an object that starts below its key is pointed at by the key. */
export function locationOf(piece: Piece, atKey = false): Location {
  const { anchor, origin } = piece.document;
  if (!anchor) return locationAt(piece.document, pathFromRoot(piece), atKey);
  const location = locationOf(anchor);
  return origin.name === undefined ? location : { ...location, origin: { ...location.origin, name: origin.name } };
}

export function locationAt(document: Document, path: Path, atKey = false): Location {
  const { text, prefix } = document;
  const span = text?.nearest(prefix ? [...prefix, ...path] : path)?.span;
  let position = span && text?.position(span.start);
  if (atKey && span?.keyStart !== undefined) {
    const key = text?.position(span.keyStart);
    if (key?.line !== position?.line) position = key;
  }
  return { text: document.traits.hidden ? undefined : text, origin: originIn(document, position) };
}

export function originIn(document: Document, position?: { line?: number; column?: number }): Origin {
  const { origin } = document;
  if (origin.kind !== "file") return { ...origin };
  const includedFrom = includesOf(document.from).map(({ holder, at }) => {
    const location = holder.anchor ? locationOf(holder.anchor) : locationAt({ ...holder, from: undefined }, at);
    const { includedFrom: _, ...step } = location.origin;
    return step;
  });
  return { ...origin, ...position, includedFrom };
}

export function spanIn({ text, prefix = [] }: Document, path: Path): Span | undefined {
  return text?.spanAt([...prefix, ...path]);
}

export function spanOf(piece: Piece): Span | undefined {
  return spanIn(piece.document, pathFromRoot(piece));
}

/** A number or boolean as its file spells it: `1.10`, not `1.1`. */
export function writtenForm(piece: Piece): string {
  const span = spanOf(piece);
  const written = span && !span.children ? piece.document.text?.content.slice(span.start, span.end) : undefined;
  return written && !/^["']/.test(written) ? written : String(piece.value);
}
