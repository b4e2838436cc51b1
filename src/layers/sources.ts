import { causeOf, type Problem } from "../model/issues/finding.js";
import type { Origin } from "../model/issues/issue.js";
import { forbiddenKey, pastLimit } from "../model/issues/limits.js";
import { isTable } from "../model/value.js";
import { andThen, type Eventually, mapAll, type Outcome } from "../model/waiting.js";
import { complaintAbout } from "./calls.js";
import type { Includer } from "./include/includer.js";
import { byDepth, type Layer, layerOf, settingOf } from "./layer.js";
import type { Loading } from "./loading.js";
import type { SourceEntry } from "./options.js";
import type { Names } from "./variables/names.js";

/** Starts every source, so that they run side by side with each other and with the files. */
export function startSources({ sources, calls, offline }: Loading): Eventually<Outcome[]> {
  return mapAll(offline ? [] : sources, (source) =>
    calls.ask({
      id: source,
      kind: "source",
      name: source.name,
      timeout: source.timeout,
      work: (signal) => source.load({ signal }),
    }),
  );
}

export function sourceLayers(
  name: string,
  outcome: Outcome,
  names: () => Names,
  includer: Includer,
): Eventually<Layer[]> {
  const { cwd, limits, findings } = includer.loading;
  const origin = { kind: "source", name } as const;
  const document = { origin, folder: cwd, traits: { data: true }, role: "other" } as const;
  const refuse = (problem: Problem, at: Origin) => {
    findings.push({ ...causeOf(problem), path: [], origin: at });
    return [];
  };
  const value = outcome.state === "done" ? outcome.value : undefined;
  if (isTable(value)) return andThen(includer.value(document, value), (expanded) => [layerOf(expanded)]);
  if (!Array.isArray(value) || !value.every(isEntry)) {
    const wanted = "a plain object, or a list of { path, value, key }";
    return refuse(complaintAbout(`the source "${name}"`, outcome, wanted), origin);
  }
  const layers = value.flatMap(({ path, value: text, key }) => {
    if (path.length > limits.nesting) return refuse(pastLimit(limits, "nesting"), { ...origin, key });
    if (path.includes("__proto__")) return refuse(forbiddenKey(), { ...origin, key });
    return [settingOf({ ...document, origin: { ...origin, key } }, names().withPositions(path), text)];
  });
  return layers.sort(byDepth);
}

function isEntry(entry: unknown): entry is SourceEntry {
  return (
    isTable(entry) && Array.isArray(entry.path) && typeof entry.value === "string" && typeof entry.key === "string"
  );
}
