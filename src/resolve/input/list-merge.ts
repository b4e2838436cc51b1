// The merge of one list whose elements have to be compared.

import { Edit, removes, UNCHECKED } from "../../model/merge/edits.js";
import { writtenForm } from "../../model/merge/locate.js";
import type { Piece } from "../../model/merge/piece.js";
import type { Complain, Stack } from "../../model/merge/stack.js";
import {
  isSchemaDefault,
  isSingle,
  itemsOf,
  itemsOfPart,
  plainValue,
  surviving,
  withLayer,
} from "../../model/merge/stack.js";
import { startsWith } from "../../model/path.js";
import { ANY, childOf, keyFor, objectOf } from "../../model/shape/shape.js";
import { asText, cached, isTable } from "../../model/value.js";
import { type Eventually, mapAll, runSteps, type Steps, wait } from "../../model/waiting.js";
import { stackIn } from "./children.js";
import { coerce } from "./convert.js";
import { Field } from "./field.js";
import type { Opener } from "./shapes.js";
import type { Walk } from "./walk.js";

/** One element of a list. `id` is what it is compared by, and `written` is that before its `${…}` are filled in. */
interface Item {
  readonly stack: Stack;
  readonly id: string | undefined;
  readonly written: string | undefined;
}

export class ListMerge {
  readonly #key: string | undefined;
  readonly #walk: Walk;
  readonly #known = new Map<Stack, Eventually<Item>>();

  constructor(
    private readonly field: Field,
    walk: Walk,
    private readonly open: Opener,
  ) {
    this.#key = field.shape.marks.mergeBy;
    // If an element's `${self:…}` led here, to follow the ids' own references would go round in circles.
    const isInside = walk.askers.some((asker) => startsWith(asker.path, field.path));
    this.#walk = { ...walk, mode: "convert", ...(isInside && { readsNoSelf: true }) };
  }

  *run(layers: Stack): Steps<Stack[]> {
    const complain: Complain = (piece, code, message) =>
      this.field.built.fault(this.field.findingAt(piece, code, message));
    let items: Stack[] = [];
    for (const layer of layers) {
      if (removes(layer)) items = yield* this.#remove(items, layer);
      if (this.#key === undefined || !Array.isArray(layer.value)) items = withLayer(items, layer, complain);
      else items = yield* this.#mergeInto(items, layer, layer === layers[0]);
      if (this.#key !== undefined && layer.value instanceof Edit) yield* this.#warnOfRepeats(items, layer);
    }
    return items;
  }

  /** `$append` and `$prepend` add an element whatever its id, so they can repeat one. */
  *#warnOfRepeats(items: Stack[], edit: Piece): Steps<void> {
    const { field } = this;
    const all = yield* this.#identify(items);
    const counts = new Map<string | undefined, number>();
    for (const { id } of all) counts.set(id, (counts.get(id) ?? 0) + 1);
    const added = yield* this.#identify([...itemsOfPart(edit, "$prepend"), ...itemsOfPart(edit, "$append")]);
    const message = `this adds a second element with the same "${this.#key}"; write a plain list to merge the two, or $remove the first`;
    for (const { stack, id } of added)
      if (id !== undefined && (counts.get(id) ?? 0) > 1)
        field.built.note(() => ({ ...field.findingAt(stack[0] ?? edit, "invalid", message), warning: true }));
  }

  /** `[{ name: web, port: 1 }]` below `[{ name: web, tls: true }, { name: db }]` gives `web` with both keys, then `db`. */
  *#mergeInto(lower: Stack[], layer: Piece, isLowest: boolean): Steps<Stack[]> {
    const { field } = this;
    const below = yield* this.#identify(lower);
    const above = yield* this.#identify(itemsOf([layer]));
    const merged = below.map(({ stack }) => stack);
    const positions = new Map(below.map(({ id }, position) => [id, position]));
    const seen = new Map<string, string | undefined>();
    for (const { stack, id, written } of above) {
      const position = (id === undefined || isLowest ? undefined : positions.get(id)) ?? merged.length;
      const both = [...(merged[position] ?? []), ...stack];
      merged[position] = both;
      this.#known.set(both, { stack: both, id, written });
      const finding = (message: string) => field.findingAt(stack[0] ?? layer, "invalid", message);
      const twice = `another element of this list has the same "${this.#key}"; keep one`;
      if (isSchemaDefault(layer) || (id === undefined && written !== undefined)) continue;
      if (id === undefined)
        field.built.fault(finding(`this element has no "${this.#key}", by which the list is merged`));
      else if (!seen.has(id)) seen.set(id, written);
      else if (seen.get(id) === written) field.built.fault(finding(twice));
      // Ids that only a variable or a conversion makes equal have always loaded.
      else field.built.note(() => ({ ...finding(twice), warning: true }));
    }
    return merged;
  }

