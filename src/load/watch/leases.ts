import type { Answers, LeaseCache } from "../../layers/calls.js";
import { andThen, type Eventually, type Outcome } from "../../model/waiting.js";

interface Lease {
  readonly name: string;
  readonly outcome: Outcome;
  readonly expiresAt: number;
  renewAt: number;
}

/** A timer cannot wait longer. It fires early then, and is set again. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Keeps resolvers' answers that have an `expiresIn`, so that a reload does not issue new credentials, and renews them. */
export class Leases implements LeaseCache {
  readonly #held = new Map<string, Lease>();
  /** Those of the published config, until they are reported to have run out. */
  #published: Lease[] = [];
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(
    private readonly persistent: boolean,
    private readonly onDue: () => void,
    private readonly onExpired: (resolver: string) => void,
  ) {}

  through(id: string, name: string, read: () => Eventually<Outcome>): Eventually<Outcome> {
    const asked = Date.now();
    const held = this.#held.get(id);
    if (held && asked < held.renewAt) return held.outcome;
    return andThen(read(), (outcome) => {
      if (outcome.state !== "done") return outcome;
      const expiresIn: unknown = Object(outcome.value).expiresIn;
      // The jitter keeps a fleet that started together from renewing together.
      const share = 0.6 + 0.1 * Math.random();
      if (typeof expiresIn !== "number" || !(expiresIn > 0)) this.#held.delete(id);
      else this.#held.set(id, { name, outcome, expiresAt: asked + expiresIn, renewAt: Date.now() + expiresIn * share });
      this.#schedule();
      return outcome;
    });
  }

  /** Says which answers the published config stands on. The others are let go. */
  publish(answers: Answers): void {
    for (const id of this.#held.keys()) if (!answers.has(id)) this.#held.delete(id);
    this.#published = [...this.#held.values()];
    this.#schedule();
  }

  /** Makes the next load read every secret again. */
  forget(): void {
    for (const lease of this.#held.values()) lease.renewAt = 0;
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  /** A `renewAt` of 0 is a renewal that has been asked for. If that fails, the reloader tries again by itself. */
  #schedule(): void {
    clearTimeout(this.#timer);
    const renewals = [...this.#held.values()].map(({ renewAt }) => renewAt).filter(Boolean);
    const next = Math.min(...renewals, ...this.#published.map(({ expiresAt }) => expiresAt));
    if (this.#isClosed || next === Number.POSITIVE_INFINITY) return;
    this.#timer = setTimeout(() => this.#fire(), Math.min(Math.max(1, next - Date.now()), LONGEST_TIMER));
    if (!this.persistent) this.#timer.unref();
  }

  #fire(): void {
    const now = Date.now();
    const due = [...this.#held.values()].filter(({ renewAt }) => renewAt > 0 && renewAt <= now);
    const expired = this.#published.filter(({ expiresAt }) => expiresAt <= now);
    for (const lease of due) lease.renewAt = 0;
    this.#published = this.#published.filter(({ expiresAt }) => expiresAt > now);
    this.#schedule();
    if (due.length > 0) this.onDue();
    for (const name of new Set(expired.map((lease) => lease.name))) this.onExpired(name);
  }
}
