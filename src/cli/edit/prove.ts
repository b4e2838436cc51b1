// Loads the edited text in every view, before anything is written.

import type { Inspection, Reported, WrittenChange } from "../../inspection/index.js";
import { realPath } from "../../inspection/index.js";
import { Refusal } from "../../model/issues/faults.js";
import { formatIssue } from "../../model/issues/render.js";
import { counted, inline, listed } from "../../model/issues/wording.js";
import type { Path } from "../../model/path.js";
import { formatPath, startsWith } from "../../model/path.js";
import type { Draft } from "./draft.js";
import type { Plan } from "./plan.js";
import type { View } from "./views.js";

export interface Proof {
  /** The main view, after the edit. */
  readonly after: Inspection;
  /** What changes too, because another name leads to the same file. */
  readonly throughLinks: readonly string[];
}

/** Throws a `Refusal` if the edit adds an issue, changes another key, or does not give the value. */
export async function prove(plan: Plan, draft: Draft): Promise<Proof> {
  const { main, others, path, target } = plan;
  const names = namesOf(target.file, [main, ...others]);
  const how = {
    drafts: new Map(names.map((name) => [name, draft.text])),
    sealed: target.sops && draft.value !== undefined ? target : undefined,
  };
  // A new file may be read by any view.
  const affected = others.filter(
    ({ inspection }) => !plan.bytes || names.some((name) => inspection.files.includes(name)),
  );
  const throughLinks = new Set<string>();
  const after = await main.reload(how);
  for (const view of [main, ...affected]) {
    const where = view.profile ? ` in the profile ${inline(view.profile)}` : profileOf(view);
    const edited = view === main ? after : await view.reload(how);
    refuseNewIssues(view.inspection, edited, path, where);
    const changes = edited.writtenSince(view.inspection);
    const isLinked = ({ file = "" }: WrittenChange) => file !== target.file && names.includes(file);
    const strays = changes.filter((change) => !isLinked(change) && !isMeant(change, plan, draft));
    if (strays.length > 0) throw new Refusal(`the edit would also change ${labelsOf(strays, edited)}${where}`);
    const linked = changes.filter(isLinked);
    if (linked.length > 0) throughLinks.add(`${labelsOf(linked, edited)}${where}`);
  }
  if (draft.value !== undefined && !after.isWrittenAs(path, target.file, draft.value))
    throw new Refusal("the edited text would not give this value; edit the file by hand");
  return { after, throughLinks: [...throughLinks] };
}

const profileOf = ({ inspection: { options } }: View) =>
  typeof options.profile === "string" ? ` in the profile ${inline(options.profile)}` : "";

function labelsOf(changes: readonly WrittenChange[], inspection: Inspection): string {
  const labels = changes.slice(0, 5).map(({ path }) => inline(formatPath(inspection.shownPath(path))));
  return listed(labels, "and");
}

/** Every name under which some view reads a file. */
function namesOf(file: string, views: readonly View[]): string[] {
  const real = realPath(file);
  const files = new Set([file, ...views.flatMap(({ inspection }) => inspection.files)]);
  return [...files].filter((other) => realPath(other) === real);
}

function refuseNewIssues(before: Inspection, after: Inspection, path: Path, where: string): void {
  const idOf = ({ issue }: Reported) =>
    JSON.stringify([issue.code, issue.path, issue.rule, startsWith(issue.path, path) && issue.message]);
  const known = new Set(before.reports().map(idOf));
  const added = after
    .reports()
    .filter((one) => (!one.isWarning || one.issue.code === "unknown-key") && !known.has(idOf(one)));
  if (added.length === 0) return;
  const shown = added.map(({ issue }) => formatIssue(issue, after.cwd));
  throw new Refusal(`the edit would add ${counted(added.length, "problem")}${where}\n\n${shown.join("\n\n")}`);
}

/** Whether a change is the one that was asked for, or follows from it. */
function isMeant(change: WrittenChange, { path, oldPath, target }: Plan, draft: Draft): boolean {
  const scopes = [path, ...(oldPath ? [oldPath] : [])].map((one) => {
    // Without an element, those after it move up. With a new one, its id is set too.
    const element = target.ids.length > 0 ? one.findIndex((key) => typeof key === "number") : -1;
    if (element !== -1) return one.slice(0, element);
    return draft.value === undefined && typeof one.at(-1) === "number" ? one.slice(0, -1) : one;
  });
  const touches = (other: Path) => scopes.some((scope) => startsWith(other, scope) || startsWith(scope, other));
  return touches(change.path) || change.reads.some(touches);
}
