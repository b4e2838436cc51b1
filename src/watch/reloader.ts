import type { Load } from "../load/load.js";
import { runLoad } from "../load/pipeline.js";
import type { Settings } from "../load/settings.js";
import type { DiskRecord } from "../read/record.js";
import { Folders } from "./folders.js";
import { Grace } from "./grace.js";
import { planFor } from "./plan.js";

export interface Timing {
  readonly debounce: number;
  /** The milliseconds between looks, if there are no events to wait for. */
  readonly polling: number | undefined;
}

export const DEFAULT_POLLING = 100;
/** A stream of writes that never pauses puts a reload off for no longer than this, or the debounce if that is longer. */
const LONGEST_DELAY = 1000;
const MOST_RETRIES = 5;

/** Decides when to load again, and hands on each load that saw the disk at rest. Loads run one at a time, in order. */
export class Reloader {
  readonly #grace = new Grace();
  readonly #folders: Folders;
  readonly #suspects = new Set<string>();
  readonly #stopped = new AbortController();
  #record: DiskRecord | undefined;
  #forced = false;
  #due = false;
  #running: Promise<void> | undefined;
  /** Those who wait for a load that starts after they asked. */
  #waiting: (() => void)[] = [];
  #timer: NodeJS.Timeout | undefined;
  #firstHint: number | undefined;
  #poller: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly timing: Timing,
    private readonly onLoad: (load: Load) => void,
    private readonly onError: (error: unknown) => void,
  ) {
    const fallBack = (error: unknown) => {
      if (this.#poller || this.closed) return;
      this.#poll(DEFAULT_POLLING);
      onError(new Error(`cannot watch for changes, so the files are polled instead: ${error}`));
    };
    this.#folders = new Folders((path) => this.hint(path), fallBack);
  }

  get closed(): boolean {
    return this.#stopped.signal.aborted;
  }

  /** Starts watching what the first load saw. Whatever has changed since is picked up in a later turn. */
  async start(first: Load): Promise<void> {
    const { record } = first.parts.reader;
    this.#grace.accept(record, false);
    if (this.timing.polling !== undefined) this.#poll(this.timing.polling);
    await this.#follow(record);
    this.#record = record;
    this.hint();
  }

  /** Something may have changed on disk. */
  hint(path?: string): void {
    if (this.closed) return;
    if (path) this.#suspects.add(path);
    const now = performance.now();
    this.#firstHint ??= now;
    if (now - this.#firstHint > LONGEST_DELAY) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#firstHint = undefined;
      this.#kick();
    }, this.timing.debounce);
  }

  /** A source has changed, which no look at the disk would show. */
  notify(): void {
    this.#forced = true;
    this.hint();
  }

  reload(): Promise<void> {
    if (this.closed) return Promise.resolve();
    this.#forced = true;
    const done = new Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#kick();
    return done;
  }

  /** Does not wait for a load under way, whose source may never answer. Its result is dropped. */
  close(): Promise<void> {
    this.#stopped.abort();
    clearTimeout(this.#timer);
    clearInterval(this.#poller);
    for (const resolve of this.#waiting.splice(0)) resolve();
    return this.#folders.close();
  }

  #poll(interval: number): void {
    if (this.closed) return;
    this.#poller = setInterval(() => {
      if (!this.#running && this.#firstHint === undefined && this.#record?.changed()) this.hint();
    }, interval);
  }

  #kick(): void {
    this.#due = true;
    if (this.#record) this.#running ??= this.#drain();
  }

  async #drain(): Promise<void> {
    // Lets `#running` be set first, and keeps listeners out of the caller's stack.
    await undefined;
    while (this.#due && !this.closed) {
      this.#due = false;
      const served = this.#waiting.length;
      await this.#round().catch(this.onError);
      for (const resolve of this.#waiting.splice(0, served)) resolve();
    }
    this.#running = undefined;
  }

  async #round(): Promise<void> {
    const needed = this.#forced || this.#record?.changed(this.#suspects);
    this.#forced = false;
    this.#suspects.clear();
    if (needed) {
      const load = await this.#loadAtRest();
      if (this.closed) return;
      this.#record = load.parts.reader.record;
      this.#grace.accept(this.#record, load.error !== undefined);
      this.onLoad(load);
    }
    // Even with nothing changed, a link or a folder may have been swapped for one with the same content.
    if (this.#record) await this.#follow(this.#record);
    // No event tells of a write between the load and the start of a new folder's watch.
    if (this.#record?.changed()) this.hint();
  }

  async #loadAtRest(): Promise<Load> {
    let earlier = this.#record;
    for (let retries = 0; ; retries++) {
      const load = await runLoad(this.settings, { canWait: true, earlier: earlier?.files });
      const { record } = load.parts.reader;
      earlier = record;
      let stale = retries < MOST_RETRIES && record.changedWhileRead();
      while (!stale && !this.closed && this.#grace.remaining(record) > 0) {
        await this.#pause(10);
        stale = record.changed();
      }
      if (!stale || this.closed) return load;
      await this.#pause(this.timing.debounce);
    }
  }

  async #follow(record: DiskRecord): Promise<void> {
    if (this.timing.polling === undefined && !this.closed)
      await this.#folders.follow(planFor(record, this.settings.cwd));
  }

  #pause(milliseconds: number): Promise<void> {
    const { signal } = this.#stopped;
    return new Promise((resolve) => {
      const done = () => {
        clearTimeout(timer);
        signal.removeEventListener("abort", done);
        resolve();
      };
      const timer = setTimeout(done, milliseconds);
      signal.addEventListener("abort", done);
    });
  }
}
