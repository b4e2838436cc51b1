import { basename, dirname, resolve } from "node:path";
import type { FSWatcher } from "chokidar";
import { stampOf } from "../read/stamp.js";
import type { Interest } from "./plan.js";

interface Watched {
  readonly watcher: FSWatcher;
  /** Tells the folder from a later one of the same name. `undefined` once it may have been replaced. */
  identity: string | undefined;
}

/** Watches folders with chokidar, one level each. Any event for a name that matters is a hint to look. */
export class Folders {
  #plan: ReadonlyMap<string, Interest> = new Map();
  readonly #watched = new Map<string, Watched>();
  readonly #opening = new Set<() => void>();
  #closed = false;

  constructor(
    private readonly onHint: (path: string) => void,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  /** Resolves once every folder of the plan is being watched. */
  async follow(plan: ReadonlyMap<string, Interest>): Promise<void> {
    const { watch } = await import("chokidar");
    this.#plan = plan;
    const isStale = (folder: string) => !plan.has(folder) || this.#watched.get(folder)?.identity !== identityOf(folder);
    // Closed first, or chokidar would share the old folder's dead handle with the new one.
    await this.#drop([...this.#watched.keys()].filter(isStale));
    if (this.#closed) return;
    await Promise.all(
      [...plan.keys()].filter((folder) => !this.#watched.has(folder)).map((folder) => this.#open(folder, watch)),
    );
  }

  close(): Promise<void> {
    this.#closed = true;
    for (const done of this.#opening) done();
    return this.#drop([...this.#watched.keys()]);
  }

  #open(folder: string, watch: typeof import("chokidar").watch): Promise<void> {
    const matters = (path: string) =>
      path === folder || (dirname(path) === folder && this.#plan.get(folder)?.covers(basename(path)));
    const hint = (path: string) => {
      if (!matters(path)) return;
      const replaced = this.#watched.get(path);
      if (replaced) replaced.identity = undefined;
      this.onHint(path);
    };
    const identity = identityOf(folder);
    const watcher = watch(folder, {
      depth: 0,
      backend: "native",
      atomic: false,
      ignoreInitial: true,
      followSymlinks: false,
      ignorePermissionErrors: true,
      ignored: (path) => !matters(resolve(path)),
    });
    this.#watched.set(folder, { watcher, identity });
    // Raw events come at once, and also for names that chokidar was told to ignore under an earlier plan.
    watcher.on("raw", (_, name) => hint(name && name !== basename(folder) ? resolve(folder, name) : folder));
    watcher.on("all", (_, path) => hint(resolve(path)));
    return new Promise((ready) => {
      const done = () => {
        this.#opening.delete(done);
        ready();
      };
      this.#opening.add(done);
      watcher.once("ready", done).on("error", (error) => {
        done();
        this.onFailure(error);
      });
    });
  }

  async #drop(folders: readonly string[]): Promise<void> {
    const closing = folders.map((folder) => this.#watched.get(folder)?.watcher.close());
    for (const folder of folders) this.#watched.delete(folder);
    await Promise.all(closing);
  }
}

function identityOf(folder: string): string {
  const stamp = stampOf(folder);
  return typeof stamp === "string" ? stamp : `${stamp.dev}:${stamp.ino}:${stamp.birthtimeMs}`;
}
