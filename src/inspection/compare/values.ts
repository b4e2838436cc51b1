import type { Load } from "../../load/result.js";
import { isPinned } from "../../load/watch/changes.js";
import type { Origin } from "../../model/issues/issue.js";
import { inline, REDACTED } from "../../model/issues/wording.js";
import { isList, UNCHECKED } from "../../model/merge/edits.js";
import { isSingle, plainValue, surviving } from "../../model/merge/stack.js";
import { formatPath, type Key, type Path, pathId } from "../../model/path.js";
import { maskSecrets } from "../../model/secrets/patterns.js";
import { childrenOf, toJson } from "../../model/serialize.js";
import { ANY } from "../../model/shape/shape.js";
import { asText, isContainer } from "../../model/value.js";
import { originOf } from "../../resolve/blame.js";
import { coerce } from "../../resolve/input/convert.js";
import type { Field } from "../../resolve/input/field.js";
import { asWritten, isOnlyReferences } from "../values.js";
import { holdsOpaque, isMadeWhole } from "./opaque.js";

/** One value that differs between two loads. A secret's values are `[redacted]`. */
export interface Difference {
  readonly path: Path;
  /** The path for people, in which an element under `mergeBy` goes by its key: `servers[name=web].port`. */
  readonly label: string;
  readonly type: "added" | "removed" | "changed";
  readonly before: unknown;
  readonly after: unknown;
  readonly secret: boolean;
  readonly restartRequired: boolean;
  /** Of the new value, or of the old one if it was removed. */
  readonly origin: Origin;
}

/** Applied to text before it is compared or shown, so that a file's path does not differ by where it was checked out. */
export type Normalize = (text: string) => string;

/** One path of one load. `value` is the schema's output there. */
interface Node {
  readonly load: Load;
  readonly field: Field;
  readonly value: unknown;
}

/** The same path in the old load and in the new one. A side that lacks the path has no node. */
interface Pair {
  readonly old: Node | undefined;
  readonly now: Node | undefined;
  readonly label: string;
  /** The inputs are compared here, and not the outputs. */
  readonly isRaw: boolean;
}

const sidesOf = ({ old, now }: Pair) => [old, now].filter((side) => side !== undefined);
const isSecretIn = (pair: Pair) => sidesOf(pair).some(({ load, field }) => load.report().secrecy.isSecret(field));

/** Compares outputs. Where a side has none, being invalid or not known offline, both are compared as the layers give them. */
export class ValueComparison {
  readonly found: Difference[] = [];
  /** The keys whose output cannot be looked into, so that only their inputs were compared. */
  readonly opaque: string[] = [];

  readonly #normalize: Normalize;
  /** A load that ended early has filled nothing in. */
  readonly #isFilled: boolean;
  /** The paths that an offline load does not know, and all above them. */
  readonly #unknown: ReadonlySet<string>;

  constructor(
    private readonly before: Load,
    private readonly after: Load,
    normalize: Normalize,
  ) {
    this.#normalize = normalize;
    this.#isFilled = before.input !== undefined && after.input !== undefined;
    const withParents = (path: Path) => [pathId([]), ...path.map((_, end) => pathId(path.slice(0, end + 1)))];
    this.#unknown = new Set([...before.unchecked, ...after.unchecked].flatMap(withParents));
  }

