import type { Span } from "../issues/file-text.js";
import type { Location } from "../issues/finding.js";
import type { Origin } from "../issues/issue.js";
import type { Path } from "../path.js";
import { type Document, type Mount, type Piece, pathInDocument } from "./piece.js";

/** Where a piece stands. With `atKey`, an object that starts below its key is pointed at by the key. */
export function locationOf(piece: Piece, atKey = false): Location {
  const { anchor, origin } = piece.mount.document;
  if (!anchor) return locationAt(piece.mount, pathInDocument(piece), atKey);
  const location = locationOf(anchor);
  return origin.name === undefined ? location : { ...location, origin: { ...location.origin, name: origin.name } };
}

export function locationAt(mount: Mount, path: Path, atKey = false): Location {
  const { text, prefix } = mount.document;
  const span = text?.nearest(prefix ? [...prefix, ...path] : path)?.span;
  let position = span && text?.position(span.start);
  if (atKey && span?.keyStart !== undefined) {
    const key = text?.position(span.keyStart);
    if (key?.line !== position?.line) position = key;
  }
  return { text, origin: originIn(mount, position) };
}

export function originIn(mount: Mount, position?: { line?: number; column?: number }): Origin {
  const { origin } = mount.document;
  if (origin.kind !== "file") return { ...origin };
  const includedFrom: Origin[] = [];
  for (let link = mount.from; link; link = link.mount.from) {
    const { anchor } = link.mount.document;
    const location = anchor
      ? locationOf(anchor)
      : locationAt({ document: link.mount.document, from: undefined }, link.at);
    const { includedFrom: _, ...step } = location.origin;
    includedFrom.push(step);
  }
  return { ...origin, ...position, includedFrom };
}

export function spanIn({ text, prefix = [] }: Document, path: Path): Span | undefined {
  return text?.spanAt([...prefix, ...path]);
}

export function spanOf(piece: Piece): Span | undefined {
  return spanIn(piece.mount.document, pathInDocument(piece));
}

/** A number or boolean as its file spells it: `1.10`, not `1.1`. */
export function writtenForm(piece: Piece): string {
  const span = spanOf(piece);
  const written = span && !span.children ? piece.mount.document.text?.content.slice(span.start, span.end) : undefined;
  return written && !/^["']/.test(written) ? written : String(piece.value);
}
