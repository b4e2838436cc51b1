import type { Finding } from "../model/issues/finding.js";
import { forbiddenKey, type Limits, pastLimit } from "../model/issues/limits.js";
import type { Path } from "../model/path.js";
import { isTable } from "../model/value.js";
import { andThen, type Eventually, mapAll, type Outcome } from "../model/waiting.js";
import { complaintAbout, type Outside } from "./calls.js";
import type { Includer } from "./include/includer.js";
import { byDepth, type Layer, layerOf, settingOf } from "./layer.js";
import type { Names } from "./variables/names.js";

/** One value of a key-value store. The schema gives the text its type, as it does for a variable. */
export interface SourceEntry {
  /** The keys that lead to the value. */
  readonly path: Path;
  readonly value: string;
  /** What the store calls it. Issues and `explain` show this. */
  readonly key: string;
}

/** Brings in values from outside, such as a secret manager. Its values are data: no directive runs in them. */
export interface Source {
  /** What origins and errors call it. */
  readonly name: string;
  /** The milliseconds after which `load` counts as failed. Default: no limit. */
  readonly timeout?: number | undefined;
  /**
   * Gives the values, on every load and reload: as one object, or as a list of `SourceEntry`.
   * `signal` is aborted when they are no longer wanted.
   */
  load(options: { readonly signal: AbortSignal }): object | PromiseLike<object>;
  /** Calls `notify` when the values may have changed. Returns a function that stops it. */
  watch?(notify: () => void): () => unknown;
}

export interface SourceHost {
  readonly cwd: string;
  readonly limits: Limits;
  readonly includer: Includer;
  readonly names: () => Names;
  readonly findings: Finding[];
}

/** Starts every source, so that they run side by side with each other and with the files. */
export function startSources(sources: readonly Source[], outside: Outside): Eventually<Outcome[]> {
  if (outside.offline) return [];
  return mapAll(sources, (source) =>
    outside.calls.ask(
      source,
      "source",
      source.name,
      (signal) => source.load({ signal }),
      typeof source.timeout === "number" && source.timeout > 0 ? source.timeout : undefined,
    ),
  );
}

export function sourceLayers({ name }: Source, outcome: Outcome, host: SourceHost): Eventually<Layer[]> {
  const origin = { kind: "source", name } as const;
  const document = { origin, folder: host.cwd, traits: { data: true }, role: "other" } as const;
  const value = outcome.state === "done" ? outcome.value : undefined;
  if (isTable(value)) return andThen(host.includer.value(document, value), (expanded) => [layerOf(expanded)]);
  if (!Array.isArray(value) || !value.every(isEntry)) {
    const message = complaintAbout(
      `the source "${name}"`,
      outcome,
      "a plain object, or a list of { path, value, key }",
    );
    const foreign = outcome.state === "failed" ? "thrown" : undefined;
    host.findings.push({ code: "source", message, path: [], origin, foreign });
    return [];
  }
  const layers = value.flatMap(({ path, value: text, key }) => {
    const isTooDeep = path.length > host.limits.nesting;
    if (!isTooDeep && !path.includes("__proto__"))
      return [settingOf({ ...document, origin: { ...origin, key } }, host.names().withPositions(path), text)];
    const { code, message } = isTooDeep ? pastLimit(host.limits, "nesting") : forbiddenKey();
    host.findings.push({ code, message, path: [], origin: { ...origin, key } });
    return [];
  });
  return layers.sort(byDepth);
}

function isEntry(entry: unknown): entry is SourceEntry {
  return (
    isTable(entry) && Array.isArray(entry.path) && typeof entry.value === "string" && typeof entry.key === "string"
  );
}
