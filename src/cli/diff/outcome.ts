import type { Difference, Inspection, Unknown } from "../../inspection/index.js";
import type { Issue, Origin } from "../../model/issues/issue.js";
import type { Loaded, Side } from "./sides.js";
import { filesNotOf } from "./sides.js";

export interface Verdict {
  readonly side: string;
  readonly valid: boolean;
  readonly issues: readonly Issue[];
  readonly warnings: readonly Issue[];
}

/** How one project differs between the two sides. */
export interface Outcome {
  readonly from: Verdict;
  readonly to: Verdict;
  readonly changes: readonly Difference[];
  readonly notCompared: readonly Unknown[];
}

export function differs({ from, to, changes, notCompared }: Outcome): boolean {
  return changes.length > 0 || from.valid !== to.valid || notCompared.some(({ isDoubtful }) => isDoubtful);
}

/** `load` gives each side's load. */
export async function compareSides(from: Side, to: Side, load: (side: Side) => Promise<Loaded>): Promise<Outcome> {
  const before = await load(from);
  const after = await load(to);
  const normalize = (text: string) =>
    [from, to].reduce((done, { checkout }) => checkout?.copy.outside(done) ?? done, text);
  const placed = (origin: Origin): Origin => ({
    ...origin,
    ...(origin.file && { file: normalize(origin.file) }),
    ...(origin.includedFrom && { includedFrom: origin.includedFrom.map(placed) }),
  });
  const verdictOf = ({ text }: Side, { error, warnings }: Inspection, more: readonly Issue[] = []): Verdict => {
    const shown = (issue: Issue) => ({ ...issue, message: normalize(issue.message), origin: placed(issue.origin) });
    const issues = [...(error?.issues ?? []), ...more].map(shown);
    // A mistyped profile would compare the base config with itself.
    return {
      side: text,
      valid: issues.length === 0,
      issues,
      warnings: warnings.filter(({ code }) => code === "not-found").map(shown),
    };
  };

  const hasOtherCode = before.code !== after.code;
  const { changes, uncompared, faults } = after.inspection.changesSince(before.inspection, { normalize, hasOtherCode });
  const unknowns = [
    ...before.unknowns,
    ...after.unknowns,
    ...filesNotOf(from, before.inspection, after.inspection, normalize),
    ...filesNotOf(to, after.inspection, before.inspection, normalize),
    ...uncompared,
  ];
  return {
    from: verdictOf(from, before.inspection),
    to: verdictOf(to, after.inspection, faults),
    changes: changes.map((change) => ({ ...change, origin: placed(change.origin) })),
    notCompared: [...new Map(unknowns.map((unknown) => [JSON.stringify(unknown), unknown])).values()],
  };
}
