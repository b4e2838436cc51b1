import type { Diagnostic } from "vscode-languageserver";
import { cached, formatLocation, formatPath, inline, type Shared, shareIssues } from "../cli/inspection/index.js";
import { editorRange, labelsOf, type View } from "./analysis.js";
import type { Questions } from "./protocol.js";

const FIRST_LINE = { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } };
const [ERROR, WARNING, DEPRECATED] = [1, 2, 2] as const;

/** Each issue once. One with no place in a file, such as a variable's, stands at the top of `home`. */
export function diagnosticsOf(views: readonly View[], manifest: string): ReturnType<Questions["diagnostics"]> {
  const shared = new Map<string, Shared>();
  for (const [index, { inspection }] of views.entries()) shareIssues(shared, { profile: String(index), inspection });
  const files = new Set(views.flatMap(({ inspection }) => inspection.files));
  const [first] = views;
  const home = first?.inspection.mainFiles[0] ?? manifest;
  const byFile = new Map<string, Diagnostic[]>();
  for (const { report, profiles } of shared.values()) {
    const {
      issue: { code, message, path, origin },
      isWarning,
      rename,
    } = report;
    const range = report.range();
    const file = range?.file ?? (origin.file !== undefined && files.has(origin.file) ? origin.file : home);
    const some =
      profiles.length < views.length ? labelsOf(profiles.flatMap((index) => views[Number(index)] ?? [])) : [];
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
  return { byFile: [...byFile], files: [...files] };
}
