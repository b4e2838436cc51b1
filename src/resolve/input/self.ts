// The rules of `${self:…}`. The walk itself builds the key that one names.
import { measure } from "../../formats/measure.js";
import type { Asked } from "../../layers/placeholders/fill.js";
import { type Finding, Problem } from "../../model/issues/finding.js";
import { nearest } from "../../model/issues/nearest.js";
import { formatLocation } from "../../model/issues/render.js";
import { didYouMean } from "../../model/issues/wording.js";
import { UNCHECKED } from "../../model/merge/edits.js";
import { locationOf, writtenForm } from "../../model/merge/locate.js";
import { formatPath, pathId, readPath } from "../../model/path.js";
import { asText, cached } from "../../model/value.js";
import { childrenOf } from "./children.js";
import { isStringable } from "./convert.js";
import { type Field, findingsIn } from "./field.js";
import type { Target, Walk } from "./walk.js";

/** What a `${self:…}` gives: the value itself, and the text that it has inside another. */
export interface Copied {
  readonly value: unknown;
  readonly text: string | undefined;
}

/** Thrown for a `${self:…}` whose key is itself at fault. That one finding stands for both. */
export class ReportedElsewhere {
  constructor(readonly finding: Finding) {}
}

/** Throws if a field is already waiting for its own reference. One finding serves every key of the circle. */
export function refuseCircle(asker: Field, { askers, memory, loading }: Walk): void {
  const start = askers.findIndex((other) => pathId(other.path) === pathId(asker.path));
  if (start === -1 && askers.length <= loading.limits.nesting) return;

  if (start === -1)
    throw new Problem(
      "limit",
      "too many ${self:…} lead from one to the next; raise limits.nesting if that is intended",
    );
  const members = askers.slice(start);
  const finding = cached(memory.cycles, String(members.map((member) => pathId(member.path)).sort()), (): Finding => {
    const locations = members.map(({ top }) => (top ? locationOf(top) : { origin: { kind: "default" as const } }));
    const names = members.map((member) => formatPath(member.path));
    const steps = locations.map(
      ({ origin }, at) =>
        `${names[at]} (${formatLocation(origin, loading.cwd)}) reads ${names[(at + 1) % names.length]}`,
    );
    const message = [`${names[0]} depends on itself; break this cycle:`, ...steps].join("\n  ");
    return { code: "cycle", message, path: members[0]?.path ?? [], origin: { kind: "default" }, ...locations[0] };
  });
  throw new ReportedElsewhere(finding);
}

/** A value that the schema will refuse is passed on as it is written, and reported where it stands. */
export function targetOf(field: Field, { loading }: Walk): Target {
  const value = typeof field.built.input === "symbol" ? field.settled.top?.value : field.built.input;
  return { field, value, size: measure(value, loading.limits).size };
}

export function copiedFrom({ field, value, size }: Target, request: Asked, walk: Walk): Copied | undefined {
  const { loading, memory } = walk;
  const isFault = ({ warning, code }: Finding) => !warning && code !== "unknown-key";
  const fault = field.built.fit.hasFault && findingsIn(field, loading.limits.issues).find(isFault);
  if (fault) throw new ReportedElsewhere(fault);
  if (value === UNCHECKED || (value === undefined && loading.offline && loading.sources.length > 0)) throw UNCHECKED;
  if (value === undefined && request.isOptional) return undefined;
  if (value === undefined) throw noValue(request, field, memory.suggestions-- > 0);
  memory.tally.add(size);
  const { top } = field.settled;
  const written = top && top.value === value && isStringable(value) ? writtenForm(top) : asText(value);
  return { value, text: value instanceof Date ? value.toISOString() : written };
}

function noValue(request: Asked, { parent, key, depth }: Field, suggests: boolean): Problem {
  const path = readPath(request.text);
  const isWritten = request.text === request.written;
  const children = parent && depth === path.length && suggests && isWritten ? childrenOf(parent, undefined) : [];
  const meant = nearest(String(key), children instanceof Map ? children.keys() : []);
  const advice = meant === undefined || meant === key ? "; set it, or give it a default" : didYouMean(meant);
  const name = isWritten ? formatPath(path) : request.written;
  return new Problem("variable", `\${self:${name}} names a key that has no value${advice}`);
}
