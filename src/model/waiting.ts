// One pipeline serves `loadConfig` and `loadConfigSync`: a step gives its result at once if it can, and a promise only
// if something that it needs is one.

export type Eventually<T> = T | Promise<T>;

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null && typeof (value as { then?: unknown }).then === "function";
}

/** Continues at once with a plain value, and later with a promise. */
export function andThen<T, R>(value: Eventually<T>, next: (value: T) => Eventually<R>): Eventually<R> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}

/** `Promise.all` that gives no promise unless it is given one. */
export function all<T>(values: readonly Eventually<T>[]): Eventually<T[]> {
  // With no promise among them, all are plain values.
  return values.some(isPromise) ? Promise.all(values) : (values as T[]);
}

/** `all` over a mapped list. If `map` throws, the promises that it gave before are not left to reject unheard. */
export function mapAll<T, R>(items: readonly T[], map: (item: T, index: number) => Eventually<R>): Eventually<R[]> {
  const results: Eventually<R>[] = [];
  try {
    for (let index = 0; index < items.length; index++) results.push(map(items[index] as T, index));
  } catch (error) {
    results.forEach(abandon);
    throw error;
  }
  return all(results);
}

/** Lets go of what may be a promise, so that its failure is not an unhandled rejection. */
export function abandon(value: unknown): void {
  if (isPromise(value)) Promise.resolve(value).catch(() => {});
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

/** Rejects with the signal's reason as soon as it is aborted, whatever becomes of `value`. */
export function unlessAborted<T>(value: Eventually<T>, signal: AbortSignal | undefined): Eventually<T> {
  if (!signal || !isPromise(value)) return value;
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    Promise.resolve(value)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", abort));
  });
}

/** How a call of the user's code ended. */
export type Outcome =
  | { readonly state: "done"; readonly value: unknown }
  | { readonly state: "failed"; readonly error: unknown }
  /** It gave a promise in a synchronous load. */
  | { readonly state: "refused" };

export function outcomeOf(work: () => unknown, canWait: boolean): Eventually<Outcome> {
  return attempt<Outcome>(
    () => {
      const result = work();
      if (canWait || !isPromise(result)) return andThen(result, (value) => ({ state: "done", value }));
      abandon(result);
      return { state: "refused" };
    },
    (error) => ({ state: "failed", error }),
  );
}

/** Blocks the thread, for a synchronous load that has to wait for the disk. */
export function pauseFor(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Work that reads like an async function, with `yield* wait(x)` for `await x`. */
export type Steps<T> = Generator<PromiseLike<unknown>, T, unknown>;

export function* wait<T>(value: Eventually<T>): Steps<T> {
  // `runSteps` hands back what the promise gave.
  return isPromise(value) ? ((yield value) as T) : value;
}

export function runSteps<T>(steps: Steps<T>, next = steps.next()): Eventually<T> {
  if (next.done) return next.value;
  return Promise.resolve(next.value).then(
    (value) => runSteps(steps, steps.next(value)),
    (error) => runSteps(steps, steps.throw(error)),
  );
}

/** A timer cannot wait for more milliseconds than this. */
export const LONGEST_TIMER = 2 ** 31 - 1;
