import type { Answers, LeaseCache } from "../../layers/calls.js";
import { propertyOf } from "../../model/value.js";
import { andThen, type Eventually, LONGEST_TIMER, type Outcome } from "../../model/waiting.js";

/** An answer that has to be asked for again: a secret with `expiresIn`, or one that is missing. */
interface Lease {
  readonly name: string;
  readonly outcome: Outcome;
  /** In milliseconds. For a missing secret, it says how soon to look again. */
  readonly length: number;
  /** A missing secret has none. */
  readonly expiresAt: number | undefined;
  readonly renewAt: number;
  /** `renewAt` has come, or `reload()` was called. It stays so until the store answers. */
  isDue: boolean;
}

/** A secret that has been missing from the start is asked for ever more rarely, between these two. */
const SOONEST_LOOK = 1000;
const RAREST_LOOK = 300_000;

/** Keeps resolvers' answers that have an `expiresIn`, so that a reload does not issue new credentials, and renews them. */
export class Leases implements LeaseCache {
  readonly #held = new Map<string, Lease>();
  /** The length of the last real lease of each secret, which says how often to look while it is missing. */
  readonly #lengths = new Map<string, number>();
  /** The answers that the published config stands on. Only these are renewed. */
  #published: Answers = new Map();
  #publishedLeases = new Set<Lease>();
  /** Those leases, until they are reported to have run out. */
  #running: Lease[] = [];
  #timer: NodeJS.Timeout | undefined;
  #firesAt = Number.POSITIVE_INFINITY;
  #isClosed = false;

  constructor(
    private readonly persistent: boolean,
    private readonly onDue: () => void,
    private readonly onExpired: (resolver: string) => void,
  ) {}

  through(id: string, name: string, read: (timeout?: number) => Eventually<Outcome>): Eventually<Outcome> {
    const asked = Date.now();
    const held = this.#held.get(id);
    if (held?.expiresAt !== undefined && !held.isDue && asked < held.renewAt) return held.outcome;
    return andThen(read(held && patienceFor(held, asked)), (outcome) => {
      if (outcome.state === "done") this.#hold(id, name, outcome, asked);
      return outcome;
    });
  }

  /** Says which answers the published config stands on. The others are let go. */
  publish(answers: Answers): void {
    for (const store of [this.#held, this.#lengths])
      for (const id of store.keys()) if (!answers.has(id)) store.delete(id);
    this.#published = answers;
    this.#running = [...this.#held.values()];
    this.#publishedLeases = new Set(this.#running);
    this.#schedule();
  }

  /**
   * For a load of the last good files: the published config's answers, less those that are due or have been renewed.
   * `undefined` if there are none of those, so that such a load would bring nothing new.
   */
  stillValid(): Answers | undefined {
    const isValid = ([id]: [unknown, unknown]) => {
      const held = typeof id === "string" ? this.#held.get(id) : undefined;
      return !held || (!held.isDue && this.#publishedLeases.has(held));
    };
    const valid = new Map([...this.#published].filter(isValid));
    return valid.size < this.#published.size ? valid : undefined;
  }

  /** Makes the next load read every secret again. */
  forget(): void {
    for (const lease of this.#held.values()) lease.isDue = true;
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  #hold(id: string, name: string, outcome: Outcome & { readonly state: "done" }, asked: number): void {
    const expiresIn = propertyOf(outcome.value, "expiresIn");
    const isMissing = outcome.value === undefined;
    if (typeof expiresIn === "number" && expiresIn > 0) this.#lengths.set(id, expiresIn);
    else if (!isMissing) {
      this.#held.delete(id);
      return;
    }
    const doubled = 2 * (this.#held.get(id)?.length ?? SOONEST_LOOK / 2);
    const known = this.#lengths.get(id);
    const length = isMissing || known === undefined ? Math.min(known ?? doubled, RAREST_LOOK) : known;
    // The jitter keeps a fleet that started together from renewing together.
    const renewAt = Date.now() + length * (0.6 + 0.1 * Math.random());
    this.#held.set(id, {
      name,
      outcome,
      length,
      expiresAt: isMissing ? undefined : asked + length,
      renewAt,
      isDue: false,
    });
    if (this.#published.has(id) && renewAt < this.#firesAt) this.#fireAt(renewAt);
  }

  /** Those that are due have been asked for. If that fails, the reloader tries again by itself. */
  #awaitingRenewal(): Lease[] {
    return [...this.#held].flatMap(([id, lease]) => (this.#published.has(id) && !lease.isDue ? lease : []));
  }

  #schedule(): void {
    const times = [
      ...this.#awaitingRenewal().map(({ renewAt }) => renewAt),
      ...this.#running.flatMap(({ expiresAt }) => expiresAt ?? []),
    ];
    this.#fireAt(times.reduce((soonest, time) => Math.min(soonest, time), Number.POSITIVE_INFINITY));
  }

  /** A time that is too far off for a timer makes it fire early, and it is then set again. */
  #fireAt(time: number): void {
    clearTimeout(this.#timer);
    this.#firesAt = time;
    if (this.#isClosed || time === Number.POSITIVE_INFINITY) return;
    this.#timer = setTimeout(() => this.#fire(), Math.min(Math.max(1, time - Date.now()), LONGEST_TIMER));
    if (!this.persistent) this.#timer.unref();
  }

  #fire(): void {
    const now = Date.now();
    const hasExpired = ({ expiresAt }: Lease) => expiresAt !== undefined && expiresAt <= now;
    const due = this.#awaitingRenewal().filter(({ renewAt }) => renewAt <= now);
    const expired = this.#running.filter(hasExpired);
    for (const lease of due) lease.isDue = true;
    this.#running = this.#running.filter((lease) => !hasExpired(lease));
    this.#schedule();
    if (due.length > 0) this.onDue();
    for (const name of new Set(expired.map((lease) => lease.name))) this.onExpired(name);
  }
}

/**
 * How many milliseconds a renewal may take. Half of what is left of the lease leaves time for another try. A short lease
 * gives it a third of its length, and one that has run out all of it, so that a slow store still gets through.
 */
function patienceFor({ length, expiresAt }: Lease, now: number): number {
  if (expiresAt === undefined) return Math.max(length, 10_000);
  const left = expiresAt - now;
  return Math.ceil(left > 0 ? Math.max(left / 2, Math.min(length / 3, 10_000)) : Math.min(length, 60_000));
}
