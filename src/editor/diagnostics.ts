import { existsSync, readFileSync } from "node:fs";
import type { Diagnostic } from "vscode-languageserver";
import { committedText } from "../git/git.js";
import type { Reported } from "../inspection/index.js";
import { sealFault } from "../inspection/index.js";
import { formatLocation, issueId } from "../model/issues/render.js";
import { inline } from "../model/issues/wording.js";
import { formatPath } from "../model/path.js";
import { cached } from "../model/value.js";
import type { Analysis } from "./analysis.js";
import { editorRange, labelsOf, type View } from "./analysis.js";
import type { Questions } from "./protocol.js";

const FIRST_LINE = { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } };
/** The protocol's two severities, and its tag. */
const ERROR = 1;
const WARNING = 2;
const DEPRECATED = 2;

/** Each issue once. One with no place in a file, such as a variable's, stands at the top of `home`. */
export function diagnosticsOf(
  analysis: Analysis,
  views: readonly View[],
  manifest: string,
): ReturnType<Questions["diagnostics"]> {
  const shared = new Map<string, { report: Reported; owners: Set<View> }>();
  for (const view of views) {
    for (const report of view.inspection.reports())
      cached(shared, `${report.isWarning}${issueId(report.issue)}`, () => ({
        report,
        owners: new Set<View>(),
      })).owners.add(view);
  }
  const files = new Set(views.flatMap(({ inspection }) => inspection.files));
  const [first] = views;
  const home = first?.inspection.mainFiles[0] ?? manifest;
  const byFile = new Map<string, Diagnostic[]>();
  for (const { report, owners } of shared.values()) {
    const {
      issue: { code, message, path, origin },
      isWarning,
      rename,
    } = report;
    const range = report.range();
    const file = range?.file ?? (origin.file !== undefined && files.has(origin.file) ? origin.file : home);
    const some = owners.size < views.length ? labelsOf([...owners]) : [];
    const notes = [
      file !== origin.file && origin.kind !== "default" && formatLocation(origin, first?.inspection.cwd ?? ""),
      some.length > 0 && `with ${some.join(", ")}`,
    ].filter(Boolean);
    cached(byFile, file, () => []).push({
      range: range ? editorRange(range) : FIRST_LINE,
      severity: isWarning ? WARNING : ERROR,
      source: "inlay",
      code,
      message: `${path.length > 0 ? `${inline(formatPath(path))}: ` : ""}${message}${notes.length > 0 ? ` (${notes.join("; ")})` : ""}`,
      ...(code === "deprecated" && { tags: [DEPRECATED] }),
      ...(range && rename !== undefined && { data: { rename } }),
    });
  }
  for (const file of new Set(views.flatMap(({ inspection }) => inspection.encryptedFiles))) {
    const broken = brokenSeal(file, analysis.textOf(file));
    if (broken) cached(byFile, file, () => []).push(broken);
  }
  return { byFile: [...byFile], files: [...files].map((file) => analysis.realPathOf(file)) };
}

/** With no key, an edit by hand shows only beside an earlier text with the same MAC: the committed one, or the saved one. */
function brokenSeal(file: string, text: string): Diagnostic | undefined {
  const earlier = [committedText(file), existsSync(file) ? readFileSync(file, "utf8") : undefined];
  const fault = earlier.map((before) => before && sealFault(file, before, text)).find(Boolean);
  if (!fault) return undefined;
  const range = { start: { line: fault.line - 1, character: 0 }, end: { line: fault.line, character: 0 } };
  return { range, severity: ERROR, source: "inlay", code: "unreadable", message: fault.message };
}
