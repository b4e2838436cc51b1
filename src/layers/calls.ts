import { cannotWait, messageOf, Problem } from "../model/issues/finding.js";
import type { Issue } from "../model/issues/issue.js";
import { cached, isNewIn } from "../model/value.js";
import { type Eventually, isPromise, type Outcome, outcomeOf, unlessAborted } from "../model/waiting.js";

/** What each source and each reference has answered. It outlives a load that starts again. */
export type Answers = Map<unknown, Eventually<Outcome>>;

/** What a watcher keeps of resolvers' answers from one load to the next. */
export interface LeaseCache {
  /** Gives the answer that is kept under `id` if it still holds, and else calls `read`. */
  through(id: string, name: string, read: () => Eventually<Outcome>): Eventually<Outcome>;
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

  /** Makes a call, unless it has been made under this `id`. */
  ask(
    id: unknown,
    kind: string,
    name: string,
    work: (signal: AbortSignal) => unknown,
    timeout = 0,
  ): Eventually<Outcome> {
    const start = (): Eventually<Outcome> => {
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
        timeout > 0 ? setTimeout(giveUp, Math.min(timeout, 2 ** 31 - 1)) : undefined,
      ];
      this.#open.add(controller);
      return outcome.finally(() => {
        this.#open.delete(controller);
        for (const timer of timers) clearTimeout(timer);
      });
    };
    return cached(this.answers, id, () =>
      this.leases && typeof id === "string" ? this.leases.through(id, name, start) : start(),
    );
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
  const cause: unknown = Object(outcome.error).cause;
  const message = `${who} failed${about}: ${messageOf(outcome.error)}${cause ? ` (${messageOf(cause)})` : ""}`;
  return new Problem("source", message, { thrown: true, reference });
}
