import { isDeepStrictEqual } from "node:util";
import type { Key, Path } from "../../model/path.js";
import { isTable } from "../../model/value.js";

/** The deepest paths at which two values differ. */
export function differences(previous: unknown, next: unknown): Path[] {
  const found: Path[] = [];
  const path: Key[] = [];
  /** A transform can make a value that contains itself. */
  const above: unknown[] = [];

  function compare(before: unknown, after: unknown): void {
    if (above.includes(after)) return;
    above.push(after);
    if (Array.isArray(before) && Array.isArray(after)) {
      for (let index = 0; index < Math.max(before.length, after.length); index++)
        at(index, before[index], after[index]);
    } else if (isTable(before) && isTable(after)) {
      for (const key in before) at(key, before[key], Object.hasOwn(after, key) ? after[key] : undefined);
      for (const key in after) if (!Object.hasOwn(before, key)) at(key, undefined, after[key]);
    } else if (!isEqual(before, after)) found.push([...path]);
    above.pop();
  }

  function at(key: Key, before: unknown, after: unknown): void {
    if (before === after) return;
    path.push(key);
    compare(before, after);
    path.pop();
  }

  compare(previous, next);
  return found;
}

export function isSame(before: unknown, after: unknown): boolean {
  return differences(before, after).length === 0;
}

/** Some versions of Node find any two URLs equal, since their fields are private. */
function isEqual(before: unknown, after: unknown): boolean {
  return isDeepStrictEqual(before, after) && (!(before instanceof URL) || before.href === String(after));
}
