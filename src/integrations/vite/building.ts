import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import { type Live, startLive } from "./live.js";
import type { InlayOptions } from "./options.js";

const RETRY_AFTER = 1000;

/**
 * The config of a build. Under `vite build --watch`, the config's own watcher stays open between builds, since only it
 * knows of a file that may appear. It starts the next build by writing to a file that the bundler watches.
 */
export class Building {
  live: Live | undefined;
  #trigger: string | undefined;
  #retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly given: InlayOptions,
    private readonly vite: ResolvedConfig,
  ) {}

  async start(watchFile: (file: string) => void): Promise<Live> {
    await this.pause();
    const rebuild = () => this.#trigger && writeFileSync(this.#trigger, String(performance.now()));
    if (this.vite.build.watch && !this.#trigger) {
      this.#trigger = join(mkdtempSync(join(tmpdir(), "inlay-config-")), "changed");
      rebuild();
    }
    if (this.#trigger) watchFile(this.#trigger);
    const start = () => startLive(this.given, this.vite, { onChange: rebuild, onError: rebuild });
    // A config that is bad from the start has no watcher, so it is tried again until it is good.
    const retry = () => {
      this.#retry = setTimeout(
        () =>
          start().then(
            ({ watcher }) => watcher.close().then(rebuild),
            () => this.#retry && retry(),
          ),
        RETRY_AFTER,
      ).unref();
    };
    try {
      this.live = await start();
    } catch (error) {
      if (this.#trigger) retry();
      throw error;
    }
    this.live.module?.files.forEach(watchFile);
    return this.live;
  }

  /** The watcher still answers questions after this. */
  async pause(): Promise<void> {
    this.#retry = void clearTimeout(this.#retry);
    await this.live?.watcher.close();
  }

  async close(): Promise<void> {
    await this.pause();
    if (this.#trigger) rmSync(dirname(this.#trigger), { recursive: true, force: true });
    this.#trigger = undefined;
  }
}
