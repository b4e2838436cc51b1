import type { DiskRecord } from "../read/record.js";
import { MISSING, stampOf } from "../read/stamp.js";

const GRACE_MS = 300;

/** A file that turns empty or vanishes may be in mid-save, so a load that saw it so is held back for a moment. */
export class Grace {
  /** The files that had content, each with the time at which it was first seen without. */
  #filled = new Map<string, number | undefined>();

  /** How many milliseconds longer a load with this record should be held back. */
  remaining(record: DiskRecord): number {
    const now = performance.now();
    let longest = 0;
    for (const [file, since = now] of this.#filled) {
      const lost = isLost(file, record);
      this.#filled.set(file, lost ? since : undefined);
      if (lost) longest = Math.max(longest, since + GRACE_MS - now);
    }
    return longest;
  }

  /** Takes a load as the new normal. A failed one may not have reached every file, so the others are still expected. */
  accept(record: DiskRecord, failed: boolean): void {
    const unreached = failed ? [...this.#filled].filter(([, since]) => since === undefined) : [];
    this.#filled = new Map(unreached);
    for (const [file, { content }] of record.files) if (content.length > 0) this.#filled.set(file, undefined);
  }
}

function isLost(file: string, record: DiskRecord): boolean {
  const read = record.files.get(file);
  return read ? read.content.length === 0 : record.probes.has(file) || stampOf(file) === MISSING;
}
