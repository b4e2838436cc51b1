import type { Load } from "../../load/result.js";
import type { Origin } from "../../model/issues/issue.js";
import { inline, REDACTED } from "../../model/issues/wording.js";
import { isList, UNCHECKED } from "../../model/merge/edits.js";
import { lineageOf } from "../../model/merge/piece.js";
import { isSchemaDefault, isSingle, plainValue, surviving } from "../../model/merge/stack.js";
import { formatPath, type Key, type Path, pathId } from "../../model/path.js";
import { maskSecrets } from "../../model/secrets/patterns.js";
import { ANY } from "../../model/shape/shape.js";
import { asText, isContainer } from "../../model/value.js";
import { originOf } from "../../resolve/blame.js";
import { coerce } from "../../resolve/input/convert.js";
import type { Field } from "../../resolve/input/field.js";
import { childrenOf, toJson } from "./serialize.js";
import { asWritten } from "./values.js";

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
  /** The keys that the value reads by `${self:…}`, directly or through others. */
  readonly reads: readonly Path[];
}

export interface Comparing {
  /** Compares what the layers give, and leaves out what the schema adds or makes of it. */
  readonly isWritten?: boolean;
  /** Applied to text before it is compared or shown, so that a file's path does not differ by where it was checked out. */
  readonly normalize?: (text: string) => string;
}

/** One path of one load. `value` is the schema's output there. */
interface Node {
  readonly load: Load;
  readonly field: Field;
  readonly value: unknown;
}

