import { messageOf, Problem } from "../model/issues/finding.js";
import type { Issue } from "../model/issues/issue.js";
import type { Path } from "../model/path.js";
import { cached } from "../model/value.js";
import {
  andThen,
  type Eventually,
  isPromise,
  type Outcome,
  outcomeOf,
  USE_LOAD_CONFIG,
  unlessAborted,
} from "../model/waiting.js";

/** Gives the secret that a `${name:reference}` stands for. `signal` is aborted when the answer is no longer wanted. */
export type Resolver = (reference: string, options: { readonly signal: AbortSignal }) => string | PromiseLike<string>;

/** What each source and each reference has answered. It outlives a load that starts again. */
export type Answers = Map<unknown, Eventually<Outcome>>;

const SLOW_AFTER = 10_000;

export interface CallSettings {
  readonly resolvers: Readonly<Record<string, Resolver>>;
  readonly canWait: boolean;
  /** Gets a warning while the load is still waiting. */
  onSlow(warning: Issue): void;
}

/** Every call that one load makes to a source or a resolver. */
export class Calls {
  readonly #warned = new Set<string>();
  readonly #open = new Set<AbortController>();

  constructor(
    private readonly settings: CallSettings,
    private readonly answers: Answers,
    private readonly isOver: () => boolean,
  ) {}

  /** Throws a `Problem` if the resolver fails. It is asked once for each reference. */
  resolve(name: string, reference: string): Eventually<string> {
    const ask = (signal: AbortSignal) => this.settings.resolvers[name]?.(reference, { signal });
    const answer = this.ask(`${name}:${reference}`, "resolver", name, ask);
    return andThen(answer, (outcome) => {
      if (outcome.state === "done" && typeof outcome.value === "string") return outcome.value;
      const message = complaintAbout(`the resolver "${name}"`, outcome, "text", ` for "${reference}"`);
      throw new Problem("source", message, { thrown: outcome.state === "failed" });
    });
  }

  /** Makes a call, unless it has been made under this `id`. */
  ask(
    id: unknown,
    kind: string,
    name: string,
    work: (signal: AbortSignal) => unknown,
    timeout?: number,
  ): Eventually<Outcome> {
    return cached(this.answers, id, () => this.#call(kind, name, work, timeout));
  }

  #call(kind: string, name: string, work: (signal: AbortSignal) => unknown, timeout?: number): Eventually<Outcome> {
    const controller = new AbortController();
    if (this.isOver()) return { state: "failed", error: new Error("the load has ended") };
    const outcome = outcomeOf(() => unlessAborted(work(controller.signal), controller.signal), this.settings.canWait);
    if (!isPromise(outcome)) {
      if (outcome.state === "refused") controller.abort();
      return outcome;
    }
    const message = `the ${kind} "${name}" has not answered for ${SLOW_AFTER / 1000} s, and the load is still waiting`;
    const warn = () => this.#warnOnce({ code: "source", message, path: [], origin: { kind: "source", name } });
    const giveUp = () => controller.abort(new Error(`no answer within its timeout of ${timeout} ms`));
    const timers = [
      setTimeout(warn, SLOW_AFTER),
      timeout === undefined ? undefined : setTimeout(giveUp, Math.min(timeout, 2 ** 31 - 1)),
    ];
    this.#open.add(controller);
    return outcome.finally(() => {
      this.#open.delete(controller);
      for (const timer of timers) clearTimeout(timer);
    });
  }

  abort(reason?: unknown): void {
    for (const controller of this.#open) controller.abort(reason);
  }

  #warnOnce(warning: Issue): void {
    if (this.#warned.size < this.#warned.add(warning.message).size) this.settings.onSlow(warning);
  }
}

/** Why an outcome is of no use. `wanted` is what the call should have given. */
export function complaintAbout(who: string, outcome: Outcome, wanted: string, about = ""): string {
  if (outcome.state === "refused") return `${who} gives a promise, ${USE_LOAD_CONFIG}`;
  if (outcome.state === "done") return `${who} did not give ${wanted}${about}`;
  const cause: unknown = Object(outcome.error).cause;
  return `${who} failed${about}: ${messageOf(outcome.error)}${cause ? ` (${messageOf(cause)})` : ""}`;
}

/** Stands for a value that an offline check cannot know. */
export const UNCHECKED = Symbol("not checked");

export interface OutsideSettings extends CallSettings {
  readonly hasSources: boolean;
  /** Nothing outside is called, and variables that are not set are passed over. */
  readonly offline: boolean;
}

/** What one load has of sources and resolvers. A load that calls none does not load the code for calls. */
export class Outside {
  readonly resolverNames: readonly string[];
  readonly offline: boolean;
  readonly hasSources: boolean;
  /** The paths that an offline check has passed over. */
  readonly unchecked: Path[] = [];
  #calls: Calls | undefined;
  #closed = false;

  constructor(
    private readonly settings: OutsideSettings,
    private readonly answers: Answers,
  ) {
    this.resolverNames = Object.keys(settings.resolvers);
    this.offline = settings.offline;
    this.hasSources = settings.hasSources;
  }

  passOver(path: Path): void {
    this.unchecked.push(path);
  }

  get calls(): Calls {
    if (this.#calls) return this.#calls;
    this.#calls = new Calls(this.settings, this.answers, () => this.#closed);
    return this.#calls;
  }

  /** Throws a `Problem` if the resolver fails. */
  resolve(name: string, reference: string): Eventually<string> {
    if (this.offline) throw UNCHECKED;
    return this.calls.resolve(name, reference);
  }

  /** Tells what is still running that its answer is no longer wanted. */
  close(reason?: unknown): void {
    this.#closed = true;
    this.#calls?.abort(reason);
  }
}
