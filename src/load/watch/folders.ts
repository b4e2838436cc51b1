import { accessSync, constants } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { FSWatcher } from "chokidar";
import { importUrl, ownFile, requireFrom } from "../../files/node.js";
import { isDenial, stampOf } from "../../files/stamp.js";
import { codeOf } from "../../model/issues/finding.js";
import type { Interest } from "./plan.js";

const chokidar = (): typeof import("chokidar") => require("chokidar");

interface Watched {
  readonly watcher: FSWatcher;
  /** Tells the folder from a later one of the same name. `undefined` once it may have been replaced. */
  identity: string | undefined;
}

/** How often the topmost folders are checked for being the same ones. */
const CHECK_EVERY = 200;

/** Watches folders with chokidar, one level each. Any event for a name that matters is a hint to look. */
export class Folders {
  #plan: ReadonlyMap<string, Interest> = new Map();
  readonly #watched = new Map<string, Watched>();
  readonly #opening = new Set<() => void>();
  #checker: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(
    private readonly onHint: (path: string) => void,
    private readonly onFailure: (error: unknown) => void,
    private readonly persistent: boolean,
  ) {}

  /** Resolves once the plan is being followed. It is blind if a folder in it cannot be watched, as one that cannot be listed. */
  async follow(plan: ReadonlyMap<string, Interest>): Promise<{ opened: number; isBlind: boolean }> {
    const { watch } = await loadChokidar();
    this.#plan = plan;
    // Closed first, or chokidar would share the old folder's dead handle with the new one.
    await this.#drop([...this.#watched.keys()].filter((folder) => !plan.has(folder) || this.#isReplaced(folder)));
    if (this.#closed) return { opened: 0, isBlind: false };
    this.#checker ??= setInterval(() => this.#checkTops(), CHECK_EVERY);
    if (!this.persistent) this.#checker.unref();
    const missing = [...plan.keys()].filter((folder) => !this.#watched.has(folder));
    const listable = missing.filter(canList);
    await Promise.all(listable.map((folder) => this.#open(folder, watch)));
    return { opened: listable.length, isBlind: listable.length < missing.length };
  }

  close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#checker);
    for (const done of this.#opening) done();
    return this.#drop([...this.#watched.keys()]);
  }

  #isReplaced(folder: string): boolean {
    return this.#watched.get(folder)?.identity !== identityOf(folder);
  }

  /** No event tells of a folder that is renamed further up, and to watch them all, up to the root, would be noisy. */
  #checkTops(): void {
    for (const folder of this.#watched.keys()) {
      if (!this.#watched.has(dirname(folder)) && this.#isReplaced(folder)) this.onHint(folder);
    }
  }

  #open(folder: string, watch: typeof import("chokidar").watch): Promise<void> {
    const matters = (path: string, isOnlyWritten: boolean) =>
      path === folder || (dirname(path) === folder && this.#plan.get(folder)?.covers(basename(path), isOnlyWritten));
    const hint = (path: string, isOnlyWritten: boolean) => {
      if (!matters(path, isOnlyWritten)) return;
      const replaced = this.#watched.get(path);
      if (replaced) replaced.identity = undefined;
      this.onHint(path);
    };
    const identity = identityOf(folder);
    const watcher = watch(folder, {
      depth: 0,
      persistent: this.persistent,
      backend: "native",
      atomic: false,
      ignoreInitial: true,
      followSymlinks: false,
      ignorePermissionErrors: true,
      ignored: (path) => !matters(resolve(path), true),
    });
    this.#watched.set(folder, { watcher, identity });
    // Raw events come at once, and also for names that chokidar was told to ignore under an earlier plan.
    watcher.on("raw", (event, name) =>
      hint(name && name !== basename(folder) ? resolve(folder, name) : folder, event === "change"),
    );
    watcher.on("all", (_, path) => hint(resolve(path), true));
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

function canList(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK);
    return true;
  } catch (error) {
    return !isDenial(codeOf(error));
  }
}

/** chokidar is an ES module. Bundlers follow the `require`, and Node takes it, but Jest does not. */
async function loadChokidar(): Promise<typeof import("chokidar")> {
  try {
    return chokidar();
  } catch (error) {
    const from = ownFile();
    if (!from) throw error;
    const url = pathToFileURL(requireFrom(from).resolve("chokidar")).href;
    return (await importUrl(url, from)) as typeof import("chokidar");
  }
}
