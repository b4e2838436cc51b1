import { causeOf, Problem } from "../model/issues/finding.js";
import type { Origin } from "../model/issues/issue.js";
import { forbiddenKey, pastLimit } from "../model/issues/limits.js";
import { UNCHECKED } from "../model/merge/edits.js";
import { isTable } from "../model/value.js";
import { andThen, type Eventually, mapAll, type Outcome } from "../model/waiting.js";
import { complaintAbout } from "./calls.js";
import type { Includer } from "./include/includer.js";
import { byDepth, type Layer, layerOf, settingOf } from "./layer.js";
import type { Loading } from "./loading.js";
import type { SourceEntry } from "./options.js";
import type { Asked } from "./placeholders/fill.js";
import type { Names } from "./variables/names.js";

/** Starts every source, so that they run side by side with each other and with the files. */
export function startSources({ sources, calls, offline }: Loading): Eventually<Outcome[]> {
  return mapAll(offline ? [] : sources, (source) =>
    calls.ask(source, "source", source.name, (signal) => source.load({ signal }), source.timeout),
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

/** What the resolver of a `${name:reference}` gives. It is asked once for each reference. Throws a `Problem` if it fails. */
export function answerOf(request: Asked, loading: Loading): Eventually<string | undefined> {
  const { from: name, text: reference, isOptional } = request;
  if (name === "self") throw new Problem("variable", "${self:…} cannot set a variable; write it in the config file");
  if (loading.offline) throw UNCHECKED;
  const ask = (signal: AbortSignal) => loading.resolvers[name]?.(reference, { signal });
  return andThen(loading.calls.ask(`${name}:${reference}`, "resolver", name, ask), (outcome) => {
    if (outcome.state === "done" && isOptional && outcome.value === undefined) return undefined;
    if (outcome.state !== "done" || typeof outcome.value !== "string")
      throw complaintAbout(`the resolver "${name}"`, outcome, "text", request.written);
    loading.calls.secrets.add(outcome.value);
    return outcome.value;
  });
}
