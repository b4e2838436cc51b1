import { cached } from "../../model/value.js";
import { all, andThen, type Eventually, isPromise, runSteps, type Steps, wait } from "../../model/waiting.js";
import type { Module } from "./module.js";

/** Thrown for a module that has a top-level `await`, where that cannot be waited for. */
export class NeedsWaiting {
  constructor(readonly file: string) {}
}

/** Runs modules in the order that the language gives them. A module with a top-level `await` holds up only its importers. */
export class Evaluation {
  /** Those that wait for another module, in the order in which they would have run. */
  readonly #queue = new Set<Module>();
  readonly #listeners = new Map<Module, (() => void)[]>();
  /** A descent pauses while a package loads, and the next one starts after it. */
  #descent: Eventually<unknown>;

  /**
   * Links a module and all that it imports, and then runs them. `awaiter` is a module that has stopped for this one.
   * Nothing waits for it in turn, which in Node would never end.
   */
  run(root: Module, canWait: boolean, awaiter?: Module): Eventually<void> {
    const linked = new Set([root]);
    for (const module of linked) for (const other of module.dependencies().values()) linked.add(other);
    const slow = [...linked].filter(({ es, state }) => es?.isAsync && state !== "done" && state !== "failed");
    if (slow[0] && !canWait) throw new NeedsWaiting(slow[0].filename);

    const descend = () => runSteps(this.#descend(root, canWait, awaiter));
    const descent = canWait ? andThen(all([this.#descent, ...slow.map(({ es }) => es?.ready)]), descend) : descend();
    if (isPromise(descent)) this.#descent = descent.catch(() => {});
    return andThen(descent, () => this.#endOf(root.circle, awaiter));
  }

  *#descend(root: Module, canWait: boolean, awaiter: Module | undefined): Steps<void> {
    /** The modules whose circle is not closed yet. */
    const open: Module[] = [];
    const evaluation = this;
    /** Gives the first position in `open` that a module leads back to. */
    function* visit(module: Module): Steps<number> {
      const position = open.push(module) - 1;
      let first = position;
      const needed: Module[] = [];
      module.state = "entered";
      for (const other of module.dependencies().values()) {
        if (other.state === "new") first = Math.min(first, yield* visit(other));
        else if (open.includes(other)) first = Math.min(first, open.indexOf(other));
        needed.push(other.circle);
        for (const { state, error } of [other, other.circle]) if (state === "failed") throw error;
      }
      for (const { state, error } of needed) if (state === "failed") throw error;
      module.waitsFor = needed.filter((other) => other.state === "waiting" && !isHeldBy(other, awaiter));
      if (module.source === undefined) {
        yield* wait(module.run(canWait));
        module.state = "done";
      } else if (module.waitsFor.length === 0) evaluation.#start(module);
      else evaluation.#queue.add(Object.assign(module, { state: "waiting" }));
      if (first === position) for (const member of open.splice(position)) member.circle = module;
      return first;
    }
    try {
      if (root.state === "new") yield* visit(root);
    } catch (error) {
      // As in Node, CommonJS that failed is run again by the next `require`.
      for (const module of open) Object.assign(module, module.es ? { state: "failed", error } : { state: "new" });
      for (const module of open) this.#queue.delete(module);
      throw error;
    }
  }

  #start(module: Module): void {
    module.state = "entered";
    const result = module.run(false);
    module.state = module.es?.isAsync ? "waiting" : "done";
    if (module.state === "done") return;
    const end = (outcome: Partial<Module>) => {
      if (module.state === "waiting") Object.assign(module, outcome);
      this.#goOn(module);
    };
    Promise.resolve(result).then(
      () => end({ state: "done" }),
      (error) => end({ state: "failed", error }),
    );
  }

  /** Runs all that was only waiting for a module which has now ended. */
  #goOn(ended: Module): void {
    const tell = (module: Module) => {
      for (const listener of module.state === "waiting" ? [] : (this.#listeners.get(module) ?? [])) listener();
    };
    tell(ended);
    for (const module of this.#queue) {
      const failed = module.waitsFor.find(({ state }) => state === "failed");
      if (!failed && module.waitsFor.some(({ state }) => state !== "done")) continue;
      this.#queue.delete(module);
      try {
        if (failed) throw failed.error;
        this.#start(module);
      } catch (error) {
        Object.assign(module, { state: "failed", error });
      }
      tell(module);
    }
  }

  #endOf(module: Module, awaiter: Module | undefined): Eventually<void> {
    if (module.state === "failed") throw module.error;
    if (module.state !== "waiting" || isHeldBy(module, awaiter)) return;
    return new Promise<void>((resolve) => cached(this.#listeners, module, () => []).push(resolve)).then(() =>
      this.#endOf(module, awaiter),
    );
  }
}

function isHeldBy(module: Module, awaiter: Module | undefined): boolean {
  return (
    awaiter !== undefined &&
    (module === awaiter || module.waitsFor.some((other) => other.state === "waiting" && isHeldBy(other, awaiter)))
  );
}
