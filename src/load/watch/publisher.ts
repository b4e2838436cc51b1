import { messageOf } from "../../model/issues/finding.js";
import type { ConfigError } from "../../model/issues/issue.js";
import { type Path, toPath, valueAt } from "../../model/path.js";
import { attempt } from "../../model/waiting.js";
import type { LoadResult } from "../options.js";
import { type Load, loggedAs } from "../result.js";
import { changesBetween, lostMainFiles, refusedChanges } from "./changes.js";
import { differences, isSame } from "./differences.js";
import type { WatchOptions } from "./options.js";

interface Subscription {
  readonly path: Path;
  readonly listener: (value: unknown, previous: unknown) => unknown;
}

const idOf = ({ issues }: ConfigError) => JSON.stringify(issues.map(({ code, path, origin }) => [code, path, origin]));

/** Holds the last good config, and tells the listeners of each new one. */
export class Publisher {
  result: LoadResult;
  good: Load;
  /** The result before this one. Its secrets may still turn up in a log after a rotation. */
  previous: LoadResult | undefined;
  /** Tells the failure of the last load from others. */
  #failure: string | undefined;
  #renewalFailure: string | undefined;
  #announced = new Set<string>();
  readonly #subscriptions = new Set<Subscription>();

  constructor(
    first: Load,
    private readonly options: WatchOptions,
    private readonly isClosed: () => boolean,
    private readonly restarts: boolean,
  ) {
    this.#announce(first);
    this.result = first.result();
    this.good = first;
  }

  subscribe(path: string | Path, listener: Subscription["listener"]): () => void {
    const subscription = { path: toPath(path), listener };
    this.#subscriptions.add(subscription);
    return () => void this.#subscriptions.delete(subscription);
  }

  /** Whether the last load was refused, so that the config is older than the files. */
  get isHoldingBack(): boolean {
    return this.#failure !== undefined;
  }

  /** A retry that fails as the load before it did is not reported again. */
  publish(load: Load, isRetry: boolean): void {
    this.#announce(load);
    const { error, paths } = this.#judge(load);
    const failure = error && idOf(error);
    const isRepeat = isRetry && failure === this.#failure;
    const hadFailed = this.isHoldingBack;
    this.#failure = failure;
    if (!error) this.#accept(load, paths, hadFailed);
    else if (!isRepeat) this.report(error);
  }

  /** Publishes renewed secrets with the last good files. The edit that was refused is still refused, so this is no recovery. */
  publishRenewal(load: Load): void {
    const { error, paths } = this.#judge(load);
    const failure = error && idOf(error);
    const isRepeat = failure === this.#failure || failure === this.#renewalFailure;
    this.#renewalFailure = failure;
    if (!error) this.#accept(load, paths, false);
    else if (!isRepeat) this.report(error);
  }

  /** Why a load cannot be published, or else the paths at which it differs from the last good one. */
  #judge(load: Load): { error: ConfigError | undefined; paths: Path[] } {
    const lost = lostMainFiles(this.good, load);
    const paths = load.error || lost.length > 0 ? [] : differences(this.good.config, load.config);
    const refused = paths.length > 0 && !this.restarts ? refusedChanges(this.good, load, paths) : lost;
    return { error: refused.length > 0 ? load.report().error(refused) : load.error, paths };
  }

  #accept(load: Load, paths: readonly Path[], isRecovery: boolean): void {
    const changes = changesBetween(this.good, load, paths);
    const { config: previous, redacted: redactedBefore } = this.result;
    // An equal config keeps its identity, but its files and lines may have moved.
    const config = changes.length > 0 ? load.config : previous;
    if (changes.length > 0) this.previous = this.result;
    this.result = load.result(config);
    this.good = load;
    if (isRecovery) this.#call(() => this.options.onRecover?.());
    if (changes.length === 0) return;

    const { redacted } = this.result;
    const shown = () => ({ config: redacted(), previous: redactedBefore(), changes });
    const event = loggedAs({ config, previous, changes }, shown);
    this.#call(() => this.options.onChange?.(event));
    for (const subscription of [...this.#subscriptions]) {
      const now = valueAt(config, subscription.path);
      const before = valueAt(previous, subscription.path);
      if (this.#subscriptions.has(subscription) && !isSame(before, now))
        this.#call(() => subscription.listener(now, before));
    }
  }

  report(thrown: unknown): void {
    if (this.isClosed()) return;
    const error = thrown instanceof Error ? thrown : new Error(messageOf(thrown), { cause: thrown });
    const warn = (reason: unknown) => process.emitWarning(messageOf(reason), "ConfigWarning");
    void attempt(() => (this.options.onError ? this.options.onError(error) : warn(error)), warn);
  }

  /** A listener is not waited for, so it may itself wait for a reload or for closing. */
  #call(listener: () => unknown): void {
    if (!this.isClosed()) void attempt(listener, (thrown) => this.report(thrown));
  }

  /** A warning is given once, not again on every reload while it lasts. */
  #announce({ warnings, error, settings }: Load): void {
    const ids = warnings.map(({ code, message, path, origin }) =>
      JSON.stringify([code, message, path, origin.file, origin.name]),
    );
    for (const [index, warning] of warnings.entries()) {
      if (!this.#announced.has(ids[index] ?? "")) this.#call(() => settings.onWarning(warning));
    }
    this.#announced = new Set(error ? [...this.#announced, ...ids] : ids);
  }
}
