import { cannotWait, messageOf, Problem } from "../model/issues/finding.js";
import type { Issue } from "../model/issues/issue.js";
import { cached, isNewIn, propertyOf } from "../model/value.js";
import { type Eventually, isPromise, LONGEST_TIMER, type Outcome, outcomeOf, unlessAborted } from "../model/waiting.js";

/** What each source and each reference has answered. It outlives a load that starts again. */
export type Answers = Map<unknown, Eventually<Outcome>>;

/** What a watcher keeps of resolvers' answers from one load to the next. */
export interface LeaseCache {
  /** Gives the answer that is kept under `id` if it still holds, and else calls `read`, with a timeout if it renews one. */
  through(id: string, name: string, read: (timeout?: number) => Eventually<Outcome>): Eventually<Outcome>;
}

/** One call of a source or a resolver. */
export interface Call {
  /** Calls with one id are made once in a load. */
  readonly id: unknown;
  readonly kind: "source" | "resolver";
  readonly name: string;
  /** In milliseconds. With none, or 0, the call may take any time. */
  readonly timeout: number | undefined;
  /** Its answer may have a lease. */
  readonly mayLease?: boolean;
  work(signal: AbortSignal): unknown;
}

const SLOW_AFTER = 10_000;

/** Every call that one load makes to a source or a resolver. */
export class Calls {
  /** What resolvers have given. */
  readonly secrets = new Set<string>();
  /** All the fields of their secrets, also those that no value reads. */
  readonly unread = new Set<string>();
  readonly #warned = new Set<string>();
  readonly #open = new Set<AbortController>();
  #isOver = false;

  /** `onSlow` gets a warning while the load is still waiting. */
  constructor(
    private readonly canWait: boolean,
    readonly answers: Answers,
    private readonly onSlow: (warning: Issue) => void,
    private readonly stalled: AbortSignal | undefined,
    private readonly leases: LeaseCache | undefined,
  ) {}

  /** Makes a call, unless it has been made under its id. */
  ask(call: Call): Eventually<Outcome> {
    const { id, name, timeout, mayLease } = call;
    const start = (bound?: number) =>
      this.#start(call, Math.min(timeout || Number.POSITIVE_INFINITY, bound ?? Number.POSITIVE_INFINITY));
    return cached(this.answers, id, () =>
      this.leases && mayLease ? this.leases.through(String(id), name, start) : start(),
    );
  }

  #start({ kind, name, work }: Call, timeout: number): Eventually<Outcome> {
    if (this.#isOver) return { state: "failed", error: new Error("the load has ended") };
    const controller = new AbortController();
    const call = () => unlessAborted(unlessAborted(work(controller.signal), controller.signal), this.stalled);
    const outcome = outcomeOf(call, this.canWait);
    if (!isPromise(outcome)) {
      if (outcome.state === "refused") controller.abort();
      return outcome;
    }
    const message = `the ${kind} "${name}" has not answered for ${SLOW_AFTER / 1000} s, and the load is still waiting`;
    const warning: Issue = { code: "source", message, path: [], origin: { kind: "source", name } };
    const giveUp = () => controller.abort(new Error(`no answer within its timeout of ${timeout} ms`));
    const timers = [
      setTimeout(() => isNewIn(this.#warned, message) && this.onSlow(warning), SLOW_AFTER),
      Number.isFinite(timeout) ? setTimeout(giveUp, Math.min(timeout, LONGEST_TIMER)) : undefined,
    ];
    this.#open.add(controller);
    return outcome.finally(() => {
      this.#open.delete(controller);
      for (const timer of timers) clearTimeout(timer);
    });
  }

  /** Tells what is still running that its answer is no longer wanted. */
  close(reason?: unknown): void {
    this.#isOver = true;
    for (const controller of this.#open) controller.abort(reason);
  }
}

/** Why an outcome is of no use. `wanted` is what the call should have given, and `reference` what a resolver was asked for. */
export function complaintAbout(who: string, outcome: Outcome, wanted: string, reference?: string): Problem {
  const about = reference === undefined ? "" : ` for "${reference}"`;
  if (outcome.state === "refused") return cannotWait("source", `${who} gives a promise`);
  if (outcome.state === "done") return new Problem("source", `${who} did not give ${wanted}${about}`, { reference });
  const cause = propertyOf(outcome.error, "cause");
  const message = `${who} failed${about}: ${messageOf(outcome.error)}${cause ? ` (${messageOf(cause)})` : ""}`;
  return new Problem("source", message, { thrown: true, reference });
}
