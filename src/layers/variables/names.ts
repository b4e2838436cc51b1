import { Problem } from "../../model/issues/finding.js";
import { forbiddenKey } from "../../model/issues/limits.js";
import { spellerFor } from "../../model/issues/nearest.js";
import { listed } from "../../model/issues/wording.js";
import { isList } from "../../model/merge/edits.js";
import { fieldsOf, itemsOf, plainValue, type Stack, stackAt, surviving } from "../../model/merge/stack.js";
import { formatPath, type Key, lettersOf, type Path, pathId, wordsOf } from "../../model/path.js";
import { outlineOf } from "../../model/shape/infer.js";
import { withOldPaths } from "../../model/shape/moves.js";
import { ANY, childOf, keyFor, type Shape } from "../../model/shape/shape.js";
import { isExact, type SchemaView } from "../../model/shape/view.js";
import { cached, once } from "../../model/value.js";
import type { Loading } from "../loading.js";

/** A path that a name could mean. */
export interface Match {
  readonly path: Path;
  readonly shape: Shape;
  /** The last key is not the schema's but the name's own, as in a record. */
  readonly invented: boolean;
  /** The path goes through a record. */
  readonly open: boolean;
  /** How many of its last keys are below a loose object, where a name keeps its case. */
  readonly loose: number;
  /** How far-fetched the reading is. Only the cheapest readings count. */
  readonly cost: number;
}

const RUN_TOGETHER = 1;
/** `SHOP_DB_POOL_MAX` means `db.poolMax`, not the `db.pool.max` that it was moved from. */
const OLD_PATH = 1.5;
/** A record's key that the schema or a lower layer has, and one of those with a separator in it. */
const EXISTING = 2;
const EXISTING_ACROSS = 3;
const INVENTED = 100;
/** A record's whole entry, where that has to be an object, is the least likely thing for one text to set. */
const OBJECT_AS_TEXT = 110;

/** A key of a loose object that the schema does not name, or any key below one. */
const LOOSE: Shape = { ...ANY };

interface Step {
  readonly key: Key;
  readonly child: Shape;
  readonly cost: number;
}

/** Turns the names of variables and flags into paths of the schema, and back. */
export class Names {
  readonly #existing = new Map<string, Map<string, string>>();

  /** `below` is what the lower layers say, whose keys a record's entries are known by. */
  constructor(
    private readonly view: SchemaView,
    private readonly root: Shape,
    private readonly below: Stack = [],
  ) {}

  /** `segments` are the parts between the separators that always nest. More than one match means an ambiguous name. */
  fits(segments: readonly string[]): Match[] {
    // The ways to split a name grow faster than its length.
    const isName = segments.every((segment) => /[^_-]/.test(segment)) && segments.join().split(/[,_-]/).length <= 100;
    const all = isName ? this.#fits(this.root, [], segments, 0, true) : [];
    const least = Math.min(...all.map((match) => match.cost));
    const cheapest = all.filter((match) => match.cost === least);
    return [...new Map(cheapest.map((match) => [pathId(match.path), match])).values()];
  }

  fitsVariable(name: string): Match[] {
    const segments = name.split(/__|\./);
    const mixed = segments.filter((segment) => /[a-z]/.test(segment) && /[A-Z]/.test(segment));
    const asWritten = (key: Key) => mixed.find((segment) => segment.toLowerCase() === key) ?? key;
    const matches = this.fits(segments.map((segment) => segment.toLowerCase())).map((match) => ({
      ...match,
      path: match.path.map((key, depth) => (depth < match.path.length - match.loose ? key : asWritten(key))),
    }));
    const exact = matches.length > 1 ? matches.filter(({ path }) => path.join("__") === name) : [];
    return exact.length > 0 ? exact : matches;
  }

