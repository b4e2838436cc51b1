import { readFileSync } from "node:fs";
import { isSettled, type Stamp, type Stats, sameStamp, stampOf } from "./stamp.js";

/** A file that was read. */
export interface FileRecord {
  readonly stats: Stats;
  readonly settled: boolean;
  /** Text if the file is clean UTF-8, else its bytes. */
  readonly content: string | Uint8Array;
  /** What later steps made of the content. It is carried from load to load while the content stays the same. */
  readonly derived: Map<string, unknown>;
}

/** Any other look at the disk: a file that was missing, a folder's names, a glob's matches. */
export interface Probe {
  /** Paths whose coming or going could change the answer. */
  readonly paths: readonly string[];
  /** Folders in which entries could change it, and which of their names matter. */
  readonly folders: readonly string[];
  readonly matters?: (name: string) => boolean;
  /** A folder matters whatever its name, since a match may turn up in it. */
  readonly mattersIfFolder?: boolean;
  /** Looks again, and says whether the answer is another one now. */
  changed(): boolean;
}

/** All that a load read or looked for. This is the watch set. */
export class DiskRecord {
  readonly files = new Map<string, FileRecord>();
  readonly probes = new Map<string, Probe>();

  /** Whether a load would now see something else. `suspects` are looked at first. */
  changed(suspects: Iterable<string> = []): boolean {
    for (const path of suspects) if (this.#fileChanged(path)) return true;
    for (const probe of this.probes.values()) if (probe.changed()) return true;
    for (const path of this.files.keys()) if (this.#fileChanged(path)) return true;
    return false;
  }

  /** Whether a file that had just been written when it was read has changed again, as it does in mid-save. */
  changedWhileRead(): boolean {
    for (const [path, { settled }] of this.files) if (!settled && this.#fileChanged(path)) return true;
    return false;
  }

  #fileChanged(path: string): boolean {
    const record = this.files.get(path);
    if (!record) return false;
    const stamp = stampOf(path);
    if (record.stats.isFIFO()) return typeof stamp === "string" || !stamp.isFIFO();
    if (typeof stamp === "string" || !stamp.isFile() || stamp.size !== record.stats.size) return true;
    try {
      const fresh = readRecord(path, stamp, record);
      if (fresh.derived !== record.derived) return true;
      this.files.set(path, fresh);
      return false;
    } catch {
      return true;
    }
  }
}

/** Reads a regular file, unless `earlier` is sure to hold what is in it. */
export function readRecord(path: string, stats: Stats, earlier: FileRecord | undefined): FileRecord {
  if (earlier?.settled && sameStamp(earlier.stats, stats)) return earlier;
  const settled = isSettled(stats);
  const text = readFileSync(path, "utf8");
  const content = text.includes("\ufffd") || text.includes("\0") ? readFileSync(path) : text;
  const same = earlier && sameContent(earlier.content, content);
  return { stats, settled, content, derived: same ? earlier.derived : new Map() };
}

function sameContent(a: string | Uint8Array, b: string | Uint8Array): boolean {
  return typeof a === "string" || typeof b === "string" ? a === b : Buffer.compare(a, b) === 0;
}

export function stampProbe(path: string, stamp: Stamp): Probe {
  return { paths: [path], folders: [], changed: () => !sameStamp(stamp, stampOf(path)) };
}

/**
 * A look at the names in some folders. A folder's stamp moves whenever a name in it does, so while the stamps stay, asking
 * whether the answer has changed costs one `stat` for each, however many files they hold.
 */
export function folderProbe<Answer>(
  foldersOf: (answer: Answer) => readonly string[],
  look: () => Answer,
): { readonly answer: Answer; changed(): boolean } {
  const answer = look();
  let stamps: readonly Stamp[] | undefined;
  let isChanged = false;
  const changed = () => {
    const now = foldersOf(answer).map(stampOf);
    if (stamps?.every((stamp, at) => sameStamp(stamp, now[at] ?? ""))) return isChanged;
    // The stamps are taken before the look, and only trusted if any later change is sure to move them.
    stamps = now.every((stamp) => typeof stamp === "string" || isSettled(stamp)) ? now : undefined;
    isChanged = JSON.stringify(look()) !== JSON.stringify(answer);
    return isChanged;
  };
  return { answer, changed };
}
