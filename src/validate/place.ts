import { type Key, pathFromRoot } from "../base/path.js";
import { copyOf, once } from "../base/value.js";
import type { Eventually } from "../base/waiting.js";
import type { Field } from "../input/field.js";
import type { Fields } from "../input/fields.js";
import type { Walk } from "../input/walk.js";
import { locationOf } from "../merge/locate.js";
import type { Reader } from "../read/reader.js";
import { type Finding, messageOf } from "../report/finding.js";
import type { BranchRunner, Place, Thrown, ValidatorInfo } from "../shape/adapter.js";
import type { Shape } from "../shape/shape.js";

const unions = once((): typeof import("./branches.js") => require("./branches.js"));

/** What all the places of one run of a schema share. */
export interface Run {
  readonly walk: Walk;
  readonly fields: () => Fields;
  readonly reader: Reader;
  readonly context: unknown;
  readonly issues: Place["issues"];
  readonly thrown: Thrown[];
}

const util = (): typeof import("node:util") => require("node:util");
const blame = (): typeof import("../issues/blame.js") => require("../issues/blame.js");

/** A place in a load. It costs one small object until a helper asks it something. */
export class FieldPlace implements Place {
  #field: Field | undefined;

  /** `kept` is the field that was built for this place, if there is one. */
  constructor(
    private readonly run: Run,
    readonly parent: FieldPlace | undefined,
    readonly key: Key | undefined,
    private readonly holder: unknown,
    private readonly kept: Field | undefined,
    private readonly walk: Walk,
  ) {}

  get issues(): Place["issues"] {
    return this.run.issues;
  }

  get guided(): boolean {
    return this.kept?.guides === true;
  }

  get isOutput(): boolean {
    return (
      this.kept?.live.length === 1 &&
      this.kept.top?.mount.document.default?.output === true &&
      this.kept.input !== undefined
    );
  }

  get included(): boolean {
    for (let at = this.kept; at; at = at.union) if (at.shape.fromFile === "yes" && at.top) return true;
    return false;
  }

  get field(): Field {
    const { parent, key, run } = this;
    this.#field ??=
      this.kept ?? (parent && key !== undefined ? run.fields().child(parent.field, key) : run.fields().root);
    return this.#field.settled;
  }

  get info(): ValidatorInfo {
    const place = this;
    return {
      path: pathFromRoot(this),
      key: this.key,
      context: this.run.context,
      get origin() {
        const piece = blame().sourceOf(place.field);
        return piece ? locationOf(piece).origin : { kind: "default" as const };
      },
      get data() {
        return copyOf(place.holder);
      },
    };
  }

  child(key: Key, holder: unknown): FieldPlace {
    const { kept } = this;
    const child = kept?.settled.kept?.get(key);
    return new FieldPlace(this.run, this, key, holder, child, this.walk);
  }

  resolved(lazy: unknown, value: unknown): unknown {
    for (let at = this.kept; at; at = at.chosen) {
      // Conversion may have changed the value, and with it the answer.
      if (at.lazy?.schemas.has(lazy))
        return util().isDeepStrictEqual(at.lazy.input, value) ? at.lazy.schemas.get(lazy) : undefined;
    }
    return this.walk.host.view.schemaOf(lazy);
  }

  choose<Result>(union: unknown, value: unknown, runner: BranchRunner<Result>): Eventually<Result[]> | undefined {
    let field = this.kept;
    while (field && field.shape.union !== union) field = field.chosen;
    // Another value than the input has been through a pipe, and is no longer the layers'.
    if (!field?.branches || !Object.is(value, field.input)) return undefined;
    return unions().tryBranches(field, field.branches, runner, this.issues, (branch) => this.#as(branch));
  }

  threw(error: unknown): Thrown {
    const path = pathFromRoot(this);
    const location = blame().locationToBlame(this.field);
    const finding: Finding = { code: "invalid", message: messageOf(error), path, ...location, foreign: "thrown" };
    const thrown = { error, finding, caught: false };
    this.run.thrown.push(thrown);
    return thrown;
  }

  folderOf(value: string): string {
    return blame().sourceOf(this.field, value)?.mount.document.folder ?? this.walk.host.cwd;
  }

  kindOf(path: string): ReturnType<Place["kindOf"]> {
    const { reader } = this.run;
    return reader.allows(path) ? reader.kind(path) : "forbidden";
  }

  rebuild<Result>(
    shape: Shape,
    value: unknown,
    isAsync: boolean,
    run: (input: unknown, place: Place) => Eventually<Result>,
  ): Eventually<{ result: Result; faults: Finding[] }> {
    const { rebuild }: typeof import("./rebuild.js") = require("./rebuild.js");
    let home: FieldPlace | undefined = this;
    while (home && !home.kept) home = home.parent;
    const isRaw = this.kept?.shape.raw === true;
    const outer = this.kept && isRaw ? this.kept : this.field;
    return rebuild(
      { outer, home: home?.kept ?? outer, fields: this.run.fields(), walk: this.walk, isAsync },
      shape,
      value,
      (field) => run(field.input, this.#as(field)),
    );
  }

  #as(field: Field): FieldPlace {
    const walk = field.mode && field.mode !== this.walk.mode ? { ...this.walk, mode: field.mode } : this.walk;
    return new FieldPlace(this.run, this.parent, this.key, this.holder, field, walk);
  }
}
