import { type Eventually, isPromise } from "../base/waiting.js";
import type { Field } from "../input/field.js";
import { meantAmong } from "../input/union.js";
import type { BranchRunner, Place } from "../shape/adapter.js";

/** Runs a union's branches in order. Gives the result of the first that passes, or those of the ones that were meant. */
export function tryBranches<Result>(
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
      const outcome = runner.run(branch.shape.schema, branch.input, placeOf(branch));
      const take = (result: Result) => {
        results.set(branch, result);
        if (!runner.passed(result)) return undefined;
        choice.chosen = branch;
        return [result];
      };
      if (isPromise(outcome)) return Promise.resolve(outcome).then((result) => take(result) ?? from(at + 1));
      const taken = take(outcome);
      if (taken) return taken;
    }
    // Of a branch that was tried both ways, the converted one has the last word.
    const fullest = [...new Map(branches.map((branch) => [branch.shape.schema, branch])).values()];
    const meant = fullest.length > 1 ? meantAmong(choice, fullest) : fullest;
    choice.chosen = meant.length === 1 ? meant[0] : undefined;
    return meant.map((branch) => results.get(branch) as Result);
  };
  return from(0);
}
