import { realpathSync } from "node:fs";
import { join, relative } from "node:path";
import { ignoredAmong, repositoryRoot } from "../git/git.js";
import type { Inspection, Setup } from "../inspection/index.js";
import { eachProfile, workspaceAround } from "../inspection/index.js";
import { UsageError } from "../model/issues/faults.js";
import { formatIssue } from "../model/issues/render.js";
import { inline } from "../model/issues/wording.js";
import { isInside, isInstalled } from "../model/path.js";
import { toJson } from "../model/serialize.js";
import type { Invocation } from "./command.js";
import { print, printProblem, printWarning } from "./terminal.js";

/** `inlay tree --list`: the files that an image needs. It calls nothing outside, since a build has no secrets. */
export async function listFiles({ setup, flags, cwd }: Invocation): Promise<number> {
  if (flags.mermaid || (flags["each-profile"] && flags.profile))
    throw new UsageError("--list takes no --mermaid, and --each-profile no --profile");
  const inspections = await inspectionsFor(setup, flags);
  const root = repositoryRoot(cwd) ?? workspaceAround(cwd)?.root ?? cwd;

  // A value may be wrong and the list still whole. A file that is missing or broken may hide others.
  const issues = inspections.flatMap(({ error }) => error?.issues ?? []);
  const blocking = issues.filter(({ code }) => code !== "invalid" && code !== "unknown-key");
  for (const text of new Set(blocking.map((issue) => formatIssue(issue, cwd)))) printProblem(text);
  if (blocking.length > 0) return 1;

  const shown = new Set(inspections.flatMap(({ shownFiles }) => shownFiles));
  const loads = inspections.map((one) => ({ opened: one.files, open: one.openIncludes() }));
  const read = loads.flatMap(({ opened, open }) => [
    ...opened.filter((file) => shown.has(file)),
    ...open.flatMap(({ files }) => files),
  ]);
  // A link needs what it leads to.
  const files = [
    ...new Set(read.flatMap((file) => [file, join(root, relative(realpathSync(root), realpathSync(file)))])),
  ];
  for (const file of files.filter((one) => !isInside(root, one) && !isInstalled(one)))
    printWarning(`${inline(file)} is outside the repository, so it is not listed`);
  const bySubject = new Map(loads.flatMap(({ open }) => open).map(({ subject, files }) => [subject, files]));
  for (const [subject, fitting] of bySubject)
    printWarning(
      `${subject} depends on a variable that is not set, so ${fitting.length > 0 ? "every file that fits it is listed" : "its file is not listed"}`,
    );

  const own = files.filter((file) => isInside(root, file) && !isInstalled(file));
  const ignored = new Set(ignoredAmong(own));
  // An ignored `.env` is meant to stay behind. Any other file will be missed.
  const holdsVariables = (file: string) => inspections.some((one) => one.formatOf(file) === "variables");
  for (const file of ignored)
    if (!holdsVariables(file)) printWarning(`git ignores ${inline(relative(root, file))}, so it is not listed`);

  const shipped = own.filter((file) => !ignored.has(file));
  const names = shipped.map((file) => relative(root, file).replaceAll("\\", "/")).sort();
  if (flags.json) print(toJson(names));
  else for (const name of names) print(inline(name));
  return 0;
}

async function inspectionsFor(setup: Setup, flags: Invocation["flags"]): Promise<Inspection[]> {
  const over = { offline: true, local: false, secretsDir: undefined };
  const { profile } = flags;
  if (!flags["each-profile"])
    return [await (typeof profile === "string" ? setup.inspectIn(profile, over) : setup.inspect(over))];
  const inspections: Inspection[] = [];
  for await (const { inspection } of eachProfile(setup, over, { everyProfile: true })) inspections.push(inspection);
  return inspections;
}
