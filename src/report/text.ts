import type { Key, Path } from "../base/path.js";

/** Where a value stands in a text, as offsets. */
export interface Spot {
  start: number;
  /** For an object or list, a format may leave this equal to `start`. */
  end: number;
  keyStart?: number;
  children?: Map<Key, Spot>;
  /** In XML: an element, as opposed to an attribute. */
  element?: boolean;
}

export function branchAt(start: number): Spot & { children: Map<Key, Spot> } {
  return { start, end: start, children: new Map() };
}

/** A file's text. Its lines and spots are worked out when first asked for. */
export class FileText {
  #lineStarts: number[] | undefined;
  #root: { spot: Spot | undefined } | undefined;
  readonly #parts = new Map<Spot, Spot[]>();

  constructor(
    readonly content: string,
    private readonly locate?: (text: string) => Spot | undefined,
  ) {}

  /** The spot at `path`, or the nearest one above it. */
  nearest(path: Path): { spot: Spot; exact: boolean } | undefined {
    this.#root ??= { spot: this.locate?.(this.content) };
    let spot = this.#root.spot;
    if (!spot) return undefined;
    for (const key of path) {
      // A key that was escaped with a second `$` is known to the rest of the loader without it.
      const escaped: Spot | undefined = String(key).startsWith("$") ? spot.children?.get(`$${key}`) : undefined;
      const child: Spot | undefined = escaped ?? spot.children?.get(key);
      if (!child) return { spot, exact: false };
      spot = child;
    }
    return { spot, exact: true };
  }

  spotAt(path: Path): Spot | undefined {
    const found = this.nearest(path);
    return found?.exact ? found.spot : undefined;
  }

  position(offset: number): { line: number; column: number } {
    const starts = this.#lines();
    const index = countWhile(starts, (start) => start <= offset) - 1;
    return { line: index + 1, column: offset - (starts[index] ?? 0) + 1 };
  }

  /** The offsets of a line, less its line end. */
  lineSpan(line: number): { start: number; end: number } {
    const starts = this.#lines();
    return { start: starts[line - 1] ?? this.content.length, end: (starts[line] ?? this.content.length + 1) - 1 };
  }

  /** The single values that touch the range, in order. `undefined` if the format has no spots. */
  leavesBetween(start: number, end: number): Spot[] | undefined {
    const root = this.nearest([])?.spot;
    return root && this.#leavesIn(root, start, end);
  }

  #leavesIn(spot: Spot, start: number, end: number): Spot[] {
    if (!spot.children) return [spot];
    const parts = this.#parts.get(spot) ?? partsOf(spot);
    this.#parts.set(spot, parts);
    const [from, to] = [countWhile(parts, (part) => part.end <= start), countWhile(parts, (part) => part.start < end)];
    return parts.slice(from, to).flatMap((part) => this.#leavesIn(part, start, end));
  }

  #lines(): number[] {
    if (this.#lineStarts) return this.#lineStarts;
    const starts = [0];
    for (let at = this.content.indexOf("\n"); at !== -1; at = this.content.indexOf("\n", at + 1)) starts.push(at + 1);
    this.#lineStarts = starts;
    return starts;
  }
}

/** The spots inside a branch whose ends are known, in order. */
function partsOf(branch: Spot): Spot[] {
  const parts: Spot[] = [];
  // YAML aliases share their anchor's spot, so a branch can be reached many times.
  const seen = new Set<Spot>();
  const visit = (spot: Spot): void => {
    if (spot.end > spot.start) parts.push(spot);
    else if (!seen.has(spot)) {
      seen.add(spot);
      spot.children?.forEach(visit);
    }
  };
  branch.children?.forEach(visit);
  return parts.sort((a, b) => a.start - b.start);
}

/** How many leading items pass a test that, once failed, stays failed. */
function countWhile<T>(items: readonly T[], passes: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
