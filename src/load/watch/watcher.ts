import { resolve } from "node:path";
import { REAL_DISK } from "../../files/disk.js";
import type { Finding } from "../../model/issues/finding.js";
import type { Issue } from "../../model/issues/issue.js";
import type { Path } from "../../model/path.js";
import { once } from "../../model/value.js";
import { attempt } from "../../model/waiting.js";
import type { Load } from "../result.js";
import { asLogged, LOAD, loggedAs } from "../result.js";
import { settingsOf } from "../settings.js";
import { FilesRead } from "./files-read.js";
import { Leases } from "./leases.js";
import type { WatchOptions } from "./options.js";
import { Publisher } from "./publisher.js";
import { DEFAULT_POLLING, Reloader, type Timing } from "./reloader.js";

/** `restarts` says that the caller restarts its program at each change, so `restartRequired` does not apply. */
export async function startWatcher(options: WatchOptions, restarts = false) {
  // A watcher follows the disk, also under `inlay run`.
  const settings = { ...settingsOf(options), disk: REAL_DISK };
  const { signal } = options;
  signal?.throwIfAborted();
  let publisher: Publisher | undefined;
  const filesRead = new FilesRead(settings.secretsDirs);
  const timing = timingOf(options);
  const onExpired = (name: string) => {
    const message = `a secret of the resolver "${name}" has expired and could not be renewed, so the config holds one that has run out`;
    const finding: Finding = { code: "source", message, path: [], origin: { kind: "source", name } };
    publisher?.report(publisher.good.report().error([finding]));
  };
  const leases = new Leases(timing.persistent, () => reloader.renew(), onExpired);
  const onError = (error: unknown) => publisher?.report(error);
  const onSlow = (warning: Issue) => void attempt(() => settings.onWarning(warning), onError);
  const onLoad = (load: Load, isRetry: boolean) => {
    filesRead.note(load);
    publisher?.publish(load, isRetry);
    keepLeasesOf(load);
  };
  const onRenewal = (load: Load) => {
    publisher?.publishRenewal(load);
    keepLeasesOf(load);
  };
  const keepLeasesOf = (load: Load) => {
    if (publisher?.good === load) leases.publish(load.settings.calls.answers);
  };
  const heldBack = () => (publisher?.isHoldingBack ? publisher.good : undefined);
  const reloader: Reloader = new Reloader(settings, timing, { onLoad, onRenewal, heldBack, onSlow, onError }, leases);
  const stops: unknown[] = [];
  const close = once(async () => {
    signal?.removeEventListener("abort", close);
    leases.close();
    // One source that fails to stop must not keep the others open.
    await Promise.allSettled([
      reloader.close(signal?.reason),
      ...stops.map(async (stop) => typeof stop === "function" && stop()),
    ]);
  });

  try {
    signal?.addEventListener("abort", close);
    // Before the first load, so that no change during it is missed.
    for (const source of settings.offline ? [] : settings.sources)
      stops.push(source.watch?.(() => reloader.notify(), { persistent: options.persistent !== false }));
    const first = await reloader.load();
    filesRead.note(first);
    publisher = new Publisher(first, options, () => reloader.closed, restarts);
    leases.publish(first.settings.calls.answers);
    await reloader.start(first);
    signal?.throwIfAborted();
  } catch (error) {
    await close();
    throw error;
  }

  const current = publisher;
  const watcher = {
    get config() {
      return current.result.config;
    },
    get files() {
      return current.result.files;
    },
    get warnings() {
      return current.result.warnings;
    },
    get unchecked() {
      return current.result.unchecked;
    },
    explain: (path: string | Path) => current.result.explain(path),
    redacted: () => current.result.redacted(),
    redact: (text: string) => current.result.redact(current.previous?.redact(text) ?? text),
    exposed: () => current.result.exposed(),
    subscribe: current.subscribe.bind(current),
    async reads(file: string) {
      const path = resolve(settings.cwd, file);
      return filesRead.has(path, []) || filesRead.has(path, await reloader.catchUp());
    },
    reload() {
      leases.forget();
      return reloader.reload();
    },
    close,
    [Symbol.asyncDispose]: close,
  };
  Object.defineProperty(watcher, LOAD, { get: () => current.good });
  return loggedAs(watcher, () => ({ ...watcher, ...asLogged(current.result) }));
}

function timingOf({ debounce = 15, polling, persistent = true }: WatchOptions): Timing {
  // chokidar's own switch, which people set in containers.
  const wanted = polling ?? /^(?!0$|false$)./i.test(process.env.CHOKIDAR_USEPOLLING ?? "");
  return { debounce, persistent, polling: wanted === true ? DEFAULT_POLLING : wanted === false ? undefined : wanted };
}
