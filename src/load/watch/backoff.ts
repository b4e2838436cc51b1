const FIRST_WAIT = 100;
const LONGEST_WAIT = 30_000;

/** Tries again after ever longer waits. Each is shortened at random, so that many machines do not all come at once. */
export class Backoff {
  #waits = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly retry: () => void) {}

  /** Only a wait that has run out makes the next one longer: many failures in a moment do not make a long outage. */
  next(persistent: boolean): void {
    clearTimeout(this.#timer);
    const longest = Math.min(FIRST_WAIT * 2 ** this.#waits, LONGEST_WAIT);
    const retry = () => {
      this.#waits++;
      this.#timer = undefined;
      this.retry();
    };
    this.#timer = setTimeout(retry, longest * (0.5 + Math.random() / 2));
    if (!persistent) this.#timer.unref();
  }

  get isWaiting(): boolean {
    return this.#timer !== undefined;
  }

  reset(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#waits = 0;
  }
}
