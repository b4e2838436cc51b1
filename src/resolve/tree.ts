import type { Stack } from "../model/merge/stack.js";
import type { Key, Path } from "../model/path.js";
import { childOf, type Shape } from "../model/shape/shape.js";
import type { SchemaView } from "../model/shape/view.js";
import { cached } from "../model/value.js";
import { likelyBranch } from "./input/branch.js";
import { childrenOf, keyIn, stackIn } from "./input/children.js";
import { Field } from "./input/field.js";
import { inferred, reopen } from "./input/open.js";
import type { InputHost } from "./input/walk.js";

/** Finds the field at any path, once the input is built. One that was not kept is made again from its parent. */
export class Fields {
  readonly view: SchemaView;
  readonly #children = new Map<Field, Map<Key, Field>>();

  /** `built` is absent if the load ended before its input was built. */
  constructor(
    private readonly host: Pick<InputHost, "cwd" | "view" | "limits" | "root">,
    private built: Field | undefined,
  ) {
    this.view = host.view;
  }

  get root(): Field {
    this.built ??= this.#remake(undefined, undefined, this.host.root.shape, this.host.root.stack);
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
    const kept = parent.kept?.get(name);
    const shape = () => childOf(this.view.overlay(parent.shape), name);
    return kept ? latest(kept) : this.#remake(parent, name, shape(), stackIn(parent, name, undefined));
  }

  childrenOf(field: Field): ReturnType<typeof childrenOf> {
    return childrenOf(field.settled, undefined);
  }

  #remake(parent: Field | undefined, key: Key | undefined, declared: Shape, given: Stack): Field {
    const { cwd, view, limits } = this.host;
    const field = reopen(new Field(parent, key, inferred(view.resolve(declared), given), given), cwd, view, limits);
    const shape = likelyBranch(field, view);
    return shape === field.shape
      ? field
      : reopen(new Field(parent, key, shape, given).restack(field.stack), cwd, view, limits);
  }
}

/** A union's chosen branch, or what was built after user code had seen the value. */
function latest({ settled }: Field): Field {
  return settled.rebuilt ? latest(settled.rebuilt) : settled;
}
