import { cached } from "../base/value.js";
import { countWhile, type Span } from "./file-text.js";

const partsBySpan = new WeakMap<Span, Span[]>();

/** The single values in a span that touch a range of offsets, in order. */
export function leavesIn(span: Span, start: number, end: number): Span[] {
  if (!span.children) return [span];
  const parts = cached(partsBySpan, span, () => partsOf(span));
  const [from, to] = [countWhile(parts, (part) => part.end <= start), countWhile(parts, (part) => part.start < end)];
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
