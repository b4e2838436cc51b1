import type { FileKind } from "../model/path.js";
import type { Disk } from "./disk.js";
import { isSettled, type Stamp, type Stats, sameStamp } from "./stamp.js";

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
  /** For a look into one folder: the names that it found. */
  readonly names?: readonly string[];
  /** For a look at one path: what was there. */
  readonly kind?: FileKind;
  /** Looks again, and says whether the answer is another one now. */
  changed(): boolean;
}

/** All that a load read or looked for. This is the watch set. */
export class DiskRecord {
  readonly files = new Map<string, FileRecord>();
  readonly probes = new Map<string, Probe>();
  /** A file could not be read because another program holds it, which no event will tell the end of. */
  isBusy = false;

  constructor(private readonly disk: Disk) {}

  /** Whether a load would now see something else. `suspects` are looked at first. */
  changed(suspects: Iterable<string> = []): boolean {
    for (const path of suspects) if (this.#fileChanged(path)) return true;
    for (const probe of this.probes.values()) if (probe.changed()) return true;
    for (const path of this.files.keys()) if (this.#fileChanged(path)) return true;
    return false;
  }

  /** Whether another load looked at the very same things, so that what is watched for it serves this one too. */
  isLike(other: DiskRecord): boolean {
    const foldersOf = (probe: Probe | undefined) => probe?.folders.join("\0");
    return (
      this.files.size === other.files.size &&
      this.probes.size === other.probes.size &&
      [...this.files.keys()].every((file) => other.files.has(file)) &&
      [...this.probes].every(([id, probe]) => foldersOf(probe) === foldersOf(other.probes.get(id)))
    );
  }

  #fileChanged(path: string): boolean {
    const record = this.files.get(path);
    if (!record) return false;
    const stamp = this.disk.stamp(path);
    if (record.stats.isFIFO()) return typeof stamp === "string" || !stamp.isFIFO();
    if (typeof stamp === "string" || !stamp.isFile() || stamp.size !== record.stats.size) return true;
    try {
      const fresh = readRecord(this.disk, path, stamp, record);
      if (fresh.derived !== record.derived) return true;
      this.files.set(path, fresh);
      return false;
    } catch {
      return true;
    }
  }
}

/** Reads a regular file, unless `earlier` is sure to hold what is in it. */
export function readRecord(disk: Disk, path: string, stats: Stats, earlier: FileRecord | undefined): FileRecord {
  if (earlier?.settled && sameStamp(earlier.stats, stats)) return earlier;
  const settled = isSettled(stats);
  const content = disk.content(path);
  const same = earlier && sameContent(earlier.content, content);
  return { stats, settled, content, derived: same ? earlier.derived : new Map() };
}

function sameContent(a: string | Uint8Array, b: string | Uint8Array): boolean {
  return typeof a === "string" || typeof b === "string" ? a === b : Buffer.compare(a, b) === 0;
}

/** For a file that could not be read. One that `isBusy` also counts as changed once it can be. */
export function stampProbe(disk: Disk, path: string, stamp: Stamp, isBusy: boolean): Probe {
  const isFree = () => {
    try {
      return disk.content(path) !== undefined;
    } catch {
      return false;
    }
  };
  return { paths: [path], folders: [], changed: () => !sameStamp(stamp, disk.stamp(path)) || (isBusy && isFree()) };
}

/**
 * A look at the names in some folders. A folder's stamp moves whenever a name in it does, so while the stamps stay, asking
 * whether the answer has changed costs one `stat` for each, however many files they hold.
 */
export function folderProbe<Answer>(
  disk: Disk,
  foldersOf: (answer: Answer) => readonly string[],
  look: () => Answer,
  { start, answer }: { readonly start: number; readonly answer: Answer } = { start: Date.now(), answer: look() },
): { readonly answer: Answer; changed(): boolean } {
  const stampsNow = () => foldersOf(answer).map((folder) => disk.stamp(folder));
  // Stamps are only trusted if any change since the start of the look is sure to have moved them.
  const trusted = (found: readonly Stamp[], at: number) =>
    found.every((stamp) => typeof stamp !== "string" && isSettled(stamp, at)) ? found : undefined;
  let stamps = trusted(stampsNow(), start);
  let isChanged = false;
  const changed = () => {
    const now = stampsNow();
    if (stamps?.every((stamp, at) => sameStamp(stamp, now[at] ?? ""))) return isChanged;
    stamps = trusted(now, Date.now());
    isChanged = JSON.stringify(look()) !== JSON.stringify(answer);
    return isChanged;
  };
  return { answer, changed };
}
