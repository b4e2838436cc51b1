import { squash } from "../path.js";

/** The candidate that `typed` is most like, if one is close enough to be what was meant. */
export function nearest(typed: string, candidates: Iterable<string>): string | undefined {
  const wanted = squash(typed);
  // The cost is the product of the lengths, and nobody has typed such a name.
  if (wanted.length > 100) return undefined;
  let best: string | undefined;
  let fewest = Math.min(Math.max(1, Math.floor(wanted.length / 3)), 4) + 1;
  for (const candidate of candidates) {
    const other = squash(candidate);
    if (Math.abs(other.length - wanted.length) >= fewest) continue;
    const edits = distance(wanted, other);
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

/** Up to this many candidates are all compared. */
const FEW = 50;

/**
 * `nearest` for many questions about the same candidates. Among many, it finds those that are one edit away by an
 * index, so that a question costs the same however many there are.
 */
export function spellerFor(candidates: Iterable<string>): (typed: string) => string | undefined {
  const all = [...candidates];
  if (all.length <= FEW) return (typed) => nearest(typed, all);
  const formsOf = (name: string) => {
    const word = squash(name).slice(0, 100);
    return [word, ...[...word].map((_, at) => word.slice(0, at) + word.slice(at + 1))];
  };
  const byForm = new Map<string, string>();
  for (const name of all)
    for (const form of formsOf(name)) if (!byForm.has(form) || form === squash(name)) byForm.set(form, name);
  let thorough = Math.ceil(20_000 / all.length);
  // The first few questions, which is all that a real config has, get the full search.
  return (typed) => nearest(typed, thorough-- > 0 ? all : formsOf(typed).flatMap((form) => byForm.get(form) ?? []));
}

/** How many insertions, deletions, changes and swaps of neighbours turn `a` into `b`. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  const cost = (row: number[], column: number) => row[column] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        cost(above, j) + 1,
        cost(row, j - 1) + 1,
        cost(above, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? cost(older, j - 2) + 1 : Number.POSITIVE_INFINITY,
      );
    }
    older = above;
    above = row;
  }
  return cost(above, b.length);
}
