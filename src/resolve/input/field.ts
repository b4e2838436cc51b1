import { stopAtLimit } from "../../layers/include/findings.js";
import type { Finding } from "../../model/issues/finding.js";
import type { IssueCode } from "../../model/issues/issue.js";
import { locationOf } from "../../model/merge/locate.js";
import type { Piece } from "../../model/merge/piece.js";
import { type Stack, surviving } from "../../model/merge/stack.js";
import { type Key, type Path, pathFromRoot } from "../../model/path.js";
import type { Shape } from "../../model/shape/shape.js";

/** A finding that is only located once it is known that its branch counts. */
export type Note = () => Finding | undefined;

/** How well a value suits its shape, by type alone. It decides which branches of a union are tried, and when. */
export class Fit {
  /** How many values the schema is sure to refuse. */
  misfits = 0;
  /** The loader itself has found a fault, such as a variable that is not set. */
  faulty = false;
  /** A typed value was left as written, though it could be converted. */
  withheld = false;
  /** A number or boolean became text, or JSON for an object became an element of a list. */
  strained = false;
  /** A key has no place in the shape. */
  dropped = false;
  /** An absent section was taken for `{}`. */
  invented = false;

  add(other: Fit): void {
    this.misfits += other.misfits;
    this.faulty ||= other.faulty;
    this.withheld ||= other.withheld;
    this.strained ||= other.strained;
    this.dropped ||= other.dropped;
    this.invented ||= other.invented;
  }
}

/**
 * One path of the config, where what the layers say meets what the schema expects. A field that could be made again
 * from its parent is not kept, so a good load holds few of them.
 */
export class Field {
  readonly depth: number;
  readonly fit = new Fit();
  /** `given`, with the schema's default below it, `${…}` filled in, paths included and text unfolded. */
  stack: Stack;
  /** The part of that which survives the merge. */
  live: Stack;
  /** What the schema gets. `undefined` if nothing sets it. */
  input: unknown;
  /** The stack only has the right sort of value because a typed one was unfolded, or `null` taken for absence. */
  isConverted = false;
  /** The field holds what took a file, a variable or the user's code to find out, or something to report. */
  isKept = false;
  /** The children that are kept. */
  kept: Map<Key, Field> | undefined;
  notes: Note[] | undefined;
  /** The value itself has been reported, so the schema need not refuse it again. */
  isFaulted = false;
  /** The stack under each key or position, once it has been asked for. */
  children: ReadonlyMap<string, Stack> | readonly Stack[] | undefined;

  /** For a union: the branches to try, in order. If none fits by type, they are those that were probably meant. */
  branches: readonly Field[] | undefined;
  /** The branch that took the value or, until the schema has run, the one that is expected to. */
  chosen: Field | undefined;
  /** For a branch: the union's field, and whether it was built as written or converted. */
  union: Field | undefined;
  mode: "convert" | "written" | undefined;
  /** For a value that user code sees first: the field that was built from what it made of it. */
  rebuilt: Field | undefined;
  /** For a lazy schema that looks at its input: what it was shown, and the schemas that it gave. */
  lazy: { readonly input: unknown; readonly schemas: ReadonlyMap<unknown, unknown> } | undefined;
  /** Whether this field or one below it has `branches` or `lazy`. */
  guides = false;

  constructor(
    readonly parent: Field | undefined,
    readonly key: Key | undefined,
    readonly shape: Shape,
    /** What the layers give, as it is written. */
    readonly given: Stack,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.stack = given;
    this.live = surviving(given);
  }

  get path(): Path {
    return pathFromRoot(this);
  }

  get top(): Piece | undefined {
    return this.live[this.live.length - 1];
  }

  /** The field itself or, for a union, the branch that stands for it. */
  get settled(): Field {
    return this.chosen?.settled ?? this;
  }

  restack(stack: Stack): this {
    if (stack === this.stack) return this;
    this.stack = stack;
    this.live = surviving(stack);
    this.children = undefined;
    return this;
  }

  /** A field that is not built yet, for a second way to build this one. */
  twin(): Field {
    const twin = new Field(this.parent, this.key, this.shape, this.given).restack(this.stack);
    const { isConverted, isKept, isFaulted, union, lazy, guides, children } = this;
    twin.fit.add(this.fit);
    return Object.assign(twin, {
      isConverted,
      isKept,
      isFaulted,
      union,
      lazy,
      guides,
      children,
      notes: this.notes?.slice(),
    });
  }

  keep(child: Field, key: Key): void {
    this.fit.add(child.fit);
    if (!child.isKept) return;
    this.isKept = true;
    this.guides ||= child.guides;
    this.kept ??= new Map();
    this.kept.set(key, child);
  }

  findingAt(piece: Piece, code: IssueCode, message: string, child?: Key): Finding {
    return { code, message, path: child === undefined ? this.path : [...this.path, child], ...locationOf(piece, true) };
  }

  /** Notes what does not make the value unfit: a warning, or an unknown key. */
  note(finding: Note): void {
    this.isKept = true;
    this.notes ??= [];
    this.notes.push(finding);
  }

  /** Notes a fault of this value. */
  fault(finding: Finding): void {
    stopAtLimit(finding);
    this.note(() => finding);
    this.isFaulted = true;
    this.fit.faulty = true;
    this.fit.misfits++;
  }
}

/** The findings of a field and of those below it, along the branches that were chosen. */
export function findingsIn(field: Field, most: number, found: Finding[] = []): Finding[] {
  for (const note of field.notes ?? []) {
    const finding = found.length <= most ? note() : undefined;
    if (finding) found.push(finding);
  }
  if (field.chosen) findingsIn(field.chosen, most, found);
  for (const child of field.kept?.values() ?? []) findingsIn(child, most, found);
  return found;
}
