import { measure } from "../../formats/measure.js";
import { UNCHECKED } from "../../layers/calls.js";
import { type Finding, Problem } from "../../model/issues/finding.js";
import { nearest } from "../../model/issues/nearest.js";
import { formatLocation } from "../../model/issues/render.js";
import { didYouMean } from "../../model/issues/wording.js";
import { locationOf, writtenForm } from "../../model/merge/locate.js";
import { formatPath, type Path, pathId, readPath } from "../../model/path.js";
import { childOf } from "../../model/shape/shape.js";
import { SharedWork } from "../../model/shared-work.js";
import { asText, cached } from "../../model/value.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { likelyBranch } from "./branch.js";
import { childrenOf, keyIn, stackIn } from "./children.js";
import { type Field, findingsIn } from "./field.js";
import { isStringable } from "./single.js";
import type { Walk } from "./walk.js";

interface Target {
  /** The field at the path, or the last one on the way to it. */
  readonly field: Field;
  readonly value: unknown;
  readonly size: number;
}

/** Answers each `${self:…}` of one load, by building the key that it names. */
export class SelfReferences {
  readonly #targets = new SharedWork<Target>();
  readonly #cycles = new Map<string, Finding>();

  read(reference: string, asker: Field, outer: Walk): ReturnType<Walk["read"]> {
    const { cwd, limits, tally, outside } = outer.host;
    const start = outer.askers.findIndex((other) => pathId(other.path) === pathId(asker.path));
    if (start !== -1) throw new ReportedElsewhere(this.#cycle(outer.askers.slice(start), cwd));
    if (outer.askers.length > limits.nesting) throw new Problem("limit", TOO_LONG);

    const path = readPath(reference);
    const walk: Walk = { ...outer, mode: "convert", tried: undefined, askers: [...outer.askers, asker], target: path };
    const target = this.#targets.get(pathId(path), outer.target && pathId(outer.target), () => find(path, walk));
    return andThen(target, ({ field, value, size }) => {
      const fault = field.fit.faulty && findingsIn(field, limits.issues).find(isFault);
      if (fault) throw new ReportedElsewhere(fault);
      if (value === UNCHECKED || (value === undefined && outside.offline && outside.hasSources)) throw UNCHECKED;
      if (value === undefined) throw noValue(path, field);
      tally.add(size);
      const { top } = field.settled;
      const written = top && top.value === value && isStringable(value) ? writtenForm(top) : asText(value);
      return { value, text: value instanceof Date ? value.toISOString() : written };
    });
  }

  /** Every key of a cycle leads into it, and one finding serves them all. */
  #cycle(members: readonly Field[], cwd: string): Finding {
    const id = String(members.map((member) => pathId(member.path)).sort());
    return cached(this.#cycles, id, () => {
      const locations = members.map(({ top }) => (top ? locationOf(top) : { origin: { kind: "default" as const } }));
      const names = members.map((member) => formatPath(member.path));
      const steps = locations.map(
        ({ origin }, at) => `${names[at]} (${formatLocation(origin, cwd)}) reads ${names[(at + 1) % names.length]}`,
      );
      const message = [`${names[0]} depends on itself; break this cycle:`, ...steps].join("\n  ");
      return { code: "cycle", message, path: members[0]?.path ?? [], origin: { kind: "default" }, ...locations[0] };
    });
  }
}

const TOO_LONG = "too many ${self:…} lead from one to the next; raise limits.nesting if that is intended";
const isFault = ({ warning, code }: Finding) => !warning && code !== "unknown-key";

function find(path: Path, walk: Walk): Eventually<Target> {
  const { root, view, limits } = walk.host;
  const descend = (opened: Field, depth: number): Eventually<Target> => {
    const key = path[depth];
    if (key === undefined) {
      return andThen(walk.build(opened), (field) => {
        // A value that the schema will refuse is passed on as it is written, and reported where it stands.
        const value = typeof field.input === "symbol" ? field.settled.top?.value : field.input;
        return { field, value, size: measure(value, limits).size };
      });
    }
    if (opened.isFaulted || (!opened.top && opened.shape.optional)) return { field: opened, value: undefined, size: 0 };
    const shape = likelyBranch(opened, view);
    const narrowed = shape === opened.shape ? opened : walk.open(opened.parent, opened.key, shape, opened.stack);
    return andThen(narrowed, (field) => {
      const name = keyIn(field, key);
      const child = walk.open(field, name, childOf(field.shape, name), stackIn(field, name, walk.host.lookup));
      return andThen(child, (next) => descend(next, depth + 1));
    });
  };
  return andThen(walk.open(undefined, undefined, root.shape, root.stack), (field) => descend(field, 0));
}

function noValue(path: Path, { parent, key, depth }: Field): Problem {
  const children = parent && depth === path.length ? childrenOf(parent, undefined) : [];
  const meant = nearest(String(key), children instanceof Map ? children.keys() : []);
  const advice = meant === undefined || meant === key ? "; set it, or give it a default" : didYouMean(meant);
  return new Problem("variable", `\${self:${formatPath(path)}} names a key that has no value${advice}`);
}

/** Thrown for a `${self:…}` whose key is itself at fault. That one finding stands for both. */
export class ReportedElsewhere {
  constructor(readonly finding: Finding) {}
}
