import { collectChild } from "../../model/merge/piece.js";
import type { Stack } from "../../model/merge/stack.js";
import type { Key } from "../../model/path.js";
import { childOf, isNeeded, type Shape } from "../../model/shape/shape.js";
import type { Table } from "../../model/value.js";
import { abandon, andThen, type Eventually, isPromise } from "../../model/waiting.js";
import { childrenOf, eachChildOf } from "./children.js";
import type { Field, Note } from "./field.js";
import { readyInput } from "./ready.js";
import { noteOfUnknown } from "./unknown-keys.js";
import type { Walk } from "./walk.js";

export function buildObject(field: Field, walk: Walk): Eventually<Field> {
  const { shape } = field;
  const { entries } = shape.keys();
  const given = new Set<string>();
  const isChecked = shape.kind === "object" && walk.mode !== "raw";
  const table: Table = {};
  const children = new ChildBuilder(field, table, walk);
  for (const [key, stack] of eachChildOf(field, walk.host.lookup)) {
    if (typeof key === "number") break;
    const isOther = !entries.has(key);
    if (!isOther) given.add(key);
    if (isOther && children.hasEnough) continue;
    const isUnknown = isOther && isChecked && (!shape.rest || shape.droppedKeys.includes(key));
    children.add(key, childOf(shape, key), stack, isUnknown ? noteOfUnknown(field, key, stack, walk) : undefined);
  }
  if (!isChecked) return children.finish();
  for (const [key, entry] of entries) {
    if (given.has(key)) continue;
    if (isNeeded(key, entry) || (walk.askers.length > 0 && entry.defaults.length > 0)) children.add(key, entry, []);
  }
  return andThen(children.finish(), () => {
    // valibot would find the `toString` that every object inherits.
    for (const key of entries.keys())
      if (key in table && !Object.hasOwn(table, key)) Object.setPrototypeOf(table, null);
    return field;
  });
}

export function buildList(field: Field, walk: Walk): Eventually<Field> {
  const { shape } = field;
  const children = new ChildBuilder(field, [], walk);
  let index = 0;
  for (const stack of elementsOf(field, walk)) {
    if (index >= shape.items.length && children.hasEnough) break;
    const item = childOf(shape, index);
    const isUnknown = shape.kind === "list" && walk.mode !== "raw" && !item.declared;
    children.add(index, item, stack, isUnknown ? noteOfUnknown(field, index, stack, walk) : undefined);
    index++;
  }
  return children.finish();
}

/** A long list of plain data is gone through one element at a time, with no list of stacks beside it. */
function* elementsOf(field: Field, { host }: Walk): Generator<Stack> {
  const { live, top } = field;
  const isData = live.length === 1 && top?.mount.document.traits.data && top.mount.document.origin.kind === "file";
  if (isData && Array.isArray(top.value)) {
    for (const [index, value] of top.value.entries()) yield collectChild(top, index, value);
  } else yield* childrenOf(field, host.lookup).values();
}

/** Builds the children of one object or list. Those that have to wait do so side by side. */
class ChildBuilder {
  readonly #waiting: Promise<Field>[] = [];

  constructor(
    private readonly field: Field,
    private readonly holder: Table | unknown[],
    private readonly walk: Walk,
  ) {
    field.input = holder;
  }

  /** The container will be refused, and the load has more issues than it lists, so the rest can be left out. */
  get hasEnough(): boolean {
    const { tried, memory, host } = this.walk;
    return !tried && this.field.fit.misfits > 0 && memory.misfits > host.limits.issues;
  }

  add(key: Key, shape: Shape, stack: Stack, note?: Note): void {
    const { field, walk } = this;
    // A list takes its positions as an object takes its keys.
    const holder = this.holder as Table;
    const ready = note ? undefined : readyInput(stack, shape, walk);
    if (ready !== undefined) {
      holder[key] = ready;
      return;
    }
    const built = andThen(walk.open(field, key, shape, stack), (child) => {
      if (note) child.note(note);
      return walk.build(child);
    });
    if (isPromise(built)) {
      // Heard in `finish`, unless a limit ends the walk first.
      abandon(built);
      this.#waiting.push(built);
      // Keeps the key's turn.
      holder[key] = undefined;
    } else this.#take(built);
  }

  finish(): Eventually<Field> {
    const done = () => {
      // They can be made again, and would keep every piece below in memory.
      if (!this.field.isKept) this.field.children = undefined;
      return this.field;
    };
    if (this.#waiting.length === 0) return done();
    return Promise.all(this.#waiting).then((children) => {
      for (const child of children) this.#take(child);
      return done();
    });
  }

  #take(child: Field): void {
    const { key = "", input } = child;
    this.field.keep(child, key);
    if (input !== undefined || typeof key === "number") Reflect.set(this.holder, key, input);
    else Reflect.deleteProperty(this.holder, key);
  }
}