  /** Whether a name ends in a path's last key, letter for letter. Of `HTTP_PROXY` and `http_proxy`, that one wins. */
  isSpelledAs(name: string, path: Path): boolean {
    const key = String(path.at(-1));
    return name.endsWith(this.#keysAt(path.slice(0, -1)).get(lettersOf(key)) ?? key);
  }

  /** The plainest name, less the prefix, that means this path and no other. */
  variableFor(path: Path): string | undefined {
    const spell = (inside: string, between: string) =>
      path.map((key) => wordsOf(String(key)).join(inside).toUpperCase()).join(between);
    const means = (name: string) => {
      const [match, other] = this.fitsVariable(name);
      const idOf = match?.open ? looseId : pathId;
      return match !== undefined && !other && idOf(match.path) === idOf(path);
    };
    const open = this.fitsVariable(spell("_", "__")).some((match) => match.open) || path.some(Number.isInteger);
    return [...(open ? [] : [spell("_", "_")]), spell("_", "__"), spell("", "__")].find(means);
  }

  nearestVariable(name: string): string | undefined {
    const path = this.nearestPath(name);
    return path && this.variableFor(path);
  }

  /** The key that a name nearly spells. */
  nearestPath(name: string): Path | undefined {
    const { paths, speller } = this.#spelling();
    return paths.get(speller(name.replaceAll(".", "_")) ?? "");
  }

  /** A path of a key-value store, in which a position in a list is written like any key. */
  withPositions(keys: Path): Path {
    let shape = this.root;
    return keys.map((written) => {
      const isList = /^\d+$/.test(String(written)) && this.view.branches(shape).some(({ kind }) => kind === "list");
      const key = isList ? Number(written) : String(written);
      const holder = this.view.overlay(this.view.resolve(shape));
      shape = childOf(holder, typeof key === "number" ? key : keyFor(holder, key));
      return key;
    });
  }

  readonly #spelling = once(() => {
    const paths = new Map<string, Path>();
    this.view.walk(this.root, ({ behavior }, path) => {
      if (!isExact(path) || behavior.moved) return false;
      if (path.length > 0) paths.set(path.join("_"), path);
      return true;
    });
    return { paths, speller: spellerFor(paths.keys()) };
  });

  /** `at` is the path so far, as the lower layers spell it, and `lastCost` that of its last key. `isNested` says that a separator which always nests came before. */
  #fits(shape: Shape, at: Path, segments: readonly string[], lastCost: number, isNested: boolean): Match[] {
    const [segment, ...later] = segments;
    const branches = this.view.branches(shape);
    if (segment === undefined) {
      const isObject = lastCost >= EXISTING && branches.every((branch) => branch.kind === "object");
      const cost = isObject ? OBJECT_AS_TEXT - (lastCost === INVENTED ? INVENTED : 0) : 0;
      const isOld = shape.behavior.moved === true;
      return [
        { path: [], shape, invented: lastCost === INVENTED, open: false, loose: 0, cost: isOld ? OLD_PATH : cost },
      ];
    }
    const follow = ({ key, child, cost }: Step, rest: readonly string[], nests = true): Match[] => {
      const spelled = cost >= EXISTING ? (this.#keysAt(at).get(lettersOf(String(key))) ?? key) : key;
      return this.#fits(child, [...at, spelled], rest, cost, nests).map((match) => ({
        ...match,
        loose: match.loose + Number(child === LOOSE),
        path: [key, ...match.path],
        open: match.open || cost >= EXISTING,
        cost: match.cost + cost,
      }));
    };
    const ends = [...segment.matchAll(/(?<=[^_-])[_-](?=[^_-])|$/g)].map((match) => match.index);
    return branches.flatMap((branch) => [
      ...ends.flatMap((end) => {
        const whole = end === segment.length;
        const rest = whole ? later : [segment.slice(end + 1), ...later];
        return this.#steps(branch, at, segment.slice(0, end), whole, isNested).flatMap((step) =>
          follow(step, rest, whole),
        );
      }),
      // A key with dots in it, such as `app.db`.
      ...later.flatMap((_, count) => {
        const key = segments.slice(0, count + 2).join(".");
        const child = this.#openChild(branch);
        const spelled = child && this.#existingKey(branch, at, key);
        return child && spelled?.includes(".")
          ? follow({ key, child, cost: EXISTING_ACROSS }, later.slice(count + 1))
          : [];
      }),
      // With no schema, such a key is an entry.
      ...later.flatMap((_, count) =>
        branch
          .keys()
          .withWords(lettersOf(segments.slice(0, count + 2).join(".")))
          .filter((key) => key.includes("."))
          .flatMap((key) =>
            follow({ key, child: childOf(branch, keyFor(branch, key)), cost: RUN_TOGETHER }, later.slice(count + 1)),
          ),
      ),
    ]);
  }

  /** The children of a shape that some words could name. `whole` says that they run up to a separator that nests. */
  #steps(shape: Shape, at: Path, text: string, whole: boolean, isNested: boolean): Step[] {
    if (shape.kind === "list") {
      const child = /^\d+$/.test(text) ? childOf(shape, Number(text)) : undefined;
      return child?.declared ? [{ key: Number(text), child, cost: 0 }] : [];
    }
    const keys = shape.keys();
    const words = wordsOf(text);
    const known = keys.withWords(words.join("")).map((key) => ({
      key,
      child: childOf(shape, keyFor(shape, key)),
      cost: wordsOf(key).length === words.length ? 0 : RUN_TOGETHER,
    }));
    const isLoose = shape === LOOSE || (shape.rest === ANY && isNested && at.length > 0);
    const child = isLoose ? LOOSE : this.#openChild(shape);
    if (known.length > 0 || !child) return known;
    // The merge gives the key its spelling.
    if (this.#existingKey(shape, at, text) !== undefined) return [{ key: text, child, cost: EXISTING }];
    const hasKeys = () => this.view.branches(child).some((branch) => branch.keys().entries.size > 0);
    return whole || hasKeys() ? [{ key: text, child, cost: INVENTED }] : [];
  }

  /** A loose object does not ask for other keys, so only `__` makes one there. A mistyped name still gets its warning. */
  #openChild(shape: Shape): Shape | undefined {
    if (shape.kind === "any") return shape === this.root ? undefined : (shape.rest ?? ANY);
    return shape.rest === ANY ? undefined : shape.rest;
  }

  #existingKey({ restKey }: Shape, at: Path, text: string): string | undefined {
    const letters = lettersOf(text);
    const literals = restKey ? this.view.branches(restKey).flatMap((branch) => branch.literals.map(String)) : [];
    return literals.find((key) => lettersOf(key) === letters) ?? this.#keysAt(at).get(letters);
  }

  /** The keys that the lower layers have at a path, by their letters. */
  #keysAt(path: Path): Map<string, string> {
    return cached(this.#existing, pathId(path), () => {
      const live = surviving(stackAt(this.below, path));
      const keys = isList(live.at(-1)?.value) ? itemsOf(live).map((_, index) => String(index)) : fieldsOf(live).keys();
      return new Map([...keys].map((key) => [lettersOf(key), key]));
    });
  }
}

