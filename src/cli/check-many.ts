// `inlay check --each-profile` and `--workspaces`.
import { join, relative, resolve } from "node:path";
import { how, type Invocation, needConfig, optionsIn, uncheckedLines, withFlags } from "./command.js";
import { repositoryRoot } from "./git.js";
import type { Issue, LoadOptions, Path, Reported, Shared, UncheckedRule } from "./inspection/index.js";
import {
  counted,
  eachProfile,
  formatIssue,
  formatOrigin,
  formatPath,
  type Inspection,
  inline,
  isInside,
  messageOf,
  optionsOfProject,
  profileLabel,
  projectIn,
  Refusal,
  shareIssues,
  toJson,
  UsageError,
  workspaceAround,
} from "./inspection/index.js";
import { paint, print } from "./terminal.js";

/** What came of one load. It holds no inspection, so that memory stays flat however many there are. */
interface Checked {
  readonly package?: string | undefined;
  readonly profile: string | null;
  readonly ok: boolean;
  readonly unchecked: readonly Path[];
  readonly uncheckedRules: readonly UncheckedRule[];
}

/** An issue once, with the profiles that have it; `null` is no profile. */
type Listed = Issue & { readonly package?: string | undefined; readonly profiles: readonly (string | null)[] };

interface Outcome {
  readonly issues: Listed[];
  readonly warnings: Listed[];
  readonly checks: Checked[];
}

export async function checkMany({ options, flags, cwd, project }: Invocation): Promise<number> {
  if (flags.profile)
    throw new UsageError('this checks every profile; name them in "profiles" of package.json, or leave out --profile');
  const outcome: Outcome = { issues: [], warnings: [], checks: [] };
  if (flags.workspaces) {
    if (flags.schema || flags.name || options.file)
      throw new UsageError(
        "--workspaces takes each package's options from its package.json, so it takes no file, --name or --schema",
      );
    await checkWorkspace(cwd, flags, outcome);
  } else
    await checkProject(
      options,
      project?.profiles,
      { flags, root: resolve(options.cwd ?? cwd), name: undefined },
      outcome,
    );
  if (flags.json) print(toJson(outcome));
  return outcome.checks.every(({ ok }) => ok) ? 0 : 1;
}

async function checkWorkspace(cwd: string, flags: Invocation["flags"], outcome: Outcome): Promise<void> {
  const { root, packages } = workspaceAround(cwd) ?? { root: cwd, packages: [] };
  for (const folder of packages) {
    const context = { flags, root, name: relative(root, folder).replaceAll("\\", "/") || "." };
    try {
      const project = projectIn(folder);
      if (!project) continue;
      const options = withFlags(await optionsIn(project.schema ?? folder, () => optionsOfProject(project)), flags);
      await checkProject(options, project.profiles, context, outcome);
    } catch (error) {
      // One package's broken options must not hide the others' issues.
      const origin = { kind: "file", file: join(folder, "package.json") } as const;
      outcome.checks.push({ package: context.name, profile: null, ok: false, unchecked: [], uncheckedRules: [] });
      if (!flags.json) print(`${paint("red", "failed:")} ${context.name}`);
      show(
        { code: "unreadable", message: messageOf(error), path: [], origin },
        false,
        [""],
        undefined,
        context,
        outcome,
      );
    }
  }
  if (outcome.checks.length > 0) return;
  throw new Refusal(
    packages.length > 0
      ? 'nothing was checked: no package of this workspace has an "inlay" key in its package.json'
      : 'nothing was checked: there is no "workspaces" in a package.json, and no pnpm-workspace.yaml, here or above',
  );
}

interface Context {
  readonly flags: Invocation["flags"];
  /** Paths are shown from here. */
  readonly root: string;
  /** The package's folder, in a workspace. */
  readonly name: string | undefined;
}

