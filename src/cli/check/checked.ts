import { join } from "node:path";
import type { Inspection, UncheckedRule, Unknown } from "../../inspection/index.js";
import { messageOf } from "../../model/issues/finding.js";
import type { Issue } from "../../model/issues/issue.js";
import { MOST_SHOWN } from "../../model/issues/limits.js";
import { issueId } from "../../model/issues/render.js";
import { counted, inline } from "../../model/issues/wording.js";
import type { Path } from "../../model/path.js";

/** One issue or warning of a check. */
export interface Fault {
  readonly issue: Issue;
  readonly isWarning: boolean;
  readonly isMissing?: boolean | undefined;
  readonly frame?: string | undefined;
}

/** What came of one load. It is plain data, so memory stays flat however many there are, and another process can send it. */
export interface Checked {
  /** The package's folder, in a workspace. */
  readonly package?: string | undefined;
  /** `null` is no profile. */
  readonly profile: string | null;
  /** As in "Deployment shop, container api". */
  readonly deployment?: string | undefined;
  readonly ok: boolean;
  /** What was read or, if it failed, how many problems there are. */
  readonly summary: string;
  readonly faults: readonly Fault[];
  readonly unknowns: readonly Unknown[];
  readonly unchecked: readonly Path[];
  readonly uncheckedRules: readonly UncheckedRule[];
  readonly remarks: readonly Issue[];
}

/** `others` are further loads whose issues count for the same profile. */
export function checkedOf(inspection: Inspection, isStrict: boolean, others: readonly Inspection[] = []): Checked {
  const reports = [inspection, ...others].flatMap((one) => one.reports());
  const distinct = [...new Map(reports.map((report) => [issueId(report.issue), report])).values()];
  const faults: Fault[] = [
    ...nothingChecked(inspection),
    ...distinct.map(({ issue, isWarning, isMissing, frame }, at) => ({
      issue,
      isWarning,
      isMissing,
      frame: isWarning || at >= MOST_SHOWN ? undefined : frame(),
    })),
  ];
  const unknowns = inspection.unknowns();
  const count = faults.filter(({ isWarning }) => isStrict || !isWarning).length;
  const isDoubted = isStrict && unknowns.some(({ isDoubtful }) => isDoubtful);
  const failure =
    count > 0 ? counted(count, "problem") : isDoubted && "--strict allows no doubt about what is not checked";
  return {
    profile: inspection.profiles.join(",") || null,
    ok: !failure,
    summary: failure || summaryOf(inspection),
    faults,
    unknowns,
    unchecked: inspection.unchecked,
    uncheckedRules: inspection.uncheckedRules(),
    remarks: inspection.remarks(),
  };
}

/** A check that could not be made. It fails, and must not hide the others. */
export function failedCheck(error: unknown, folder: string): Checked {
  const origin = { kind: "file", file: join(folder, "package.json") } as const;
  const issue = { code: "unreadable", message: messageOf(error), path: [], origin } as const;
  const nothing = { unknowns: [], unchecked: [], uncheckedRules: [], remarks: [] };
  return { profile: null, ok: false, summary: "", faults: [{ issue, isWarning: false }], ...nothing };
}

/** A check that found no file and has no schema has checked nothing. */
function nothingChecked({ error, files, nothingFound, mainFiles, cwd, options }: Inspection): Fault[] {
  const hasOverlays = nothingFound === undefined && files.length > 0;
  if (error || options.schema || mainFiles.length > 0 || hasOverlays) return [];
  const message = `nothing was checked. ${nothingFound ?? "Name a file or a schema."}`;
  return [{ issue: { code: "not-found", message, path: [], origin: { kind: "file", file: cwd } }, isWarning: false }];
}

function summaryOf({ nothingFound, files, options }: Inspection): string {
  const read = nothingFound ? "no config file was found" : `${counted(files.length, "file")} read`;
  return read + (options.schema ? "" : "; with no --schema, only syntax and includes are checked");
}

/** As in "Deployment shop, container api, profile production". */
export function deploymentLabel({ deployment, profile }: Checked): string {
  return `${deployment}, ${profile === null ? "no profile" : `profile ${inline(profile)}`}`;
}

/** For JSON: what is not checked, as far as `unchecked` and `uncheckedRules` do not say it all. */
export function furtherUnknowns({ unknowns }: Checked): { notChecked?: Unknown[] } {
  const further = unknowns.filter(({ kind, reason }) => (kind !== "value" && kind !== "rules") || reason !== undefined);
  return further.length > 0 ? { notChecked: further } : {};
}
