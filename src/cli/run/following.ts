import type { ConfigWatcher, LoadOptions } from "../../index.js";
import { Inspection, Setup, watchForRestarts } from "../../inspection/index.js";
import { messageOf } from "../../model/issues/finding.js";
import { ConfigError } from "../../model/issues/issue.js";
import { how } from "../lifetime.js";
import { printProblem, printWarnings } from "../terminal.js";

const LOOK_EVERY = 250;
const KEEPS_RUNNING = "The program keeps running with the last good config.";

/** A config that is kept current, also across changes of the options module. */
export class Following {
  #setup: Setup;
  #current: { readonly watcher: ConfigWatcher; readonly options: LoadOptions } | undefined;
  /** Set while the newest options cannot be used. It says whether anything has changed since they failed. */
  #mayBeMended: (() => boolean) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;
  /** What an options module does to the variables must not pile up from run to run. */
  readonly #env = { ...process.env };

  constructor(
    setup: Setup,
    private readonly onChange: () => void,
  ) {
    this.#setup = setup;
  }

  /** Throws if the first load fails. */
  async start(): Promise<void> {
    await this.#watch();
    // A package does not run again, so what it did has to stay.
    if ((await this.#setup.packages()).length > 0) Object.assign(this.#env, process.env);
    this.#lookLater();
  }

  get inspection(): Inspection {
    if (!this.#current) throw new TypeError("expected a load");
    return Inspection.ofWatcher(this.#current.watcher, this.#current.options);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#current?.watcher.close();
  }

  async #watch(): Promise<void> {
    const options = await this.#setup.becomeProgram();
    const isCurrent = () => this.#current?.options === options && !this.#mayBeMended;
    const watcher = await watchForRestarts({
      ...options,
      onWarning: (warning) => printWarnings([warning], options.cwd ?? ""),
      onError: (error) => isCurrent() && printProblem(`${error.message.trimEnd()}\n${KEEPS_RUNNING}`),
      onChange: () => isCurrent() && this.onChange(),
    });
    await this.#current?.watcher.close();
    this.#current = { watcher, options };
    if (this.#isClosed) await watcher.close();
  }

  #lookLater(): void {
    if (!this.#isClosed) this.#timer = setTimeout(() => this.#look().finally(() => this.#lookLater()), LOOK_EVERY);
  }

  async #look(): Promise<void> {
    if (!this.#setup.isStale() && !this.#mayBeMended?.()) return;
    this.#setup = new Setup(this.#setup.recipe, how, { env: this.#env });
    try {
      await this.#watch();
      this.#mayBeMended = undefined;
      this.onChange();
    } catch (error) {
      printProblem(`${messageOf(error).trimEnd()}\n${KEEPS_RUNNING}`);
      // The new options may be good, and wait for a change of the config.
      const failed = error instanceof ConfigError ? await this.#setup.inspect({ offline: true }) : undefined;
      this.#mayBeMended = () => failed?.isStale() === true;
    }
  }
}
