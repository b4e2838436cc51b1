import { setTimeout as delay } from "node:timers/promises";
import type { DiskRecord } from "../../files/record.js";
import type { Settings } from "../../layers/loading.js";
import type { Issue } from "../../model/issues/issue.js";
import type { Load } from "../result.js";
import { runLoad } from "../steps.js";
import { Backoff } from "./backoff.js";
import { Folders } from "./folders.js";
import { Grace } from "./grace.js";
import type { Leases } from "./leases.js";
import { planFor } from "./plan.js";
import { snapshotOf } from "./snapshot.js";

export interface Timing {
  readonly debounce: number;
  /** The milliseconds between looks, if there are no events to wait for. */
  readonly polling: number | undefined;
  /** Whether watching keeps the process alive. */
  readonly persistent: boolean;
}

export interface Listeners {
  /** `isRetry` says that nothing has changed since the load before, which failed. */
  onLoad(load: Load, isRetry: boolean): void;
  /** Gets a load of the last good files, with renewed secrets. */
  onRenewal(load: Load): void;
  /** The last good load, if a later one has been refused. */
  heldBack(): Load | undefined;
  onSlow(warning: Issue): void;
  onError(error: unknown): void;
}

/** Why a round is due. A `look` only loads if the disk has changed, `news` comes from a source, and `renewal` from a lease. */
type Reason = "look" | "news" | "load" | "retry" | "renewal";

export const DEFAULT_POLLING = 100;
/** A stream of writes that never pauses puts a reload off for no longer than this, or the debounce if that is longer. */
const LONGEST_DELAY = 1000;
/** The milliseconds after a folder is newly watched at which the disk is looked at again. */
const LATER_LOOKS = [100, 400, 1500, 4000];
/** A load has at least this long before a newer one may replace it. */
const LEAST_PATIENCE = 250;

/** Decides when to load again, and hands on each load that saw the disk at rest. Loads end one at a time, in order. */
export class Reloader {
  readonly #grace = new Grace();
  readonly #backoff = new Backoff(() => this.#kick("retry"));
  readonly #renewalBackoff = new Backoff(() => this.#kick("renewal"));
  readonly #folders: Folders;
  readonly #suspects = new Set<string>();
  readonly #stopped = new AbortController();
  #record: DiskRecord | undefined;
  readonly #due = new Set<Reason>();
  #running: Promise<void> | undefined;
  /** The load that is under way. */
  #current: { readonly stop: AbortController; readonly since: number; record?: DiskRecord } | undefined;
  #patience = LEAST_PATIENCE;
  /** Those who wait for a load that starts after they asked. */
  readonly #waiting: (() => void)[] = [];
  #isNotified = false;
  #timer: NodeJS.Timeout | undefined;
  #replacer: NodeJS.Timeout | undefined;
  #firstHint: number | undefined;
  #poller: NodeJS.Timeout | undefined;
  #laterLooks: NodeJS.Timeout[] = [];
  #hasFallenBack = false;

