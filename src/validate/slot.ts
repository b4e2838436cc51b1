import { type Key, type Path, pathFromRoot } from "../base/path.js";
import { isTable } from "../base/value.js";
import { stopAtLimit } from "../include/findings.js";
import { interpolate } from "../include/interpolate.js";
import { isList, UNSET } from "../merge/edits.js";
import type { Piece } from "../merge/piece.js";
import { placeOf } from "../merge/place.js";
import { itemsOf, plainValue, type Stack, surviving } from "../merge/stack.js";
import { asProblem, type Finding } from "../report/finding.js";
import type { IssueCode } from "../report/issue.js";
import { typeOf } from "../shape/infer.js";
import { childOf, type Shape, wantsObject } from "../shape/shape.js";
import { withDefault } from "./defaults.js";
import { includePaths } from "./from-file.js";
import { fieldIn, fieldsIn } from "./keys.js";
import type { Scope } from "./scope.js";
import { unfold } from "./unfold.js";

/**
 * One path of the config, where what the layers say meets what the schema expects. Validation walks the slots once;
 * errors and `explain` make those of one path again, so a good load keeps no record of origins.
 */
export class Slot {
  readonly shape: Shape;
  /** What the layers and the schema's default give, as it is written. */
  readonly given: Stack;
  /** The same with variables filled in, paths included and text unfolded. */
  readonly stack: Stack;
  /** The part of that which survives the merge. */
  readonly live: Stack;
  /** The value goes to user code before any coercion. */
  readonly raw: boolean;
  /** The type comes from the value that a variable replaces, so no schema will complain of a misfit. */
  readonly standIn: boolean = false;
  readonly depth: number;
  findings: Finding[] | undefined;
  /** For a union, the slot of the branch that took the value. */
  chosen: Slot | undefined;
  #fields: ReadonlyMap<string, Stack> | undefined;
  #items: readonly Stack[] | undefined;

  constructor(
    readonly scope: Scope,
    readonly parent: Slot | undefined,
    readonly key: Key | undefined,
    declared: Shape,
    given: Stack,
  ) {
    const { view, looking } = scope;
    const input = () => plainValue(given);
    let shape = view.resolve(declared, input);
    this.given = withDefault(given, shape, scope.cwd);
    if (looking) shape = view.overlay(shape, input);
    const replaced = shape.kind === "any" && !shape.hooked ? replacedByVariable(given) : undefined;
    if (replaced !== undefined) {
      shape = { ...typeOf(replaced), secret: shape.secret, declared: shape.declared };
      this.standIn = true;
    }
    this.shape = shape;
    this.raw = shape.raw || parent?.raw === true;
    this.depth = parent ? parent.depth + 1 : 0;

    let stack = this.#interpolated(this.given);
    if (shape.fromFile === "yes" || (shape.fromFile && looking)) stack = includePaths(stack, this);
    stack = unfold(stack, this);
    const top = stack[stack.length - 1];
    // An empty section counts as an absent one.
    if (top?.value === null && wantsObject(shape) && !shape.nullable && !this.raw) {
      stack = [...stack, { ...top, value: UNSET }];
    }
    this.stack = stack;
    this.live = surviving(stack);
  }

  get path(): Path {
    return pathFromRoot(this);
  }

  get top(): Piece | undefined {
    return this.live[this.live.length - 1];
  }

  /** The stack under each key, if the value is an object. */
  get fields(): ReadonlyMap<string, Stack> {
    this.#fields ??= isTable(this.top?.value) ? fieldsIn(this) : new Map();
    return this.#fields;
  }

  /** The stack of each element, if the value is a list. */
  get items(): readonly Stack[] {
    this.#items ??= isList(this.top?.value)
      ? itemsOf(this.live, (...fault) => this.note(this.findingAt(...fault)))
      : [];
    return this.#items;
  }

  get children(): ReadonlyMap<string, Stack> | readonly Stack[] {
    return isList(this.top?.value) ? this.items : this.fields;
  }

  /** A position may be given as text, as it is in a dotted path. */
  child(key: Key): Slot {
    const isIndex = isList(this.top?.value)
      ? /^\d+$/.test(String(key))
      : typeof key === "number" && this.fields.size === 0;
    const name = isIndex ? Number(key) : String(key);
    const stack = typeof name === "number" ? this.items[name] : fieldIn(this, name);
    return new Slot(this.scope, this, name, childOf(this.shape, name), stack ?? []);
  }

  /** The same path under another shape, or with other pieces. */
  as(shape: Shape, given: Stack = this.given): Slot {
    return new Slot(this.scope, this.parent, this.key, shape, given);
  }

  findingAt(piece: Piece, code: IssueCode, message: string, child?: Key): Finding {
    return { code, message, path: child === undefined ? this.path : [...this.path, child], ...placeOf(piece, true) };
  }

  note(finding: Finding): void {
    if (this.scope.looking) return;
    this.findings ??= [];
    this.findings.push(stopAtLimit(finding));
  }

  /** An unset variable is only a fault in the value that wins, or in a path that is to be included. */
  #interpolated(stack: Stack): Stack {
    const { lookup } = this.scope;
    if (!lookup || !stack.some(hasReference)) return stack;
    return stack.map((piece, position) => {
      if (!hasReference(piece)) return piece;
      try {
        const { text, secret } = interpolate(String(piece.value), lookup);
        return { ...piece, value: text, secret };
      } catch (caught) {
        const { code, message } = asProblem(caught);
        if (position === stack.length - 1) this.note({ ...this.findingAt(piece, code, message), quotesValue: true });
        return piece;
      }
    });
  }
}

function hasReference({ value, mount }: Piece): boolean {
  return typeof value === "string" && mount.document.role === "config" && value.includes("${");
}

/** With no schema, the value that a variable or flag replaces says what type its text is. */
function replacedByVariable(stack: Stack): unknown {
  if (stack.length < 2) return undefined;
  const isVariable = (piece: Piece) => piece.mount.document.role === "variable";
  if (!stack.some((piece) => isVariable(piece) && (typeof piece.value === "string" || Array.isArray(piece.value))))
    return undefined;
  return plainValue(stack.filter((piece) => !isVariable(piece))) ?? undefined;
}
