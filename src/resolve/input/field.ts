import { type Finding, stopAtLimit } from "../../model/issues/finding.js";
import type { IssueCode } from "../../model/issues/issue.js";
import { locationOf } from "../../model/merge/locate.js";
import type { Piece } from "../../model/merge/piece.js";
import { type Stack, surviving } from "../../model/merge/stack.js";
import { type Key, type Path, pathFromRoot } from "../../model/path.js";
import type { Shape } from "../../model/shape/shape.js";
import type { Fit } from "./fit.js";
import { combined, PERFECT } from "./fit.js";

/** A lazy finding. Its line is only looked up if its branch of a union is the one that is chosen. */
export type Note = () => Finding | undefined;

/** One path of the config: the layers' pieces and the schema's shape. `built` and the `children` cache are mutable. */
export class Field {
  readonly depth: number;
  /** The part of `stack` that survives the merge. */
  readonly live: Stack;
  /** The cache of `childrenOf`. */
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

/** Only the union's matching branch counts: `exposed` on another branch is ignored. */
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
  fit = PERFECT;
  notes: Note[] | undefined;
  /** This value already has its issue, so the schema's own issue for it is dropped. */
  isReported = false;
  /** Opening the field converted a typed value, as JSON's `"a,b"` is for a list, or took `null` for absence. */
  isConverted = false;
  /** The children that cannot be replayed; see `kept.ts`. */
  kept: Map<Key, Field> | undefined;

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

  /** Adds the fit of a child or of the chosen branch, or one flaw of the value itself. */
  rate(part: Partial<Fit>): void {
    this.fit = combined(this.fit, part);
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
    this.isReported = true;
    this.rate({ hasFault: true, misfits: 1 });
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
