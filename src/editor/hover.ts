import { dirname, relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { Hover, InlayHint } from "vscode-languageserver";
import type { Path, Range } from "../cli/inspection/index.js";
import {
  cached,
  formatLocation,
  formatPath,
  type Inspection,
  inline,
  REDACTED,
  toJsonLine,
} from "../cli/inspection/index.js";
import { editorRange, labelOf, labelsOf, settingsAt, type View } from "./analysis.js";
import type { Spot } from "./protocol.js";

const LONGEST_VALUE = 120;

/** A value as inline code, in a table's cell. */
function code(text: string): string {
  const short = text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE).toWellFormed()}…` : text;
  return short.includes("`") ? `\`\` ${short.replace(/`+/g, "`")} \`\`` : `\`${short}\``;
}

export function hoverAt(views: readonly View[], spot: Spot): Hover | null {
  const found = views.map((view) => ({ view, setting: settingsAt(view, spot)[0] }));
  const { view: { inspection } = {}, setting } = found.find((one) => one.setting) ?? {};
  if (!inspection || !setting) return null;
  const key = inspection.keyAt(setting.path);
  const facts = [
    key.default !== undefined && `Default: ${code(toJsonLine(key.default))}`,
    key.variables.length > 0 && !key.isSection && `Variable: ${key.variables.map(code).join(", ")}`,
    key.deprecated && `Deprecated${key.deprecated === true ? "" : `: ${key.deprecated}`}`,
  ];
  // An element's position may differ by profile, so each load is asked for its own path.
  const rows = found.map(({ view, setting: own }) => ({
    view,
    cells: cellsFor(view.inspection, (own ?? setting).path),
  }));
  const isRepeat = ({ view, cells }: (typeof rows)[number]) =>
    view.isLocal &&
    rows.some((other) => !other.view.isLocal && other.view.profile === view.profile && other.cells === cells);
  const table = [
    "| Profile | Value | From |",
    "| --- | --- | --- |",
    ...rows.filter((row) => !isRepeat(row)).map(({ view, cells }) => `| ${labelOf(view)} | ${cells} |`),
  ];
  const title = `**${code(inline(formatPath(inspection.shownPath(setting.path))))}**${key.type ? `: ${key.type}` : ""}${key.isSecret ? " (secret)" : ""}`;
  const range = setting.key() ?? setting.value();
  const value = [title, key.description, ...facts, table.join("\n")].filter(Boolean).join("\n\n");
  return { contents: { kind: "markdown", value }, ...(range && { range: editorRange(range) }) };
}

function cellsFor(inspection: Inspection, path: Path): string {
  const found = inspection.explain(path);
  if (!found) return "not set | ";
  const { file, line } = found.origin;
  // The link has the whole path, so the name of a file outside the project is enough.
  const from = file === undefined || !relative(inspection.cwd, file).startsWith("..") ? inspection.cwd : dirname(file);
  const place = formatLocation(found.origin, from).replace(/[[\]|]/g, "\\$&");
  const link =
    file === undefined
      ? place
      : `[${place}](${pathToFileURL(file).href.replace(/[()]/g, (sign) => (sign === "(" ? "%28" : "%29"))}#L${line ?? 1})`;
  return `${code(found.value === REDACTED ? REDACTED : toJsonLine(found.value)).replaceAll("|", "\\|")} | ${link}`;
}

/** Beside each value that a higher layer replaces: in which profiles. */
export function hintsIn(views: readonly View[], file: string): InlayHint[] {
  const losers = new Map<string, { range: Range; views: View[] }>();
  for (const view of views) {
    const own = view.inspection.outline().settings.filter((setting) => setting.file === file);
    const spots = own.flatMap((setting) => {
      const value = setting.value();
      // A list of several lines gets its hint beside its key.
      const key = value && setting.key();
      const range =
        key && key.start.line !== value.start.line
          ? { ...key, end: { ...key.end, column: key.end.column + 1 } }
          : value;
      return range ? { setting, range, id: JSON.stringify(range) } : [];
    });
    const lost = new Set(
      spots.filter(({ setting }) => setting.loses).map(({ setting }) => JSON.stringify(setting.path)),
    );
    // An anchor's value that another key still uses does not lose.
    const winning = new Set(spots.filter(({ setting }) => !setting.loses).map(({ id }) => id));
    for (const { setting, range, id } of spots) {
      const { loses, path } = setting;
      const isInLostList = path.some((_, depth) => lost.has(JSON.stringify(path.slice(0, depth))));
      if (loses && !isInLostList && !winning.has(id)) cached(losers, id, () => ({ range, views: [] })).views.push(view);
    }
  }
  return [...losers.values()].map(({ range, views: losing }) => ({
    position: editorRange(range).end,
    label:
      new Set(losing).size === views.length
        ? "overridden"
        : `overridden in ${labelsOf([...new Set(losing)]).join(", ")}`,
    paddingLeft: true,
  }));
}
