import type { Path } from "../base/path.js";
import type { Place } from "../report/finding.js";
import type { Origin } from "../report/issue.js";
import type { Spot } from "../report/text.js";
import { type Document, type Mount, type Piece, pathInDocument } from "./piece.js";

/** Where a piece stands. With `atKey`, an object that starts below its key is pointed at by the key. */
export function placeOf(piece: Piece, atKey = false): Place {
  const { anchor, origin } = piece.mount.document;
  if (!anchor) return placeAt(piece.mount, pathInDocument(piece), atKey);
  const place = placeOf(anchor);
  return origin.name === undefined ? place : { ...place, origin: { ...place.origin, name: origin.name } };
}

export function placeAt(mount: Mount, path: Path, atKey = false): Place {
  const { text, prefix } = mount.document;
  const spot = text?.nearest(prefix ? [...prefix, ...path] : path)?.spot;
  let position = spot && text?.position(spot.start);
  if (atKey && spot?.keyStart !== undefined) {
    const key = text?.position(spot.keyStart);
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
    const place = anchor ? placeOf(anchor) : placeAt({ document: link.mount.document, from: undefined }, link.at);
    const { includedFrom: _, ...step } = place.origin;
    includedFrom.push(step);
  }
  return { ...origin, ...position, includedFrom };
}

export function spotIn({ text, prefix = [] }: Document, path: Path): Spot | undefined {
  return text?.spotAt([...prefix, ...path]);
}

export function spotOf(piece: Piece): Spot | undefined {
  return spotIn(piece.mount.document, pathInDocument(piece));
}

/** A number or boolean as its file spells it: `1.10`, not `1.1`. */
export function writtenForm(piece: Piece): string {
  const spot = spotOf(piece);
  const written = spot && !spot.children ? piece.mount.document.text?.content.slice(spot.start, spot.end) : undefined;
  return written && !/^["']/.test(written) ? written : String(piece.value);
}