const looseId = (path: Path) => pathId(path.map((key) => lettersOf(String(key))));

/** The one path that a name fits, if any. */
export function onlyMatch(fits: readonly Match[], spell: (path: Path) => string): Match | undefined {
  if (fits.length < 2) return fits[0];
  const choices = fits.map(({ path }) => `${spell(path)} for ${formatPath(path)}`);
  throw new Problem("variable", `this name fits more than one key; use ${listed(choices, "or")}`);
}

export function refuseProto(name: string): void {
  if (/__proto__/i.test(name)) throw forbiddenKey();
}

/** The names for a load, given the layers so far. With no schema, those stand in for it. */
export function namesFor(below: Stack, { view, shape, moves }: Loading): Names {
  const root = shape.kind === "any" ? outlineOf(plainValue(below) ?? {}, shape) : shape;
  return new Names(view, withOldPaths(root, moves, view), below);
}

/** A path that `envName` gives variables of its own. */
export interface Named {
  readonly path: Path;
  readonly variables: readonly string[];
}

export function namedVariables(view: SchemaView, root: Shape): Named[] {
  const found: Named[] = [];
  view.walk(root, ({ marks: { variables } }, path) => {
    if (!isExact(path)) return false;
    if (variables.length > 0) found.push({ path, variables });
    return true;
  });
  return found;
}
