import { type Key, type Path, pathId, wordsOf } from "../base/path.js";
import { nearest } from "../report/nearest.js";
import { ANY, childOf, type Shape } from "../shape/shape.js";
import { isExact, type SchemaView } from "../shape/view.js";

/** A path that a name could mean. */
export interface Fit {
  readonly path: Path;
  readonly shape: Shape;
  /** The last key is not the schema's but the name's own, as in a record. */
  readonly invented: boolean;
  /** How far-fetched the reading is. Only the cheapest readings count. */
  readonly cost: number;
}

const RUN_TOGETHER = 1;
const OBJECT_AS_TEXT = 10;
const INVENTED = 100;

/** Turns the names of variables and flags into paths of the schema, and back. */
export class Names {
  constructor(
    private readonly view: SchemaView,
    private readonly root: Shape,
  ) {}

  /** `segments` are the parts between the separators that always nest. More than one fit means an ambiguous name. */
  fits(segments: readonly string[]): Fit[] {
    const all = segments.every((segment) => /[^_-]/.test(segment)) ? this.#fits(this.root, segments, false) : [];
    const least = Math.min(...all.map((fit) => fit.cost));
    return [...new Map(all.filter((fit) => fit.cost === least).map((fit) => [pathId(fit.path), fit])).values()];
  }

  fitsVariable(name: string): Fit[] {
    return this.fits(name.toLowerCase().split(/__|\./));
  }

  /** The plainest name, less the prefix, that means this path and no other. */
  variableFor(path: Path): string | undefined {
    const spell = (inside: string, between: string) =>
      path.map((key) => wordsOf(String(key)).join(inside).toUpperCase()).join(between);
    const means = (name: string) => {
      const [fit, other] = this.fitsVariable(name);
      return fit !== undefined && !other && looseId(fit.path) === looseId(path);
    };
    const open = this.fitsVariable(spell("_", "__")).some((fit) => fit.cost >= INVENTED) || path.some(Number.isInteger);
    return [...(open ? [] : [spell("_", "_")]), spell("_", "__"), spell("", "__")].find(means);
  }

  nearestVariable(name: string): string | undefined {
    const paths = new Map<string, Path>();
    this.view.walk(this.root, (_, path) => {
      if (!isExact(path)) return false;
      if (path.length > 0) paths.set(path.join("_"), path);
      return true;
    });
    const path = paths.get(nearest(name, paths.keys()) ?? "");
    return path && this.variableFor(path);
  }

  #fits(shape: Shape, segments: readonly string[], invented: boolean): Fit[] {
    const [segment, ...later] = segments;
    const branches = this.view.branches(shape);
    if (segment === undefined) {
      const cost = invented && branches.every((branch) => branch.kind === "object") ? OBJECT_AS_TEXT : 0;
      return [{ path: [], shape, invented, cost }];
    }
    const ends = [...segment.matchAll(/(?<=[^_-])[_-](?=[^_-])|$/g)].map((match) => match.index);
    return ends.flatMap((end) => {
      const whole = end === segment.length;
      const rest = whole ? later : [segment.slice(end + 1), ...later];
      return branches.flatMap((branch) =>
        this.#steps(branch, segment.slice(0, end), whole).flatMap(({ key, child, cost }) =>
          this.#fits(child, rest, cost === INVENTED).map((fit) => ({
            ...fit,
            path: [key, ...fit.path],
            cost: fit.cost + cost,
          })),
        ),
      );
    });
  }

  /** The children of a shape that some words could name. `whole` says that they run up to a separator that nests. */
  #steps(shape: Shape, text: string, whole: boolean): { key: Key; child: Shape; cost: number }[] {
    if (shape.kind === "list") {
      const child = /^\d+$/.test(text) ? childOf(shape, Number(text)) : undefined;
      return child?.declared ? [{ key: Number(text), child, cost: 0 }] : [];
    }
    const keys = shape.keys();
    const words = wordsOf(text);
    const known = keys.withWords(words.join("")).map((key) => ({
      key,
      child: childOf(shape, keys.aliases.get(key)?.key ?? key),
      cost: wordsOf(key).length === words.length ? 0 : RUN_TOGETHER,
    }));
    // A loose object keeps other keys, but does not ask for them: a mistyped name still gets its warning.
    const open = shape.kind === "any" ? ANY : shape.rest === ANY ? undefined : shape.rest;
    if (known.length > 0 || !open || (shape === this.root && shape.kind === "any")) return known;
    const hasKeys = () => this.view.branches(open).some((branch) => branch.keys().entries.size > 0);
    return whole || hasKeys() ? [{ key: text, child: open, cost: INVENTED }] : [];
  }
}

const looseId = (path: Path) => pathId(path.map((key) => wordsOf(String(key)).join("")));
