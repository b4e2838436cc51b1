import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { isNewIn } from "../../model/value.js";
import { listProcesses } from "./processes.js";
import type { Ending, Spawned } from "./spawn.js";
import { spawnProgram } from "./spawn.js";

/** What is still running this long after it was told to stop is killed. */
export const PATIENCE = 10_000;
/** After a signal that the whole group has had, such as Ctrl+C, it gets this long before it is told again. */
const GRACE = 2000;
const LOOK_EVERY = 25;

/** Each `inlay run` adds an id to this variable, by which it knows its program's processes. */
const MARK = "INLAY_PROGRAM";

/** A program, and all that it starts. */
export class Program {
  /** The processes that have been seen to be its own. A pid is dropped as soon as its process is gone. */
  #known: ReadonlySet<number>;
  #hasEnded = false;

  private constructor(
    private readonly spawned: Spawned,
    private readonly mark: string,
  ) {
    this.#known = new Set();
    void spawned.ended.then(() => {
      this.#hasEnded = true;
    });
  }

  static async start(command: readonly string[], env: NodeJS.ProcessEnv): Promise<Program> {
    const mark = randomUUID();
    return new Program(
      await spawnProgram(command, { ...env, [MARK]: [env[MARK], mark].filter(Boolean).join(" ") }),
      mark,
    );
  }

  get hasStarted(): boolean {
    return this.spawned.pid !== undefined;
  }

  /** The end of the program's own process. Others may outlive it. */
  get ended(): Promise<Ending> {
    return this.spawned.ended;
  }

  /** Passes a signal to the program's own process, which may want to end the others in its own way. */
  pass(signal: NodeJS.Signals): void {
    const { pid } = this.spawned;
    if (pid === undefined || this.#hasEnded) return;
    if (process.platform === "win32") this.#killOnWindows();
    else {
      // Its children are noted now, while it is still their parent.
      this.#members();
      send(pid, signal);
    }
  }

  /**
   * Ends every process, waits for them, and kills what is left after `PATIENCE`. With no `signal`, they have just had
   * one from the terminal. With `sparesDaemons`, one that has made a session of its own is meant to go on.
   */
  async stop(signal: NodeJS.Signals | undefined, sparesDaemons = false): Promise<void> {
    if (!this.hasStarted) return;
    if (process.platform === "win32") {
      if (!signal) await Promise.race([this.ended, delay(PATIENCE, undefined, { ref: false })]);
      this.#killOnWindows();
      await this.ended;
      return;
    }
    const start = performance.now();
    const told = new Set<number>();
    for (let left = this.#members(sparesDaemons); left.length > 0; left = this.#members(sparesDaemons)) {
      const waited = performance.now() - start;
      if (waited > PATIENCE + GRACE) break;
      // A process that starts later may be how the program cleans up, so it gets the same grace.
      const isDue = waited > GRACE ? signal !== undefined || this.#hasEnded : signal !== undefined && told.size === 0;
      for (const pid of left) {
        if (waited > PATIENCE) send(pid, "SIGKILL");
        else if (isDue && isNewIn(told, pid)) send(pid, signal ?? "SIGTERM");
      }
      await delay(LOOK_EVERY);
    }
    await this.ended;
  }

  #members(sparesDaemons = false): number[] {
    const all = listProcesses();
    const root = this.#hasEnded ? undefined : this.spawned.pid;
    const members = new Set(
      all.filter((one) => one.pid === root || this.#known.has(one.pid) || one.has(this.mark)).map(({ pid }) => pid),
    );
    // A set's loop also visits what is added during it.
    for (const parent of members) for (const one of all) if (one.parent === parent) members.add(one.pid);
    this.#known = members;
    const session = all.find(({ pid }) => pid === process.pid)?.session;
    return all
      .filter((one) => members.has(one.pid) && (!sparesDaemons || one.session === session))
      .map(({ pid }) => pid);
  }

  /** Windows has no signal that a program could take its time over. */
  #killOnWindows(): void {
    const { pid } = this.spawned;
    if (pid === undefined || this.#hasEnded) return;
    spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"], { stdio: "ignore", windowsHide: true });
    send(pid, "SIGKILL");
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended meanwhile, or it is another user's.
  }
}