  run(): this {
    const { before, after } = this;
    const [old, now] = [before, after].map((load) => ({ load, field: load.fields.root, value: load.config }));
    this.#visit({
      old,
      now,
      label: "",
      isRaw: before.error !== undefined || after.error !== undefined,
    });
    return this;
  }

  #visit(given: Pair): void {
    const pair = { ...given, isRaw: given.isRaw || sidesOf(given).some((side) => this.#isUnknown(side)) };

    const start = this.found.length;
    this.#compare(pair);
    if (!pair.isRaw && sidesOf(pair).some(isMadeWhole)) this.#compareInputs(pair, start);
  }

  #compare(pair: Pair): void {
    const { old, now, label, isRaw } = pair;
    const a = old && this.#leafOf(old, isRaw);
    const b = now && this.#leafOf(now, isRaw);
    const left = this.#childrenOf(old, isRaw);
    const right = this.#childrenOf(now, isRaw);
    const isBranch = (value: unknown) => value === undefined || childrenOf(value) !== undefined;
    const isAlike = a === undefined || b === undefined || Array.isArray(a) === Array.isArray(b);
    if (!isBranch(a) || !isBranch(b) || !isAlike || left.size + right.size === 0) {
      if (this.#textOf(a) !== this.#textOf(b)) this.#note(pair, a, b);
      return;
    }
    const start = this.found.length;
    for (const name of new Set([...right.keys(), ...left.keys()])) {
      const child = right.get(name) ?? left.get(name);
      // A key that only one side sets may have a default on the other.
      const other = (side: Node | undefined) =>
        isRaw && side && typeof child?.field.key === "string"
          ? { ...side, field: side.load.fields.child(side.field, name) }
          : undefined;
      this.#visit({
        old: left.get(name) ?? other(old),
        now: right.get(name) ?? other(now),
        label: label + stepOf(name, child, label),
        isRaw,
      });
    }
    if (Array.isArray(a) && Array.isArray(b)) this.#compareOrder(pair, left, right);
    // Even the number of changes inside a secret is left out.
    if (this.found.length > start && isSecretIn(pair)) {
      this.found.length = start;
      this.#note(pair, a, b);
    }
  }

  /** The elements of a `mergeBy` list are paired by their ids, which would hide a new order. */
  #compareOrder(pair: Pair, left: ReadonlyMap<string, Node>, right: ReadonlyMap<string, Node>): void {
    const was = [...left.keys()].filter((name) => right.has(name));
    const is = [...right.keys()].filter((name) => left.has(name));
    if (was.every((name, at) => name === is[at])) return;
    const order = (names: readonly string[], side: ReadonlyMap<string, Node>) =>
      names.map((name) => stepOf(name, side.get(name), ""));
    this.#add({ ...pair, label: `${pair.label} (its order)` }, "changed", order(was, left), order(is, right));
  }

  /** A transform may make a function, or an object with private fields, and then only its input shows a change. */
  #compareInputs(pair: Pair, start: number): void {
    if (!sidesOf(pair).some(({ value }) => holdsOpaque(value))) return;
    this.opaque.push(pair.label || "(the root)");
    const known = new Set(this.found.slice(start).map(({ label }) => label));
    const end = this.found.length;
    this.#visit({ ...pair, isRaw: true });
    this.found.push(...this.found.splice(end).filter(({ label }) => !known.has(label)));
  }

  #isUnknown({ field, value }: Node): boolean {
    if (this.#unknown.size === 0 || !this.#unknown.has(pathId(field.path))) return false;
    return value === undefined || (field.depth === 0 && !childrenOf(value)?.length);
  }

  #textOf(value: unknown): string | undefined {
    return value === undefined ? undefined : toJson(typeof value === "string" ? this.#normalize(value) : value);
  }

  #leafOf({ field, value }: Node, isRaw: boolean): unknown {
    if (!isRaw) return value;
    const top = this.#isFilled ? field.top : (surviving(field.given).at(-1) ?? field.top);
    if (!top) return undefined;
    if (top.value === UNCHECKED) return asWritten(field);
    if (isSingle(top)) return coerce(top, field.shape.kind === "date" ? ANY : field.shape);
    return isList(top.value) ? [] : {};
  }

  /** By key. An element of a `mergeBy` list goes by its id, as in `[name=web]`. */
  #childrenOf(node: Node | undefined, isRaw: boolean): Map<string, Node> {
    const children = new Map<string, Node>();
    if (!node) return children;
    const { load, field, value } = node;
    const given = [...load.fields.childrenOf(field).keys()];
    const withoutOutput = given.filter((key) => isRaw || this.#unknown.has(pathId([...field.path, key])));
    const values = new Map<Key, unknown>(withoutOutput.map((key) => [key, undefined]));
    for (const [key, item] of isRaw ? [] : (childrenOf(value) ?? [])) values.set(key, item);
    const { mergeBy } = field.shape.marks;
    const entries = mergeBy === undefined ? [...values] : [...values].sort(([a], [b]) => Number(a) - Number(b));
    for (const [key, item] of entries) {
      const child = { load, field: load.fields.child(field, key), value: item };
      if (isRaw && !child.field.shape.declared) continue;
      const id = mergeBy === undefined ? undefined : load.fields.child(child.field, mergeBy);
      const name = id?.top && `[${mergeBy}=${asText(this.#leafOf({ ...child, field: id }, true))}]`;
      children.set(name && !children.has(name) ? name : String(key), child);
    }
    return children;
  }

  #note(pair: Pair, a: unknown, b: unknown): void {
    const isSecret = isSecretIn(pair);
    const was = pair.old && this.#shown(pair.old, a, pair.isRaw, isSecret);
    const is = pair.now && this.#shown(pair.now, b, pair.isRaw, isSecret);
    this.#add(pair, a === undefined ? "added" : b === undefined ? "removed" : "changed", was, is);
  }

  #shown({ load, field }: Node, value: unknown, isRaw: boolean, isSecret: boolean): unknown {
    if (value === undefined) return undefined;
    const isAsWritten = isRaw && surviving(field.given).at(-1)?.value === value && !field.top?.document.traits.hidden;
    if (isAsWritten && isOnlyReferences(value)) return value;
    if (isSecret) return REDACTED;
    const { redactor } = load.report();
    const single = typeof value === "string" ? this.#normalize(value) : value;
    if (!isRaw) return redactor.output(single, field);
    return redactor.input(isContainer(value) ? plainValue(field.stack) : single, field);
  }

  #add(pair: Pair, type: Difference["type"], before: unknown, after: unknown): void {
    const node = (type === "removed" ? pair.old : pair.now) ?? pair.old ?? pair.now;
    if (!node) return;
    const { secrecy } = node.load.report();
    const sides = sidesOf(pair);
    this.found.push({
      path: secrecy.path(node.field.path),
      label: pair.label || "(the root)",
      type,
      before,
      after,
      secret: isSecretIn(pair) || toJson(before) === toJson(after),
      restartRequired: sides.some(({ load, field }) =>
        load.fields.along(field.path).some((at) => isPinned(load, at.path)),
      ),
      origin: secrecy.origin(originOf(node.field)),
    });
  }
}

function stepOf(name: string, child: Node | undefined, label: string): string {
  if (!child?.field.parent || child.field.key === undefined) return "";
  const { load, field } = child;
  const { secrecy } = load.report();
  const { mergeBy } = field.parent?.shape.marks ?? {};
  const id = mergeBy !== undefined && name.startsWith("[") ? load.fields.child(field, mergeBy) : undefined;
  if (id && !secrecy.isSecret(id)) return inline(maskSecrets(name));
  return (label ? "." : "") + inline(formatPath(secrecy.path(field.path).slice(-1)));
}
