import { readdirSync } from "node:fs";
import { isInside } from "../base/inside.js";
import { codeOf, Problem } from "../report/finding.js";
import { type Limits, pastLimit } from "../report/limits.js";
import { shortPath } from "../report/render.js";
import { realPath } from "./confine.js";
import { DiskRecord, type FileRecord, readRecord, stampProbe } from "./record.js";
import { type Kind, kindOf, MISSING, stampOf } from "./stamp.js";

export interface ReaderSettings {
  readonly cwd: string;
  readonly limits: Limits;
  readonly confineTo: readonly string[] | undefined;
}

/** Every look at the disk in one load. It confines, applies limits, caches and records. Paths are absolute. */
export class Reader {
  readonly record = new DiskRecord();
  readonly #dismissed = new Set<string>();
  readonly #roots: readonly string[] | undefined;

  /** `earlier` holds files of the load before this one, which need no reading or parsing if they are unchanged. */
  constructor(
    private readonly settings: ReaderSettings,
    private earlier?: ReadonlyMap<string, FileRecord>,
  ) {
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
    const stamp = stampOf(file);
    try {
      if (typeof stamp === "string") throw this.#failure(file, stamp);
      if (stamp.isDirectory()) throw this.#unreadable(file, "it is a folder, not a file");
      if (!stamp.isFile()) throw this.#unreadable(file, "it is a pipe, socket or device, not a regular file");
      if (stamp.size > limits.fileBytes) throw pastLimit(limits, "fileBytes");
      if (this.record.files.size >= limits.files) throw pastLimit(limits, "files");
      const record = readRecord(file, stamp, this.earlier?.get(file));
      this.record.files.set(file, record);
      return record;
    } catch (error) {
      this.record.probes.set(file, stampProbe(file, stamp));
      throw error instanceof Problem ? error : this.#failure(file, codeOf(error) ?? "EIO");
    }
  }

  /** What is at a path, without reading it. */
  kind(path: string): Kind {
    const kind = kindOf(stampOf(path));
    const changed = () => kindOf(stampOf(path)) !== kind;
    this.record.probes.set(`kind:${path}`, { paths: [path], folders: [], changed });
    return kind;
  }

  /** The names in a folder that pass a test, sorted. A missing folder has none. */
  names(folder: string, matters: (name: string) => boolean): string[] {
    const look = () => {
      try {
        return stampOf(folder) === MISSING ? [] : readdirSync(folder).filter(matters).sort();
      } catch (error) {
        return codeOf(error) === "ENOTDIR" ? [] : (codeOf(error) ?? "EIO");
      }
    };
    const names = look();
    const changed = () => String(look()) !== String(names);
    this.record.probes.set(`names:${this.record.probes.size}`, { paths: [], folders: [folder], matters, changed });
    if (typeof names === "string") throw this.#failure(folder, names);
    return names;
  }

  glob(pattern: string, from: string): string[] {
    const { findMatches, splitGlob }: typeof import("./glob.js") = require("./glob.js");
    const { base, rest } = splitGlob(pattern, from);
    this.#confine(base);
    let outside: string | undefined;
    const look = () =>
      findMatches(base, rest, (folder) => {
        if (!this.allows(folder)) outside = folder;
        return outside !== folder;
      });
    const matches = look();
    const changed = () => JSON.stringify(look()) !== JSON.stringify(matches);
    this.record.probes.set(`glob:${base}:${rest}`, { paths: [base], folders: matches.folders, changed });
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
  }

  #confine(path: string): void {
    if (this.allows(path)) return;
    this.record.probes.set(`confine:${path}`, { paths: [path], folders: [], changed: () => this.allows(path) });
    throw new Problem("forbidden", `${this.#name(path)} is outside the folders that confineTo allows`);
  }

  #failure(path: string, code: string): Problem {
    if (code === MISSING) return new Problem("not-found", `cannot find ${this.#name(path)}`);
    if (code === "ELOOP") return this.#unreadable(path, "its symbolic links form a loop");
    return this.#unreadable(path, code === "EACCES" || code === "EPERM" ? "permission denied" : code);
  }

  #unreadable(path: string, reason: string): Problem {
    return new Problem("unreadable", `cannot read ${this.#name(path)}: ${reason}`);
  }

  #name(path: string): string {
    return shortPath(path, this.settings.cwd);
  }
}
