import { isDeepStrictEqual } from "node:util";
import { type Finding, messageOf } from "../model/issues/finding.js";
import { type Key, pathFromRoot } from "../model/path.js";
import type { BranchRunner, Place, Thrown, ValidatorInfo } from "../model/shape/adapter.js";
import type { Shape } from "../model/shape/shape.js";
import { copyOf } from "../model/value.js";
import { type Eventually, isPromise } from "../model/waiting.js";
import { hintForThrown, locationToBlame, originOf, sourceOf } from "./blame.js";
import { meantAmong } from "./input/branch.js";
import type { Field } from "./input/field.js";
import { guides } from "./input/kept.js";
import type { Walk } from "./input/walk.js";
import { rebuild } from "./rebuild.js";
import type { FieldTree } from "./tree.js";

/** What all the places of one run of a schema share. */
export interface Run {
  readonly fields: FieldTree;
  readonly issues: Place["issues"];
  readonly thrown: Thrown[];
}

/** The position that a running schema is given. Its field is looked up lazily, when a helper asks for it. */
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
    return this.kept !== undefined && guides(this.kept);
  }

  get isOutput(): boolean {
    const { kept } = this;
    return kept?.live.length === 1 && kept.top?.document.default?.output === true && kept.built.input !== undefined;
  }

  get included(): boolean {
    for (let at = this.kept; at; at = at.union) if (at.shape.fromFile === "yes" && at.top) return true;
    return false;
  }

  get field(): Field {
    const { parent, key, run } = this;
    this.#field ??= this.kept ?? (parent && key !== undefined ? run.fields.child(parent.field, key) : run.fields.root);
    return this.#field.settled;
  }

  get info(): ValidatorInfo {
    const place = this;
    return {
      path: pathFromRoot(this),
      key: this.key,
      context: this.walk.loading.context,
      get origin() {
        return originOf(place.field);
      },
      get data() {
        return copyOf(place.holder);
      },
    };
  }

  child(key: Key, holder: unknown): FieldPlace {
    const { kept } = this;
    const child = kept?.settled.built.kept?.get(key);
    return new FieldPlace(this.run, this, key, holder, child, this.walk);
  }

  resolved(lazy: unknown, value: unknown): unknown {
    for (let at = this.kept; at; at = at.built.chosen) {
      // Conversion may have changed the value, and with it the answer.
      if (at.built.lazy?.schemas.has(lazy))
        return isDeepStrictEqual(at.built.lazy.input, value) ? at.built.lazy.schemas.get(lazy) : undefined;
    }
    return this.walk.loading.view.schemaOf(lazy);
  }

  choose<Result>(union: unknown, value: unknown, runner: BranchRunner<Result>): Eventually<Result[]> | undefined {
    let field = this.kept;
    while (field && field.shape.union !== union) field = field.built.chosen;
    // If a transform has changed the value, the branches that were built for the layers' value do not apply.
    if (!field?.built.branches || !Object.is(value, field.built.input)) return undefined;
    return tryBranches(field, field.built.branches, runner, this.issues, (branch) => this.#as(branch));
  }

  threw(error: unknown): Thrown {
    const path = pathFromRoot(this);
    const location = locationToBlame(this.field);
    const hint = hintForThrown(this.field);
    const finding: Finding = { code: "invalid", message: messageOf(error), path, ...location, foreign: "thrown", hint };
    const thrown = { error, finding, caught: false };
    this.run.thrown.push(thrown);
    return thrown;
  }

  folderOf(value: string): string {
    return sourceOf(this.field, value)?.document.folder ?? this.walk.loading.cwd;
  }

  kindOf(path: string): ReturnType<Place["kindOf"]> {
    const { reader } = this.walk.loading;
    return reader.allows(path) ? reader.kind(path) : "forbidden";
  }

  rebuild<Result>(
    shape: Shape,
    value: unknown,
    isAsync: boolean,
    run: (input: unknown, place: Place) => Eventually<Result>,
  ): Eventually<{ result: Result; faults: Finding[] }> {
    let home: FieldPlace | undefined = this;
    while (home && !home.kept) home = home.parent;
    const isRaw = this.kept?.shape.behavior.raw === true;
    const outer = this.kept && isRaw ? this.kept : this.field;
    const rebuilding = { outer, home: home?.kept ?? outer, fields: this.run.fields, walk: this.walk, isAsync };
    return rebuild(rebuilding, shape, value, (field) => run(field.built.input, this.#as(field)));
  }

  #as(field: Field): FieldPlace {
    const walk =
      field.built.mode && field.built.mode !== this.walk.mode ? { ...this.walk, mode: field.built.mode } : this.walk;
    return new FieldPlace(this.run, this.parent, this.key, this.holder, field, walk);
  }
}

/** Runs a union's branches in order. Gives the result of the first that passes, or those of the ones that were meant. */
function tryBranches<Result>(
  choice: Field,
  branches: readonly Field[],
  runner: BranchRunner<Result>,
  issues: Place["issues"],
  placeOf: (branch: Field) => Place,
): Eventually<Result[]> {
  const results = new Map<Field, Result>();
  const countBefore = issues.count;
  const from = (start: number): Eventually<Result[]> => {
    for (let at = start; at < branches.length; at++) {
      const branch = branches[at] as Field;
      issues.count = countBefore;
      const outcome = runner.run(branch.shape.schema, branch.built.input, placeOf(branch));
      const take = (result: Result) => {
        results.set(branch, result);
        if (!runner.passed(result)) return undefined;
        choice.built.chosen = branch;
        return [result];
      };
      if (isPromise(outcome)) return Promise.resolve(outcome).then((result) => take(result) ?? from(at + 1));
      const taken = take(outcome);
      if (taken) return taken;
    }
    // If a branch was tried as written and converted, report the converted attempt.
    const fullest = [...new Map(branches.map((branch) => [branch.shape.schema, branch])).values()];
    const meant = fullest.length > 1 ? meantAmong(choice, fullest) : fullest;
    choice.built.chosen = meant.length === 1 ? meant[0] : undefined;
    return meant.map((branch) => results.get(branch) as Result);
  };
  return from(0);
}