  constructor(
    private readonly settings: Settings,
    private readonly timing: Timing,
    private readonly listeners: Listeners,
    private readonly leases: Leases,
  ) {
    const fallBack = (error: unknown) => {
      if (this.#hasFallenBack || this.closed) return;
      this.#hasFallenBack = true;
      this.#poll(true);
      listeners.onError(new Error(`cannot watch for changes, so the files are polled instead: ${error}`));
    };
    this.#folders = new Folders((path) => this.hint(path), fallBack, timing.persistent);
  }

  get closed(): boolean {
    return this.#stopped.signal.aborted;
  }

  /** The first load, which only closing can end. */
  load(): Promise<Load> {
    const { onSlow } = this.listeners;
    return Promise.resolve(
      runLoad(this.settings, { canWait: true, signal: this.#stopped.signal, onSlow, leases: this.leases }),
    );
  }

  /** Starts watching what the first load saw. Whatever has changed since is picked up in a later turn. */
  async start(first: Load): Promise<void> {
    const { record } = first.reader;
    this.#grace.accept(record, false);
    await this.#follow(record);
    this.#record = record;
    this.hint();
  }

  /** Something may have changed on disk. */
  hint(path = ""): void {
    if (this.closed) return;
    this.#suspects.add(path);
    const now = performance.now();
    this.#firstHint ??= now;
    if (now - this.#firstHint > LONGEST_DELAY) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#firstHint = undefined;
      this.#kick("look");
    }, this.timing.debounce);
  }

  /** A source has changed, which no look at the disk would show. Only a burst of such news is put off. */
  notify(): void {
    if (this.closed || this.#isNotified) return;
    this.#isNotified = true;
    setImmediate(() => {
      this.#isNotified = false;
      // A write to a file may be under way.
      if (this.#firstHint === undefined) this.#kick("news");
      else this.#due.add("load");
    });
  }

  /** A lease is due. */
  renew(): void {
    this.#kick("renewal");
  }

  reload(): Promise<void> {
    if (this.closed) return Promise.resolve();
    const done = new Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#kick("load");
    return done;
  }

  /** Waits until the loads have caught up with the disk. If one hangs, this gives the files that it has read so far. */
  async catchUp(): Promise<string[]> {
    if (this.closed || !this.#record?.changed()) return [];
    const isOver = await new Promise<boolean>((resolve) => {
      this.#waiting.push(() => resolve(true));
      setTimeout(resolve, LONGEST_DELAY + this.timing.debounce, false).unref();
      if (this.#firstHint === undefined) this.hint();
    });
    return isOver ? [] : [...(this.#current?.record?.files.keys() ?? [])];
  }

  /** Does not wait for a load under way, whose source may never answer. */
  close(reason?: unknown): Promise<void> {
    this.#stopped.abort(reason);
    this.#current?.stop.abort(reason);
    this.#backoff.reset();
    this.#renewalBackoff.reset();
    for (const timer of [this.#timer, this.#replacer, ...this.#laterLooks]) clearTimeout(timer);
    this.#poll(false);
    for (const resolve of this.#waiting.splice(0)) resolve();
    return this.#folders.close();
  }

  #poll(isOn: boolean): void {
    if (isOn && !this.closed) this.#poller ??= setInterval(() => this.#look(), this.timing.polling ?? DEFAULT_POLLING);
    else this.#poller = void clearInterval(this.#poller);
    if (!this.timing.persistent) this.#poller?.unref();
  }

  #kick(reason: Reason): void {
    if (this.closed) return;
    this.#due.add(reason);
    const current = this.#current;
    if (current && reason !== "retry" && reason !== "renewal") {
      // Each replacement doubles the patience, so that news which never pauses cannot starve a slow source.
      const replace = () => {
        this.#patience *= 2;
        current.stop.abort(new Error("a newer reload has replaced this one"));
      };
      this.#replacer ??= setTimeout(replace, Math.max(0, current.since + this.#patience - performance.now()));
    }
    if (this.#record) this.#running ??= this.#drain();
  }

  async #drain(): Promise<void> {
    // Lets `#running` be set first, and keeps listeners out of the caller's stack.
    await undefined;
    while (this.#due.size > 0 && !this.closed) {
      const served = this.#waiting.length;
      const isOver = await this.#round().catch((error) => {
        if (!this.closed) this.listeners.onError(error);
        return true;
      });
      if (isOver) for (const resolve of this.#waiting.splice(0, served)) resolve();
    }
    this.#running = undefined;
  }

  /** Gives `false` if a newer round has replaced this one. */
  async #round(): Promise<boolean> {
    const suspects = [...this.#suspects];
    const before = this.#record;
    // Files that have been refused would be refused again, so a renewal leaves them alone.
    const isRetry = this.#due.has("retry") || (this.#due.has("renewal") && !this.listeners.heldBack());
    const isAsked = this.#due.has("load") || this.#due.has("news");
    const isOnlyNews = this.#due.has("news") && this.#due.size === 1 && suspects.length === 0;
    this.#due.clear();
    this.#suspects.clear();
    const isChanged = !isAsked && this.#record?.changed(suspects) === true;
    if (isAsked || isChanged || isRetry) {
      // Where the events name only files that were read, the others need one look, at the end of the load.
      const isKnown = !isAsked && suspects.length > 0 && suspects.every((path) => this.#record?.files.has(path));
      const load = await this.#loadAtRest(isKnown || isOnlyNews ? new Set(suspects) : undefined);
      if (!load) this.#due.add("load");
      if (!load || this.closed) return false;
      this.#record = load.reader.record;
      this.#grace.accept(this.#record, load.error !== undefined);
      const mayPass = this.#record.isBusy || hasFailedCall(load);
      if (mayPass) this.#backoff.next(this.timing.persistent);
      else this.#backoff.reset();
      this.listeners.onLoad(load, !isAsked && !isChanged);
      // A store that has just failed is not asked again at once.
      if (hasFailedCall(load) && !this.#renewalBackoff.isWaiting) this.#renewalBackoff.next(this.timing.persistent);
      if (!this.listeners.heldBack()) this.#renewalBackoff.reset();
    }
    await this.#renewLastGood();
    if (isOnlyNews && before && this.#record?.isLike(before)) return true;
    // Even with nothing changed, a link or a folder may have been swapped for one with the same content.
    const hasNewFolders = this.#record && (await this.#follow(this.#record));
    // No event tells of a write before a new folder is watched, or of one under a name that did not matter until now.
    if ((hasNewFolders || isAsked || isChanged || isRetry) && this.#record?.changed()) this.hint();
    return true;
  }

  /** While an edit is refused, secrets are renewed against the last good files, so that the edit costs no service its login. */
  async #renewLastGood(): Promise<void> {
    const good = this.listeners.heldBack();
    const answers = good && this.leases.stillValid();
    if (!good || !answers || this.#renewalBackoff.isWaiting) return;
    const { record } = good.reader;
    const options = {
      canWait: true,
      signal: this.#stopped.signal,
      earlier: { files: record.files },
      onSlow: this.listeners.onSlow,
      leases: this.leases,
    };
    const load = await runLoad({ ...this.settings, disk: snapshotOf(record) }, options, answers);
    if (hasFailedCall(load)) this.#renewalBackoff.next(this.timing.persistent);
    else this.#renewalBackoff.reset();
    this.listeners.onRenewal(load);
  }

  async #loadAtRest(suspects: ReadonlySet<string> | undefined): Promise<Load | undefined> {
    for (let earlier = this.#record, isFirst = true; !this.closed; isFirst = false) {
      const load = await this.#loadOnce(earlier, isFirst ? suspects : undefined);
      if (!load) return undefined;
      const { record } = load.reader;
      earlier = record;
      let isStale = load.isUnsettled;
      // The grace is asked once more after a change, so that it sees a file which was gone come back.
      while (this.#grace.remaining(record) > 0 && !isStale) {
        await delay(10, undefined, { signal: this.#stopped.signal });
        isStale = record.changed();
      }
      if (!isStale) return load;
      await delay(this.timing.debounce, undefined, { signal: this.#stopped.signal });
    }
    return undefined;
  }

  /** `undefined` if a newer load has replaced it. */
  async #loadOnce(earlier?: DiskRecord, suspects?: ReadonlySet<string>): Promise<Load | undefined> {
    const current = { stop: new AbortController(), since: performance.now() };
    this.#current = current;
    try {
      const load = await runLoad(this.settings, {
        canWait: true,
        signal: current.stop.signal,
        earlier: earlier && { files: earlier.files, suspects, probes: suspects && earlier.probes },
        onSlow: this.listeners.onSlow,
        leases: this.leases,
        onStart: (record) => Object.assign(current, { record }),
      });
      this.#patience = Math.max(LEAST_PATIENCE, 2 * (performance.now() - current.since));
      return load;
    } catch (error) {
      if (current.stop.signal.aborted) return undefined;
      throw error;
    } finally {
      this.#current = undefined;
      this.#replacer = void clearTimeout(this.#replacer);
    }
  }

  /** On macOS a folder's watch starts late, and no event tells of a write before then. */
  #lookAgain(): void {
    for (const timer of this.#laterLooks) clearTimeout(timer);
    this.#laterLooks = this.closed ? [] : LATER_LOOKS.map((wait) => setTimeout(() => this.#look(), wait).unref());
  }

  #look(): void {
    const record = this.#running ? this.#current?.record : this.#record;
    if (this.#firstHint === undefined && !this.#due.has("look") && record?.changed()) this.hint();
  }

  /** Gives whether any folder is newly watched. */
  async #follow(record: DiskRecord): Promise<boolean> {
    if (this.closed) return false;
    if (this.timing.polling !== undefined) {
      this.#poll(true);
      return false;
    }
    const { opened, isBlind } = await this.#folders.follow(planFor(record, this.settings.cwd));
    this.#poll(isBlind || this.#hasFallenBack);
    if (opened > 0) this.#lookAgain();
    return opened > 0;
  }
}

const hasFailedCall = ({ error }: Load) => error?.issues.some(({ code }) => code === "source") === true;
