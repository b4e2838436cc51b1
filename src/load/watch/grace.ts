import type { DiskRecord, FileRecord } from "../../files/record.js";
import { MISSING, type Stamp, sameStamp, stampOf } from "../../files/stamp.js";
import { isContainer, isTable, own } from "../../model/value.js";

const GRACE_MS = 300;

/** A file that vanishes, or looks cut short, may be in mid-save, so a load that saw it so is held back for a moment. */
export class Grace {
  /** The files that had content when they were last accepted. */
  #known = new Map<string, FileRecord>();
  /** Those that are in doubt: in which state, and since when. A file that is written again gets the whole grace again. */
  readonly #doubted = new Map<string, { readonly stamp: Stamp; readonly since: number }>();

  /** How many milliseconds longer a load with this record should be held back. */
  remaining(record: DiskRecord): number {
    const now = performance.now();
    let longest = 0;
    for (const [file, before] of this.#known) {
      const read = record.files.get(file);
      if (read ? read.derived === before.derived || !looksCutShort(read, before) : !isLost(file, record)) {
        this.#doubted.delete(file);
        continue;
      }
      const earlier = this.#doubted.get(file);
      const stamp = stampOf(file);
      const since = earlier && sameStamp(earlier.stamp, stamp) ? earlier.since : now;
      this.#doubted.set(file, { stamp, since });
      longest = Math.max(longest, since + GRACE_MS - now);
    }
    return longest;
  }

  /** Takes a load as the new normal. A failed one may not have reached every file, so the others are still expected. */
  accept(record: DiskRecord, failed: boolean): void {
    const unreached = failed ? [...this.#known].filter(([file]) => !this.#doubted.has(file)) : [];
    this.#known = new Map(unreached);
    this.#doubted.clear();
    for (const [file, read] of record.files) {
      // A broken file says nothing of the keys that the next one should have.
      const isBroken = parsedIn(read)?.failure !== undefined && this.#known.has(file);
      if (read.content.length > 0 && !isBroken) this.#known.set(file, read);
    }
  }
}

function isLost(file: string, record: DiskRecord): boolean {
  return record.probes.has(file) || stampOf(file) === MISSING;
}

function parsedIn({ derived }: FileRecord): { value?: unknown; failure?: unknown } | undefined {
  return [...derived.values()].filter(isTable).find((made) => "value" in made);
}

/** A file that was renamed into place is whole. One that was written in place is in doubt if it has lost its end. */
function looksCutShort(now: FileRecord, before: FileRecord): boolean {
  if (now.content.length === 0) return true;
  if (now.stats.ino !== before.stats.ino) return false;
  const after = parsedIn(now);
  const earlier = parsedIn(before);
  if (after?.failure !== undefined) return now.content.length < before.content.length;
  const endsLine = ({ content }: FileRecord) => typeof content === "string" && content.endsWith("\n");
  // `port: 80` may be the start of `port: 8080`. A closing bracket shows that nothing is missing.
  const isClosed = typeof after?.value === "object" && /[}\]>]$/.test(String(now.content.slice(-1)));
  if (endsLine(before) && !endsLine(now) && !isClosed) return true;
  const { lost, gained } = compareKeys(earlier?.value, after?.value);
  return lost > 0 && (gained === 0 || hasLostItsEnd(earlier?.value, after?.value));
}

function compareKeys(before: unknown, after: unknown, counts = { lost: 0, gained: 0 }): typeof counts {
  if (before === after) return counts;
  for (const key of isContainer(before) ? Object.keys(before) : []) {
    const was = own(before, key);
    const is = own(after, key);
    if (is === undefined || (is === null && was !== null)) counts.lost++;
    else compareKeys(was, is, counts);
  }
  for (const key of isContainer(after) ? Object.keys(after) : []) if (own(before, key) === undefined) counts.gained++;
  return counts;
}

function hasLostItsEnd(before: unknown, after: unknown): boolean {
  const last = isContainer(before) ? Object.keys(before).at(-1) : undefined;
  if (last === undefined) return false;
  return own(after, last) === undefined || hasLostItsEnd(own(before, last), own(after, last));
}