/** Compares outputs. Where a side has none, being invalid or not known offline, both are compared as the layers give them. */
export function compare(
  before: Load,
  after: Load,
  { isWritten = false, normalize = String }: Comparing = {},
): Difference[] {
  const found: Difference[] = [];
  // A load that ended early has filled nothing in.
  const isFilled = before.input !== undefined && after.input !== undefined;
  const unknown = new Set(
    [before, after].flatMap(({ unchecked }) =>
      unchecked.flatMap((path) => [pathId([]), ...path.map((_, end) => pathId(path.slice(0, end + 1)))]),
    ),
  );
  const textOf = (value: unknown) =>
    value === undefined ? undefined : toJson(typeof value === "string" ? normalize(value) : value);

  function leafOf({ field, value }: Node, isRaw: boolean): unknown {
    const top = isFilled ? field.top : (surviving(field.given).at(-1) ?? field.top);
    if (!isRaw) return value;
    if (!top || (isWritten && isSchemaDefault(top))) return undefined;
    if (top.value === UNCHECKED) return asWritten(field);
    return isSingle(top) ? coerce(top, field.shape.kind === "date" ? ANY : field.shape) : isList(top.value) ? [] : {};
  }

  function childrenIn(node: Node, isRaw: boolean): Map<string, Node> {
    const { load, field, value } = node;
    const given = [...load.fields.childrenOf(field).keys()];
    const isUnknown = (key: Key) => unknown.has(pathId([...field.path, key]));
    const output = isRaw ? [] : (childrenOf(value) ?? []);
    const values = new Map<Key, unknown>([
      ...given.filter((key) => isRaw || isUnknown(key)).map((key) => [key, undefined] as const),
      ...output,
    ]);
    const { mergeBy } = field.shape.marks;
    const children = new Map<string, Node>();
    for (const [key, item] of values) {
      const child = { load, field: load.fields.child(field, key), value: item };
      if (isRaw && !isWritten && !child.field.shape.declared) continue;
      const id = mergeBy === undefined || isWritten ? undefined : load.fields.child(child.field, mergeBy);
      const name = id?.top && `[${mergeBy}=${asText(leafOf({ ...child, field: id }, true))}]`;
      children.set(name && !children.has(name) ? name : String(key), child);
    }
    return children;
  }

  function visit(old: Node | undefined, now: Node | undefined, label: string, wasRaw: boolean): void {
    const sides = [old, now].filter((side) => side !== undefined);
    const isUnknown = ({ field, value }: Node) =>
      unknown.has(pathId(field.path)) && (value === undefined || (field.depth === 0 && !childrenOf(value)?.length));
    const isRaw = wasRaw || sides.some(isUnknown);
    const [a, b] = [old, now].map((side) => side && leafOf(side, isRaw));
    const isSecret = sides.some(({ load, field }) => load.report().secrecy.isSecret(field));
    const [left = new Map<string, Node>(), right = new Map<string, Node>()] = [old, now].map(
      (side) => side && childrenIn(side, isRaw),
    );
    const isBranch = (value: unknown) => value === undefined || childrenOf(value) !== undefined;
    const isAlike = a === undefined || b === undefined || Array.isArray(a) === Array.isArray(b);
    if (!isBranch(a) || !isBranch(b) || !isAlike || (left.size + right.size === 0 && !isWritten)) {
      if (textOf(a) !== textOf(b)) note(old, now, [a, b], label, isRaw);
      return;
    }
    const start = found.length;
    for (const name of new Set([...right.keys(), ...left.keys()])) {
      const child = right.get(name) ?? left.get(name);
      // A key that only one side sets may have a default on the other.
      const other = (side: Node | undefined) =>
        isRaw && side && typeof child?.field.key === "string"
          ? { ...side, field: side.load.fields.child(side.field, name) }
          : undefined;
      visit(left.get(name) ?? other(old), right.get(name) ?? other(now), label + stepOf(name, child, label), isRaw);
    }
    // Even the number of changes inside a secret is left out.
    if (isSecret && !isWritten && found.splice(start).length > 0) note(old, now, [a, b], label, isRaw);
  }

  function note(old: Node | undefined, now: Node | undefined, [a, b]: unknown[], label: string, isRaw: boolean): void {
    const node = (b === undefined ? old : now) ?? old ?? now;
    if (!node) return;
    const sides = [old, now].filter((side) => side !== undefined);
    const isSecret = sides.some(({ load, field }) => load.report().secrecy.isSecret(field));
    const shown = (side: Node | undefined, value: unknown) => {
      if (!side || value === undefined) return undefined;
      const { load, field } = side;
      const { redactor } = load.report();
      const whole =
        isRaw && isContainer(value) ? plainValue(field.stack) : typeof value === "string" ? normalize(value) : value;
      if (
        isRaw &&
        isOnlyReferences(value) &&
        surviving(field.given).at(-1)?.value === value &&
        !field.top?.document.traits.hidden
      )
        return value;
      return isSecret ? REDACTED : isRaw ? redactor.input(whole, field) : redactor.output(whole, field);
    };
    const was = shown(old, a);
    const is = shown(now, b);
    const { secrecy } = node.load.report();
    const isPinned = ({ load, field }: Node) =>
      load.fields.along(field.path).some((at) =>
        load
          .report()
          .secrecy.marked.readingsOf(at)
          .some(({ marks }) => marks.restart),
      );
    found.push({
      path: isWritten ? node.field.path : secrecy.path(node.field.path),
      label: label || "(the root)",
      type: a === undefined ? "added" : b === undefined ? "removed" : "changed",
      before: was,
      after: is,
      secret: isSecret || toJson(was) === toJson(is),
      restartRequired: sides.some(isPinned),
      origin: secrecy.origin(originOf(node.field)),
      reads: sides.flatMap(({ load, field }) => readsOf(load, field.path)),
    });
  }

  const [old, now] = [before, after].map((load) => ({ load, field: load.fields.root, value: load.config }));
  visit(old, now, "", isWritten || before.error !== undefined || after.error !== undefined);
  return found;
}

/** `${vault:db#password}` or `${DB_PASSWORD}`, with no default and no other text, which could be a secret. */
const isOnlyReferences = (value: unknown) =>
  typeof value === "string" &&
  /^(?:\$\{\??[\w-]+(?::(?![-?+])(?:[^${}]|\$\{\w+\})*)?\})+$/.test(value) &&
  !/^\$\{\w+-[^:]*\}/.test(value);

function stepOf(name: string, child: Node | undefined, label: string): string {
  if (!child?.field.parent || child.field.key === undefined) return "";
  const { load, field } = child;
  const { secrecy } = load.report();
  const { mergeBy } = field.parent?.shape.marks ?? {};
  const id = mergeBy !== undefined && name.startsWith("[") ? load.fields.child(field, mergeBy) : undefined;
  if (id && !secrecy.isSecret(id)) return inline(maskSecrets(name));
  return (label ? "." : "") + inline(formatPath(secrecy.path(field.path).slice(-1)));
}

function readsOf(load: Load, path: Path, seen = new Map<string, Path>()): Path[] {
  const pieces = load.fields.along(path).flatMap(({ live }) => live.flatMap(lineageOf));
  for (const read of pieces.flatMap(({ filled }) => filled?.paths ?? []))
    if (!seen.has(pathId(read))) readsOf(load, read, seen.set(pathId(read), read));
  return [...seen.values()];
}
