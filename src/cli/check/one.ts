// `inlay check` of one load: here, or in a deployment.

import { repositoryRoot } from "../../git/git.js";
import { formatIssue } from "../../model/issues/render.js";
import { toJson } from "../../model/serialize.js";
import type { Invocation } from "../command.js";
import { listOf, reportOn, unknownLines } from "../command.js";
import { paint, print, printProblem } from "../terminal.js";
import { annotation } from "./annotation.js";
import type { Checked } from "./checked.js";
import { checkedOf, deploymentLabel, furtherUnknowns } from "./checked.js";
import { checkDestination, deployments } from "./project.js";

export async function checkHere({ setup, flags, cwd }: Invocation): Promise<number> {
  // `db.${NODE_ENV}.yaml` follows `--profile`, as it follows the profile of a real start.
  const { profile } = flags;
  const inspection = await (typeof profile === "string" && !process.env.NODE_ENV
    ? setup.inspectIn(profile)
    : setup.inspect());
  const checked = checkedOf(inspection, flags.strict === true);
  if (flags.json) print(toJson(asJson(checked, flags.offline === true)));
  else {
    printAnnotations(checked, flags, cwd);
    const nothing = checked.faults.find(({ isWarning }) => !isWarning)?.issue.message;
    if (reportOn(inspection) && !checked.ok) printProblem(nothing ?? "--strict allows no warnings");
    if (checked.ok) print(`${paint("green", "ok:")} ${checked.summary}`);
    printRest(checked, "not checked offline:", inspection.cwd);
  }
  return checked.ok ? 0 : 1;
}

export async function checkDeployment({ setup, flags, cwd }: Invocation): Promise<number> {
  const { destinationOfFiles } = await deployments();
  const container = typeof flags.container === "string" ? flags.container : undefined;
  const checked = await checkDestination(
    setup,
    await destinationOfFiles(listOf(flags.deployment), container, cwd),
    flags.strict === true,
  );
  const { ok, profile, deployment, summary, faults } = checked;
  if (flags.json) print(toJson({ ok, deployment, profile, ...asJson(checked, true) }));
  else {
    printAnnotations(checked, flags, cwd);
    for (const { issue, isWarning, isMissing, frame } of faults.toSorted(
      (a, b) => Number(a.isWarning) - Number(b.isWarning),
    )) {
      // What is missing has no line of its own.
      const text = formatIssue(isMissing ? { ...issue, origin: { kind: "default" } } : issue, cwd, frame);
      process.stderr.write(
        isWarning ? `${paint("yellow", "warning:", process.stderr)} ${text}\n` : `${text}\n  ${deployment}\n`,
      );
    }
    const verdict = ok ? paint("green", "ok:") : paint("red", "failed:");
    print(`${verdict} ${deploymentLabel(checked)}: ${summary}`);
    printRest(checked, "not checked:", cwd);
  }
  return ok ? 0 : 1;
}

function asJson(checked: Checked, isOffline: boolean): object {
  const { faults, unchecked, uncheckedRules, remarks } = checked;
  return {
    issues: faults.flatMap(({ issue, isWarning }) => (isWarning ? [] : issue)),
    warnings: faults.flatMap(({ issue, isWarning }) => (isWarning ? issue : [])),
    ...(isOffline && { unchecked }),
    ...(uncheckedRules.length > 0 && { uncheckedRules }),
    ...furtherUnknowns(checked),
    ...(remarks.length > 0 && { remarks }),
  };
}

function printAnnotations({ faults, deployment }: Checked, flags: Invocation["flags"], cwd: string): void {
  if (flags.format !== "github") return;
  for (const { issue, isWarning } of faults.toSorted((a, b) => Number(a.isWarning) - Number(b.isWarning)))
    print(annotation(isWarning && !flags.strict ? "warning" : "error", issue, repositoryRoot(cwd) ?? cwd, deployment));
}

function printRest({ unknowns, remarks }: Checked, heading: string, cwd: string): void {
  for (const line of unknownLines(heading, unknowns)) print(line);
  for (const remark of remarks) print(`note: ${formatIssue(remark, cwd)}`);
}
