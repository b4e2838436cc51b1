import { type Finding, stopAtLimit } from "../../model/issues/finding.js";
import type { IssueCode } from "../../model/issues/issue.js";
import { locationOf } from "../../model/merge/locate.js";
import type { Piece } from "../../model/merge/piece.js";
import { type Stack, surviving } from "../../model/merge/stack.js";
import { type Key, type Path, pathFromRoot } from "../../model/path.js";
import type { Shape } from "../../model/shape/shape.js";

/** A finding that is only located once it is known that its branch counts. */
export type Note = () => Finding | undefined;

/** One path of the config, where what the layers say meets what the schema expects. Only `built` ever changes. */
export class Field {
  readonly depth: number;
  /** The part of `stack` that survives the merge. */
  readonly live: Stack;
  /** What `childrenOf` has worked out. */
  children: ReadonlyMap<string, Stack> | readonly Stack[] | undefined;

  constructor(
    readonly parent: Field | undefined,
    readonly key: Key | undefined,
    readonly shape: Shape,
    /** What the layers give, as it is written. */
    readonly given: Stack,
    /** The same with the schema's default below it, `${…}` filled in, paths included and text unfolded. */
    readonly stack: Stack = given,
    /** For one branch of a union: the union's own field. */
    readonly union?: Field,
    readonly built = new Built(),
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.live = surviving(stack);
  }

  get path(): Path {
    return pathFromRoot(this);
  }

  get top(): Piece | undefined {
    return this.live[this.live.length - 1];
  }

  /** The field itself or, for a union, the branch that stands for it. */
  get settled(): Field {
    return this.built.chosen?.settled ?? this;
  }

  withStack(stack: Stack, union = this.union): Field {
    return new Field(this.parent, this.key, this.shape, this.given, stack, union, this.built);
  }

  /** The same field, to be built in a second way. */
  twin(): Field {
    const built = Object.assign(new Built(), this.built, { notes: this.built.notes?.slice() });
    const twin = new Field(this.parent, this.key, this.shape, this.given, this.stack, this.union, built);
    return Object.assign(twin, { children: this.children });
  }

  findingAt(piece: Piece, code: IssueCode, message: string, child?: Key): Finding {
    return { code, message, path: child === undefined ? this.path : [...this.path, child], ...locationOf(piece, true) };
  }
}

/** Whether the branch that was chosen has the mark. One that lost may not lend it. */
export function isExposedItself({ shape, union }: Field): boolean {
  return shape.marks.exposed || (union !== undefined && isExposedItself(union));
}

export function isExposed(field: Field): boolean {
  return isExposedItself(field) || (field.parent !== undefined && isExposed(field.parent));
}

/** What building a field gave. */
export class Built {
  /** What the schema gets. `undefined` if nothing sets it. */
  input: unknown;
  notes: Note[] | undefined;
  /** The value itself has been reported, so the schema need not refuse it again. */
  isFaulted = false;
  /** The stack only has the right sort of value because a typed one was unfolded, or `null` taken for absence. */
  isConverted = false;
  /** The children that could not be made again; see `kept.ts`. */
  kept: Map<Key, Field> | undefined;

  // How well the value and all in it suit the shape, by type alone. That decides the order of a union's branches.

  /** How many values the schema is sure to refuse. */
  misfits = 0;
  /** The loader itself has found a fault, such as a variable that is not set. */
  faulty = false;
  /** A typed value was left as written, though it could be converted: `"80"` in JSON, for a number. */
  withheld = false;
  /** A number or boolean became text, or JSON for an object became an element of a list. */
  strained = false;
  /** A key has no place in the shape. */
  dropped = false;
  /** An absent section was taken for `{}`. */
  invented = false;

  // What the run of the schema needs to know.

  /** For a union: the branches to try, in order. If none fits by type, they are those that were probably meant. */
  branches: readonly Field[] | undefined;
  /** The branch that took the value or, until the schema has run, the one that is expected to. */
  chosen: Field | undefined;
  /** For a branch: whether it was built as written or converted. */
  mode: "convert" | "written" | undefined;
  /** For a value that user code sees first: the field that was built from what it made of it. */
  rebuilt: Field | undefined;
  /** For a lazy schema that looks at its input: what it was shown, and the schemas that it gave. */
  lazy: { readonly input: unknown; readonly schemas: ReadonlyMap<unknown, unknown> } | undefined;

  /** Counts in how well a child, or the chosen branch, suits its shape. */
  absorb(other: Built): void {
    this.misfits += other.misfits;
    this.faulty ||= other.faulty;
    this.withheld ||= other.withheld;
    this.strained ||= other.strained;
    this.dropped ||= other.dropped;
    this.invented ||= other.invented;
  }

  /** Notes what does not make the value unfit: a warning, or an unknown key. */
  note(finding: Note): void {
    this.notes ??= [];
    this.notes.push(finding);
  }

  /** Notes a fault of this value. */
  fault(finding: Finding): void {
    stopAtLimit(finding);
    this.note(() => finding);
    this.isFaulted = true;
    this.faulty = true;
    this.misfits++;
  }
}

/** The findings of a field and of those below it, along the branches that were chosen. */
export function findingsIn({ built }: Field, most: number, found: Finding[] = []): Finding[] {
  for (const note of built.notes ?? []) {
    const finding = found.length <= most ? note() : undefined;
    if (finding) found.push(finding);
  }
  if (built.chosen) findingsIn(built.chosen, most, found);
  for (const child of built.kept?.values() ?? []) findingsIn(child, most, found);
  return found;
}
