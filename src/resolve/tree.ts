import { LimitReached } from "../model/issues/finding.js";
import type { Stack } from "../model/merge/stack.js";
import type { Key, Path } from "../model/path.js";
import { childOf, type Shape } from "../model/shape/shape.js";
import type { SchemaView } from "../model/shape/view.js";
import { cached } from "../model/value.js";
import { likelyBranch } from "./input/branch.js";
import { open } from "./input/build.js";
import { childrenOf, keyIn, stackIn } from "./input/children.js";
import { Field } from "./input/field.js";
import type { Walk } from "./input/walk.js";

/** Finds the field at any path, once the input is built. One that was not kept is made again from its parent. */
export class FieldTree {
  readonly view: SchemaView;
  readonly #children = new Map<Field, Map<Key, Field>>();

  /** `built` is absent if the load ended before its input was built. */
  constructor(
    readonly walk: Walk,
    private built: Field | undefined,
  ) {
    this.view = walk.loading.view;
  }

  get root(): Field {
    this.built ??= this.#remake(undefined, undefined, this.walk.loading.shape, this.walk.stack);
    return latest(this.built);
  }

  /** There is always one. If no layer sets the path, it has no pieces. */
  at(path: Path): Field {
    return this.along(path).at(-1) ?? this.root;
  }

  /** The fields from the root to a path. They are remembered, since issues tend to have parents in common. */
  along(path: Path): Field[] {
    const fields = [this.root];
    for (const key of path) {
      const parent = fields.at(-1) ?? this.root;
      const known = cached(this.#children, parent, () => new Map());
      fields.push(cached(known, keyIn(parent, key), () => this.child(parent, key)));
    }
    return fields;
  }

  /** For a union, this is the branch that was chosen. */
  child(holder: Field, key: Key): Field {
    const parent = holder.settled;
    const name = keyIn(parent, key);
    const kept = parent.built.kept?.get(name);
    const shape = () => childOf(this.view.overlay(parent.shape), name);
    return kept ? latest(kept) : this.#remake(parent, name, shape(), stackIn(parent, name, this.walk.lookup));
  }

  childrenOf(field: Field): ReturnType<typeof childrenOf> {
    return childrenOf(field.settled, this.walk.lookup);
  }

  #remake(parent: Field | undefined, key: Key | undefined, declared: Shape, given: Stack): Field {
    const field = this.#replay(parent, key, declared, given);
    const shape = likelyBranch(field, this.view);
    if (shape === field.shape) return field;
    return new Field(parent, key, shape, given, this.#replay(parent, key, shape, field.stack).stack);
  }

  /** A field as it would be if only some pieces set it, such as a value that a higher layer has replaced. */
  apart({ parent, key, shape, union }: Field, stack: Stack): Field {
    return this.#remake(parent, key, { ...(union?.shape ?? shape), defaults: [] }, stack);
  }

  #replay(parent: Field | undefined, key: Key | undefined, shape: Shape, given: Stack): Field {
    try {
      // A replay waits for nothing.
      const field = open(parent, key, shape, given, { ...this.walk, replays: true }) as Field;
      // A replay's findings are thrown away, so they must not suppress the schema's issue.
      field.built.isReported = false;
      return field;
    } catch (caught) {
      if (!(caught instanceof LimitReached)) throw caught;
      return new Field(parent, key, this.view.resolve(shape), given);
    }
  }
}

/** A union's chosen branch, or what was built after user code had seen the value. */
function latest({ settled }: Field): Field {
  return settled.built.rebuilt ? latest(settled.built.rebuilt) : settled;
}