  *#remove(items: Stack[], edit: Piece): Steps<Stack[]> {
    const { field } = this;
    const present = yield* this.#identify(items);
    const unwanted = yield* this.#identify(itemsOfPart(edit, "$remove"), true);
    const ids = new Set(present.map(({ id }) => id));
    const gone = new Set(unwanted.map(({ id }) => id));
    // Offline, an id that is not known could be any.
    const isSure = !this.#walk.loading.offline || ![...present, ...unwanted].some(({ id }) => id?.includes("${"));
    for (const { stack } of unwanted.filter(({ id }) => isSure && (id === undefined || !ids.has(id)))) {
      const message = "$remove names an element that the list below does not have; correct it, or take it out";
      field.built.note(() => ({ ...field.findingAt(stack[0] ?? edit, "directive", message), warning: true }));
    }
    return present.filter(({ id }) => id === undefined || !gone.has(id)).map(({ stack }) => stack);
  }

  /** An element that sets nothing, as `${?X}` may, is left out. With `mayBeId`, a single value is the id itself. */
  *#identify(stacks: readonly Stack[], mayBeId = false): Steps<Item[]> {
    const itemAt = (stack: Stack, index: number) =>
      cached(this.#known, stack, () => runSteps(this.#itemOf(stack, index, mayBeId)));
    return (yield* wait(mapAll(stacks, itemAt))).filter(({ stack }) => stack.length > 0);
  }

  *#itemOf(stack: Stack, index: number, mayBeId: boolean): Steps<Item> {
    const field = this.field;
    const open = this.open;
    const key = this.#key;
    const walk = this.#walk;
    const shape = { ...walk.loading.view.resolve(childOf(field.shape, index)), defaults: [] };
    const overlay = walk.loading.view.overlay(shape);
    const idShape = key === undefined ? shape : { ...childOf(overlay, keyFor(overlay, key)), defaults: [] };
    if (key === undefined || (mayBeId && isSingle(stack.at(-1)))) {
      const whole = yield* wait(open(field, index, idShape, stack, walk));
      return { stack: whole.top ? stack : [], id: idOf(whole), written: undefined };
    }
    const objectShape = overlay.kind === "union" ? { ...overlay, kind: "object" as const, options: [] } : shape;
    const element = yield* wait(open(field, index, objectShape, stack, walk));
    if (!element.top) return { stack: [], id: undefined, written: undefined };
    // The element itself reports a `${…}` that cannot be filled in.
    if (element.built.isReported || element.top.value === UNCHECKED) return { stack, id: undefined, written: "" };
    const holder = idShape.declared && overlay.keys().entries.size > 0 ? overlay : objectOf(() => [[key, ANY]]);
    const given = stackIn(new Field(field, index, holder, element.stack), keyFor(holder, key), undefined);
    const filled = yield* wait(open(element, key, idShape, given, walk));
    const written = asText(surviving(given).at(-1)?.value ?? undefined);
    return { stack, id: (isSingle(filled.top) ? idOf(filled) : undefined) ?? written, written };
  }
}

/** A value as text, in the type that the schema asks for. For text that is as written, so `1.1` is not `1.10`. */
function idOf({ top, live, shape, given }: Field): string | undefined {
  if (!top || top.value === null) return undefined;
  if (top.value === UNCHECKED) return asText(given.at(-1)?.value);
  if (!isSingle(top))
    return JSON.stringify(plainValue(live), (_, value: unknown) =>
      isTable(value) ? Object.entries(value).sort() : (asText(value) ?? value),
    );
  const value = shape.kind === "number" || shape.kind === "boolean" ? coerce(top, shape) : top.value;
  return typeof value === "number" && shape.kind !== "number"
    ? writtenForm(top)
    : (asText(value) ?? JSON.stringify(value));
}
