import { isTable } from "../base/value.js";
import { type Outcome, USE_LOAD_CONFIG, type Waiter } from "../base/waiting.js";
import type { Includer } from "../include/includer.js";
import { type Finding, messageOf } from "../report/finding.js";
import type { Layer } from "./layer.js";

/** Brings in values from outside, such as a secret manager. Its values are data: no directive runs in them. */
export interface Source {
  /** What origins and errors call it. */
  readonly name: string;
  /** Gives the values, on every load and reload. */
  load(): object | PromiseLike<object>;
  /** Calls `notify` when the values may have changed. Returns a function that stops it. */
  watch?(notify: () => void): () => unknown;
}

export interface SourceHost {
  readonly cwd: string;
  readonly waiter: Waiter;
  readonly includer: Includer;
  readonly findings: Finding[];
}

/** Starts every source, so that they run side by side. */
export function startSources(sources: readonly Source[], waiter: Waiter): void {
  for (const source of sources) waiter.start(source, () => source.load());
}

export function sourceLayers(sources: readonly Source[], host: SourceHost): Layer[] {
  return sources.flatMap((source) => {
    const origin = { kind: "source", name: source.name } as const;
    const outcome = host.waiter.outcome(source, () => source.load());
    if (outcome.state !== "done" || !isTable(outcome.value)) {
      const foreign = outcome.state === "failed" ? "thrown" : undefined;
      host.findings.push({ code: "source", message: complaintAbout(source, outcome), path: [], origin, foreign });
      return [];
    }
    const document = { origin, folder: host.cwd, traits: { data: true }, role: "other" } as const;
    const expanded = host.includer.value(document, outcome.value);
    return [{ document, value: expanded.value, expanded }];
  });
}

function complaintAbout({ name }: Source, outcome: Outcome): string {
  if (outcome.state === "refused") return `the source "${name}" gives a promise, ${USE_LOAD_CONFIG}`;
  if (outcome.state === "done") return `the source "${name}" did not give a plain object`;
  const cause: unknown = Reflect.get(Object(outcome.error), "cause");
  return `the source "${name}" failed: ${messageOf(outcome.error)}${cause ? ` (${messageOf(cause)})` : ""}`;
}
