import { setTimeout as delay } from "node:timers/promises";
import { within } from "./connections.js";
import type { Answer, Gateway } from "./gateway.js";
import type { Keys } from "./keys.js";
import type { EtcdSettings } from "./options.js";

const FIRST_WAIT = 100;
const LONGEST_WAIT = 10_000;

interface Message extends Answer {
  readonly created?: boolean;
  readonly canceled?: boolean;
  readonly compact_revision?: string;
  readonly events?: readonly unknown[];
}

export interface WatchListeners {
  onChange(): void;
  /** Changes after this revision will be told. Nothing is known of those before it. */
  onStart(revision: bigint): void;
  /** No member will keep a watch. This is told after each round of trying. */
  onOutage(): void;
}

/** A time that is up to half shorter, so that many machines do not all come at once. */
const jittered = (time: number) => time * (0.5 + Math.random() / 2);

/** Keeps one watch open on some member, until `signal` is aborted. */
export class Watch {
  /** Every change up to here has been told. */
  #revision: bigint | undefined;
  #failures = 0;
  #isOut = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly keys: Keys,
    private readonly settings: Pick<EtcdSettings, "endpoints" | "timeout"> & { readonly persistent: boolean },
    private readonly listeners: WatchListeners,
  ) {}

  async run(signal: AbortSignal): Promise<void> {
    const members = this.settings.endpoints.length;
    while (!signal.aborted) {
      const { endpoint } = this.gateway;
      await this.#follow(endpoint, signal).catch(() => this.gateway.leave(endpoint));
      if (signal.aborted) return;
      const rounds = Math.floor(this.#failures++ / members);
      if (rounds > 0 && this.#failures % members === 0) {
        this.#isOut = true;
        this.listeners.onOutage();
      }
      const wait = Math.min(FIRST_WAIT * 2 ** rounds, LONGEST_WAIT) / members;
      await delay(jittered(wait), undefined, { signal, ref: this.settings.persistent }).catch(() => {});
    }
  }

  /** Resolves if the watch has to be made again, and rejects if that should be on another member. */
  #follow(endpoint: string, outer: AbortSignal): Promise<void> {
    return within(this.settings.timeout, outer, async (signal, stopClock) => {
      // With this header, a member that has lost its leader ends the watch.
      const headers = { ...(await this.gateway.headers(endpoint)), "grpc-metadata-hasleader": "true" };
      const from = this.#revision === undefined ? {} : { start_revision: String(this.#revision + 1n) };
      const request = { create_request: { ...this.keys.range, ...from } };
      const response = await this.gateway.connections.post(`${endpoint}/v3/watch`, request, headers, signal);
      if (!this.settings.persistent) response.socket.unref();
      const messages = messagesIn(response);
      const { value: first } = await messages.next();
      if (!first) throw new Error("the watch was not made");
      if (!this.#take(first, endpoint)) return;
      stopClock();
      const listen = async () => {
        for await (const message of messages) if (!this.#take(message, endpoint)) return;
        throw new Error("the watch has ended");
      };
      await Promise.race([listen(), this.#check(endpoint, signal)]);
    });
  }

  /** Gives whether the watch goes on. One that is cancelled stays open, and says nothing more. */
  #take({ header, created, canceled, compact_revision, events }: Message, endpoint: string): boolean {
    if (canceled || compact_revision) {
      // An expired token is reported as a lack of permission.
      if (compact_revision) this.#revision = undefined;
      else this.gateway.forgetToken();
      return false;
    }
    const revision = BigInt(header.revision);
    if (created && this.#revision !== undefined && revision < this.#revision) {
      // The member lags, or the cluster has been restored from a backup.
      this.#revision = undefined;
      this.#isOut = true;
      return false;
    }
    if (created && this.#revision === undefined) {
      this.#revision = revision;
      this.listeners.onStart(revision);
    }
    if (events) [this.#revision, this.#failures] = [revision, 0];
    if (events || this.#isOut) {
      this.#isOut = false;
      this.gateway.prefer(endpoint);
      this.listeners.onChange();
    }
    return true;
  }

  /** A quiet watch looks just like a dead one, so this asks now and then whether it has missed anything. */
  async #check(endpoint: string, signal: AbortSignal): Promise<void> {
    for (;;) {
      const since = this.#revision ?? 0n;
      await delay(jittered(this.settings.timeout), undefined, { signal, ref: this.settings.persistent });
      if (this.#revision !== since) continue;
      const now = await this.keys.unchanged(endpoint, since, signal);
      if (this.#revision !== since) continue;
      if (now === undefined) return;
      this.#revision = now;
      this.#failures = 0;
    }
  }
}

/** A watch is lines of JSON, and a line can span chunks. */
async function* messagesIn(chunks: AsyncIterable<string>): AsyncGenerator<Message, undefined> {
  let rest = "";
  for await (const chunk of chunks) {
    const lines = chunk.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    for (const line of lines.filter((one) => one.trim())) {
      const { result } = JSON.parse(line);
      if (!result) throw new Error("the member has ended the watch");
      yield result;
    }
  }
}