async function checkProject(
  options: LoadOptions,
  named: readonly string[] | undefined,
  context: Context,
  outcome: Outcome,
): Promise<void> {
  const { flags, name, root } = context;
  needConfig(options);
  const shared = new Map<string, Shared>();
  const unchecked = new Map<string, Path>();
  const rules = new Map<string, UncheckedRule>();
  const remarks = new Set<string>();
  const nothing: Issue[] = [];
  for await (const load of eachProfile({ ...options, local: false }, named, how)) {
    const { profile, inspection } = load;
    shareIssues(shared, load);
    if (profile === "") nothing.push(...nothingChecked(inspection, options));
    const count =
      inspection.reports().filter(({ isWarning }) => flags.strict || !isWarning).length +
      (profile === "" ? nothing.length : 0);
    const checked = {
      package: name,
      profile: profile || null,
      ok: count === 0,
      unchecked: inspection.unchecked,
      uncheckedRules: inspection.uncheckedRules(),
    };
    outcome.checks.push(checked);
    for (const path of checked.unchecked) unchecked.set(formatPath(path), path);
    for (const rule of checked.uncheckedRules) rules.set(formatPath(rule.path), rule);
    for (const remark of inspection.remarks()) remarks.add(`note: ${formatIssue(remark, root)}`);
    const label = [name, profileLabel(profile)].filter(Boolean).join(", ");
    if (!flags.json)
      print(
        checked.ok
          ? `${paint("green", "ok:")} ${label}: ${summaryOf(inspection, options)}`
          : `${paint("red", "failed:")} ${label}: ${counted(count, "problem")}`,
      );
  }
  for (const issue of nothing) show(issue, false, [""], undefined, context, outcome);
  for (const { report, profiles } of shared.values())
    show(report.issue, report.isWarning, profiles, report.frame, context, outcome);
  if (!flags.json)
    for (const line of [...uncheckedLines([...unchecked.values()], [...rules.values()]), ...remarks]) print(line);
}

function show(
  issue: Issue,
  isWarning: boolean,
  profiles: readonly string[],
  frame: Reported["frame"] | undefined,
  { flags, root, name }: Context,
  outcome: Outcome,
): void {
  outcome[isWarning ? "warnings" : "issues"].push({
    ...issue,
    package: name,
    profiles: profiles.map((one) => one || null),
  });
  if (flags.json) return;
  const where = `${name === undefined ? "" : `${name}, `}with ${profiles.map(profileLabel).join("; ")}`;
  if (flags.format === "github")
    print(annotation(isWarning && !flags.strict ? "warning" : "error", issue, repositoryRoot(root) ?? root, where));
  const label = isWarning ? paint("yellow", "warning:", process.stderr) : paint("red", "error:", process.stderr);
  process.stderr.write(`${label} ${formatIssue(issue, root, isWarning ? undefined : frame?.())}\n  (${where})\n`);
}

/** A check that found no file and has no schema has checked nothing. */
export function nothingChecked(
  { error, files, nothingFound, mainFiles, cwd }: Inspection,
  { schema }: LoadOptions,
): Issue[] {
  const hasOverlays = nothingFound === undefined && files.length > 0;
  if (error || schema || mainFiles.length > 0 || hasOverlays) return [];
  const message = `nothing was checked. ${nothingFound ?? "Name a file or a schema."}`;
  return [{ code: "not-found", message, path: [], origin: { kind: "file", file: cwd } }];
}

export function summaryOf({ nothingFound, files }: Inspection, { schema }: LoadOptions): string {
  const read = nothingFound ? "no config file was found" : `${counted(files.length, "file")} read`;
  return read + (schema ? "" : "; with no --schema, only syntax and includes are checked");
}

/** A workflow command, which GitHub shows at that line of a pull request. */
export function annotation(
  level: "error" | "warning",
  { message, path, origin, code }: Issue,
  root: string,
  where?: string,
): string {
  const escaped = (text: string, signs: RegExp) => text.replace(signs, encodeURIComponent);
  const { file, line, column } = origin;
  const inRoot = file !== undefined && isInside(root, file) ? relative(root, file).replaceAll("\\", "/") : "";
  const place = inRoot ? { file: inRoot, line, col: column } : {};
  const fields = Object.entries({ ...place, title: `inlay: ${code}` }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escaped(String(value), /[%\r\n:,]/g)}`,
  );
  const notes = [!inRoot && formatOrigin(origin, root), where].filter(Boolean).join(", ");
  const text = `${path.length > 0 ? `${inline(formatPath(path))}: ` : ""}${message}${notes ? ` (${notes})` : ""}`;
  return `::${level} ${fields.join(",")}::${escaped(text, /[%\r\n]/g)}`;
}
