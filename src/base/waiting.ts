/*
 * The pipeline is synchronous. A step that needs a promise's value throws `Pending`; `settle` waits for it and runs
 * the steps again, and this time the value is at hand. Files are read and parsed once across those runs.
 */

export type Eventually<T> = T | Promise<T>;

export class Pending {
  constructor(readonly done: Promise<unknown>) {}
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null && typeof Reflect.get(value, "then") === "function";
}

/** Continues at once with a plain value, and later with a promise. */
export function andThen<T, R>(value: Eventually<T>, next: (value: T) => Eventually<R>): Eventually<R> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}

/** `try` and `catch` for work that may or may not give a promise. */
export function attempt<T>(work: () => Eventually<T>, recover: (error: unknown) => Eventually<T>): Eventually<T> {
  try {
    const result = work();
    return isPromise(result) ? Promise.resolve(result).catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}

let settling = 0;

/** Runs `steps` until they finish without `Pending`. */
export function settle<T>(steps: () => Eventually<T>): Eventually<T> {
  settling++;
  try {
    return steps();
  } catch (signal) {
    if (signal instanceof Pending) return signal.done.then(() => settle(steps));
    throw signal;
  } finally {
    settling--;
  }
}

/** Whether a `Pending` that is thrown now will be caught. */
export function isSettling(): boolean {
  return settling > 0;
}

export type Outcome =
  | { readonly state: "done"; readonly value: unknown }
  | { readonly state: "failed"; readonly error: unknown }
  /** The work gave a promise in a synchronous load. */
  | { readonly state: "refused" };

export const USE_LOAD_CONFIG = "which loadConfigSync cannot wait for; use loadConfig";

/** Remembers, for one load, how each piece of user code ended. */
export class Waiter {
  readonly #outcomes = new Map<unknown, Outcome | Pending>();

  constructor(readonly canWait: boolean) {}

  /** Starts `work` unless it has been started under `key`. */
  start(key: unknown, work: () => unknown): Outcome | Pending {
    const outcome = this.#outcomes.get(key) ?? this.#run(key, work);
    this.#outcomes.set(key, outcome);
    return outcome;
  }

  /** How `work` ended. Throws `Pending` until it has. */
  outcome(key: unknown, work: () => unknown): Outcome {
    const outcome = this.start(key, work);
    if (outcome instanceof Pending) throw outcome;
    return outcome;
  }

  #run(key: unknown, work: () => unknown): Outcome | Pending {
    try {
      const value = work();
      if (!isPromise(value)) return { state: "done", value };
      const done = Promise.resolve(value).then(
        (value) => this.#outcomes.set(key, { state: "done", value }),
        (error: unknown) => this.#outcomes.set(key, { state: "failed", error }),
      );
      return this.canWait ? new Pending(done) : { state: "refused" };
    } catch (error) {
      return { state: "failed", error };
    }
  }
}
