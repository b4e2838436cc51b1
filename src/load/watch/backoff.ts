const FIRST_WAIT = 100;
const LONGEST_WAIT = 30_000;

/** Tries again after ever longer waits. Each is shortened at random, so that many machines do not all come at once. */
export class Backoff {
  #failures = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly retry: () => void) {}

  next(persistent: boolean): void {
    clearTimeout(this.#timer);
    const longest = Math.min(FIRST_WAIT * 2 ** this.#failures++, LONGEST_WAIT);
    this.#timer = setTimeout(this.retry, longest * (0.5 + Math.random() / 2));
    if (!persistent) this.#timer.unref();
  }

  reset(): void {
    clearTimeout(this.#timer);
    this.#failures = 0;
  }
}
