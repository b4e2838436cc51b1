import { join } from "node:path";
import { codeOf, Problem } from "../model/issues/finding.js";
import type { Limits } from "../model/issues/issue.js";
import { pastLimit } from "../model/issues/limits.js";
import { shortPath } from "../model/issues/wording.js";
import { type FileKind, isInside } from "../model/path.js";
import { cached } from "../model/value.js";
import { andThen, attempt, type Eventually } from "../model/waiting.js";
import type { Disk } from "./disk.js";
import { globbing, isBusyCode } from "./disk.js";
import { realPath } from "./paths.js";
import { readPipe } from "./pipe.js";
import { DiskRecord, type FileRecord, folderProbe, type Probe, readRecord, stampProbe } from "./record.js";
import { isDenial, kindOf, MISSING } from "./stamp.js";

export interface ReaderSettings {
  readonly cwd: string;
  readonly limits: Limits;
  readonly confineTo: readonly string[] | undefined;
  readonly disk: Disk;
}

/** The files of an earlier load, which need no reading or parsing if they are unchanged. */
export interface Earlier {
  readonly files: ReadonlyMap<string, FileRecord>;
  /** If given, only these are looked at when they are read. The check at the end of a load catches any other change. */
  readonly suspects?: ReadonlySet<string> | undefined;
  /** If given, the folders that these have listed are not listed again. The same check catches a change there. */
  readonly probes?: ReadonlyMap<string, Probe> | undefined;
}

/** Every look at the disk in one load. It confines, applies limits, caches and records. Paths are absolute. */
export class Reader {
  readonly record: DiskRecord;
  readonly #disk: Disk;
  /** Each folder is listed once, however many questions a load has about it. */
  readonly #listings = new Map<string, { readonly start: number; readonly names: readonly string[] | string }>();
  /** Files that were wanted, but could not be read. */
  readonly refused: string[] = [];
  readonly #dismissed = new Set<string>();
  readonly #roots: readonly string[] | undefined;

  constructor(
    private readonly settings: ReaderSettings,
    private earlier?: Earlier,
  ) {
    this.#disk = settings.disk;
    this.record = new DiskRecord(settings.disk);
    this.#roots = settings.confineTo?.map(realPath);
  }

