// `inlay check --each-profile` and `--workspaces`.

import { repositoryRoot } from "../../git/git.js";
import { UsageError } from "../../model/issues/faults.js";
import { formatIssue, issueId } from "../../model/issues/render.js";
import { listed, profileLabel } from "../../model/issues/wording.js";
import { toJson } from "../../model/serialize.js";
import { cached } from "../../model/value.js";
import type { Invocation } from "../command.js";
import { unknownLines } from "../command.js";
import { paint, print } from "../terminal.js";
import { sharedOptions, workspaceAt } from "../workspace.js";
import { annotation } from "./annotation.js";
import type { Checked, Fault } from "./checked.js";
import { deploymentLabel, furtherUnknowns } from "./checked.js";
import { checkProject } from "./project.js";
import { checkWorkspace } from "./workspace.js";

/** An issue once, with the checks that have it. */
interface Shared {
  readonly fault: Fault;
  readonly checks: Checked[];
}

export async function checkMany(invocation: Invocation): Promise<number> {
  const { setup, flags, cwd } = invocation;
  if (flags.profile)
    throw new UsageError('this checks every profile; name them in "profiles" of package.json, or leave out --profile');
  const isStrict = flags.strict === true;
  const workspace = flags.workspaces ? workspaceAt(cwd) : undefined;
  const projects = workspace
    ? checkWorkspace(workspace, sharedOptions(invocation), isStrict)
    : [await checkProject(setup, isStrict)];
  const root = workspace?.root ?? (await setup.options()).cwd ?? cwd;

  const checks: Checked[] = [];
  for await (const own of projects) {
    checks.push(...own);
    if (!flags.json) printProject(own, root);
  }
  if (flags.json) print(toJson(asJson(checks)));
  else for (const shared of sharedFaults(checks, idAcrossPackages)) printFault(shared, flags, root);
  return checks.every(({ ok }) => ok) ? 0 : 1;
}

/** A file that several packages include may stand at another key in each. */
function idAcrossPackages({ issue }: Fault): string {
  return issueId(issue.origin.line === undefined ? issue : { ...issue, path: issue.path.slice(-1) });
}

function sharedFaults(checks: readonly Checked[], idOf: (fault: Fault, checked: Checked) => string): Shared[] {
  const shared = new Map<string, Shared>();
  for (const checked of checks) {
    for (const fault of checked.faults) {
      const own = cached(shared, `${fault.isWarning}${idOf(fault, checked)}`, () => ({ fault, checks: [] })).checks;
      if (!own.includes(checked)) own.push(checked);
    }
  }
  return [...shared.values()];
}

function labelOf(checked: Checked): string {
  const { profile, deployment, summary } = checked;
  if (deployment === undefined) return profileLabel(profile ?? "");
  return summary === "" ? deployment : deploymentLabel(checked);
}

function printProject(checks: readonly Checked[], root: string): void {
  for (const checked of checks) {
    const { ok, summary, deployment } = checked;
    const label = [checked.package, (summary || deployment) && labelOf(checked)].filter(Boolean).join(", ");
    print(`${ok ? paint("green", "ok:") : paint("red", "failed:")} ${label}${summary && `: ${summary}`}`);
    if (deployment !== undefined) for (const line of unknownLines("not checked there:", checked.unknowns)) print(line);
  }
  const offline = checks.flatMap(({ deployment, unknowns }) => (deployment === undefined ? unknowns : []));
  const keysFirst = offline.toSorted((a, b) => Number(a.kind !== "value") - Number(b.kind !== "value"));
  const remarks = new Set(
    checks.flatMap((checked) => checked.remarks.map((remark) => `note: ${formatIssue(remark, root)}`)),
  );
  for (const line of [...unknownLines("not checked offline:", keysFirst), ...remarks]) print(line);
}

function printFault(
  { fault: { issue, isWarning, frame }, checks }: Shared,
  flags: Invocation["flags"],
  root: string,
): void {
  const packages = [...new Set(checks.flatMap((checked) => checked.package ?? []))];
  const where = `${packages.length > 0 ? `${listed(packages, "and")}, ` : ""}with ${[...new Set(checks.map(labelOf))].join("; ")}`;
  if (flags.format === "github")
    print(annotation(isWarning && !flags.strict ? "warning" : "error", issue, repositoryRoot(root) ?? root, where));
  const label = isWarning ? paint("yellow", "warning:", process.stderr) : paint("red", "error:", process.stderr);
  process.stderr.write(`${label} ${formatIssue(issue, root, frame)}\n  (${where})\n`);
}

/** Each issue is listed once for each package, and apart from that for each deployment. */
function asJson(checks: readonly Checked[]): object {
  const shared = sharedFaults(checks, ({ issue }, checked) =>
    JSON.stringify([checked.package, checked.deployment, issueId(issue)]),
  );
  const listOfKind = (isWarning: boolean) =>
    shared
      .filter(({ fault }) => fault.isWarning === isWarning)
      .map(({ fault, checks: own }) => ({
        ...fault.issue,
        package: own[0]?.package,
        deployment: own[0]?.deployment,
        profiles: own.map(({ profile }) => profile),
      }));
  return {
    issues: listOfKind(false),
    warnings: listOfKind(true),
    checks: checks.map((checked) => {
      const { profile, deployment, ok, unchecked, uncheckedRules } = checked;
      return {
        package: checked.package,
        profile,
        deployment,
        ok,
        unchecked,
        uncheckedRules,
        ...furtherUnknowns(checked),
      };
    }),
  };
}