  /** The files that went into the load. */
  get files(): string[] {
    return [...this.record.files.keys()].filter((file) => !this.#dismissed.has(file));
  }

  /** Notes that a file was read only to find that it holds no config. It is still watched. */
  dismiss(file: string): void {
    this.#dismissed.add(file);
  }

  read(file: string): FileRecord {
    this.#dismissed.delete(file);
    const known = this.record.files.get(file);
    if (known) return known;
    this.#confine(file);
    const { limits } = this.settings;
    const trusted = this.earlier?.suspects?.has(file) === false ? this.earlier.files.get(file) : undefined;
    const stamp = trusted?.stats ?? this.#disk.stamp(file);
    try {
      if (typeof stamp === "string") throw this.#failure(file, stamp);
      if (stamp.isDirectory()) throw this.#unreadable(file, "it is a folder, not a file");
      if (!stamp.isFile()) throw this.#unreadable(file, "it is a pipe, socket or device, not a regular file");
      if (stamp.size > limits.fileBytes) throw pastLimit(limits, "fileBytes");
      if (this.record.files.size >= limits.files) throw pastLimit(limits, "files");
      const record = trusted ?? readRecord(this.#disk, file, stamp, this.earlier?.files.get(file));
      this.record.files.set(file, record);
      return record;
    } catch (error) {
      const isBusy = isBusyCode(typeof stamp === "string" ? stamp : codeOf(error));
      this.record.isBusy ||= isBusy;
      if (typeof stamp !== "string") this.refused.push(file);
      this.record.probes.set(file, stampProbe(this.#disk, file, stamp, isBusy));
      throw error instanceof Problem ? error : this.#failure(file, codeOf(error) ?? "EIO");
    }
  }

  /** Reads a named pipe, so that `read` has it. A pipe gives its content once, so reloads keep what it gave. */
  drainPipe(file: string, canWait: boolean, signal: AbortSignal | undefined): Eventually<unknown> {
    const stats = this.#disk.stamp(file);
    if (typeof stats === "string" || !stats.isFIFO() || this.record.files.has(file)) return undefined;
    this.#confine(file);
    const earlier = this.earlier?.files.get(file);
    if (earlier?.stats.isFIFO()) return this.record.files.set(file, earlier);
    const keep = (content: Uint8Array) =>
      this.record.files.set(file, { stats, settled: true, content, derived: new Map() });
    return attempt(
      () => andThen(readPipe(file, this.settings.limits, canWait, signal), keep),
      (error) => {
        throw error instanceof Problem || signal?.aborted ? error : this.#failure(file, codeOf(error) ?? "EIO");
      },
    );
  }

  /** The text of a file that is no part of the config, or `""` if it cannot be read. It is watched all the same. */
  peek(file: string): string {
    const isKnown = this.record.files.has(file) && !this.#dismissed.has(file);
    try {
      const { content } = this.read(file);
      if (!isKnown) this.dismiss(file);
      return typeof content === "string" ? content : "";
    } catch {
      return "";
    }
  }

  /** What is at a path, without reading it. */
  kind(path: string): FileKind {
    const kind = kindOf(this.#disk.stamp(path));
    const changed = () => kindOf(this.#disk.stamp(path)) !== kind;
    this.record.probes.set(`kind:${path}`, { paths: [path], folders: [], kind, changed });
    return kind;
  }

  /**
   * The names in a folder that pass a test, sorted. A missing folder has none. In a folder that can be entered but not
   * listed, the `expected` names are tried one by one. Calls for one folder with the same `expected` and `purpose` have the same test.
   */
  names(
    folder: string,
    matters: (name: string) => boolean,
    expected?: Iterable<string>,
    purpose = "",
  ): readonly string[] {
    const tried = [...(expected ?? [])];
    const id = `names:${folder}\0${tried.join("/")}\0${purpose}`;
    const earlier = this.earlier?.probes?.get(id);
    if (earlier?.names && !this.record.probes.has(id)) {
      this.record.probes.set(id, earlier);
      return earlier.names;
    }
    const pick = (listing: readonly string[] | string) => {
      if (typeof listing !== "string") return listing.filter(matters).sort();
      const stamps = isDenial(listing) ? tried.map((name) => this.#disk.stamp(join(folder, name))) : [];
      const canEnter = stamps.some((stamp) => stamp !== listing);
      return canEnter ? tried.filter((_, at) => stamps[at] !== MISSING).sort() : listing;
    };
    const { start, names } = cached(this.#listings, folder, () => ({ start: Date.now(), names: this.#list(folder) }));
    const look = () => pick(this.#list(folder));
    const { answer, changed } = folderProbe(this.#disk, () => [folder], look, { start, answer: pick(names) });
    const probe = { paths: [], folders: [folder], matters, changed };
    // A second look must not hide a change since the first.
    const key = this.record.probes.has(id) ? `${id}\0${this.record.probes.size}` : id;
    this.record.probes.set(key, typeof answer === "string" ? probe : { ...probe, names: answer });
    if (typeof answer === "string") throw this.#failure(folder, answer);
    return answer;
  }

  /** All the names in a folder, or the code of the error that listing it gave. */
  #list(folder: string): readonly string[] | string {
    try {
      return this.#disk.stamp(folder) === MISSING ? [] : this.#disk.names(folder);
    } catch (error) {
      const code = codeOf(error) ?? "EIO";
      return code === "ENOTDIR" || code === MISSING ? [] : code;
    }
  }

  glob(pattern: string, from: string): string[] {
    const { mayMatch, splitGlob } = globbing();
    const { base, rest } = splitGlob(pattern, from);
    this.#confine(base);
    let outside: string | undefined;
    const look = () =>
      this.#disk.glob(base, rest, (folder) => {
        if (!this.allows(folder)) outside = folder;
        return outside !== folder;
      });
    const { answer: matches, changed } = folderProbe(this.#disk, (found) => [base, ...found.folders], look);
    const { folders } = matches;
    const probe = { paths: [base], folders, matters: mayMatch(rest), mattersIfFolder: true, changed };
    this.record.probes.set(`glob:${base}:${rest}`, probe);
    if (outside) this.#confine(outside);
    if (matches.unreadable) throw this.#unreadable(matches.unreadable, "the folder cannot be listed");
    return matches.files;
  }

  allows(path: string): boolean {
    if (!this.#roots) return true;
    const real = realPath(path);
    return this.#roots.some((root) => isInside(root, real));
  }

  /** Lets go of the earlier load's files, so that a chain of reloads holds no memory. */
  finish(): void {
    this.earlier = undefined;
    this.#listings.clear();
  }

  #confine(path: string): void {
    if (this.allows(path)) return;
    this.record.probes.set(`confine:${path}`, { paths: [path], folders: [], changed: () => this.allows(path) });
    throw new Problem("forbidden", `${this.#name(path)} is outside the folders that confineTo allows`);
  }

  #failure(path: string, code: string): Problem {
    if (code === MISSING) return new Problem("not-found", `cannot find ${this.#name(path)}`);
    if (code === "ELOOP") return this.#unreadable(path, "its symbolic links form a loop");
    if (code === "EBUSY") return this.#unreadable(path, "another program is holding it");
    return this.#unreadable(path, isDenial(code) ? "permission denied" : code);
  }

  #unreadable(path: string, reason: string): Problem {
    return new Problem("unreadable", `cannot read ${this.#name(path)}: ${reason}`);
  }

  #name(path: string): string {
    return shortPath(path, this.settings.cwd);
  }
}
