import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type { Hover } from "vscode-languageserver";
import type { Inspection } from "../inspection/index.js";
import type { Origin } from "../model/issues/issue.js";
import { formatLocation } from "../model/issues/render.js";
import { inline, REDACTED } from "../model/issues/wording.js";
import type { Path } from "../model/path.js";
import { formatPath, isInside } from "../model/path.js";
import { toJsonLine } from "../model/serialize.js";
import { editorRange, labelOf, settingsAt, type View } from "./analysis.js";
import type { Abilities, Spot } from "./protocol.js";

const LONGEST_VALUE = 120;

const shortened = (text: string) =>
  text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE).toWellFormed()}…` : text;

/** How a hover is written, for an editor that shows Markdown and for one that does not. */
interface Style {
  readonly kind: "markdown" | "plaintext";
  title(text: string): string;
  code(text: string): string;
  link(text: string, origin: Origin): string;
  table(rows: readonly (readonly [profile: string, value: string, place: string])[]): string;
}

const MARKDOWN: Style = {
  kind: "markdown",
  title: (text) => `**${MARKDOWN.code(text)}**`,
  code(text) {
    const short = shortened(text);
    return short.includes("`") ? `\`\` ${short.replace(/`+/g, "`")} \`\`` : `\`${short}\``;
  },
  link(text, { file, line = 1 }) {
    const label = text.replace(/[[\]|]/g, "\\$&");
    if (file === undefined) return label;
    return `[${label}](${pathToFileURL(file).href.replaceAll("(", "%28").replaceAll(")", "%29")}#L${line})`;
  },
  table(rows) {
    const lines = rows.map(([profile, value, place]) => `| ${profile} | ${value.replaceAll("|", "\\|")} | ${place} |`);
    return ["| Profile | Value | From |", "| --- | --- | --- |", ...lines].join("\n");
  },
};

const PLAIN: Style = {
  kind: "plaintext",
  title: shortened,
  code: shortened,
  link: (text) => text,
  table: (rows) => rows.map(([profile, value, place]) => `${profile}: ${value}${place && ` (${place})`}`).join("\n"),
};

export function hoverAt(views: readonly View[], spot: Spot & Abilities): Hover | null {
  const found = views.map((view) => ({ view, setting: settingsAt(view, spot)[0] }));
  const { view: { inspection } = {}, setting } = found.find((one) => one.setting) ?? {};
  if (!inspection || !setting) return null;
  const style = spot.takesMarkdown ? MARKDOWN : PLAIN;
  const key = inspection.keyAt(setting.path);
  const name = style.title(inline(formatPath(inspection.shownPath(setting.path))));
  const title = `${name}${key.type ? `: ${key.type}` : ""}${key.isSecret ? " (secret)" : ""}`;
  const facts = [
    key.default !== undefined && `Default: ${style.code(toJsonLine(key.default))}`,
    key.variables.length > 0 && !key.isSection && `Variable: ${key.variables.map(style.code).join(", ")}`,
    key.deprecated && `Deprecated${key.deprecated === true ? "" : `: ${key.deprecated}`}`,
  ];
  // An element's position may differ by profile, so each load is asked for its own path.
  const rows = found.map(({ view, setting: own }) => ({
    view,
    cells: cellsFor(view.inspection, (own ?? setting).path, style),
  }));
  const isRepeat = ({ view, cells }: (typeof rows)[number]) =>
    view.isLocal &&
    rows.some(
      (other) => !other.view.isLocal && other.view.profile === view.profile && other.cells.join() === cells.join(),
    );
  const table = style.table(rows.filter((row) => !isRepeat(row)).map(({ view, cells }) => [labelOf(view), ...cells]));
  const range = setting.alias() ?? setting.key() ?? setting.value();
  const value = [title, key.description, ...facts, table].filter(Boolean).join("\n\n");
  return { contents: { kind: style.kind, value }, ...(range && { range: editorRange(range) }) };
}

function cellsFor(inspection: Inspection, path: Path, style: Style): [value: string, place: string] {
  const found = inspection.explain(path);
  if (!found) return ["not set", ""];
  const { file } = found.origin;
  // A link has the whole path, so the name of a file outside the project is enough.
  const from = file === undefined || isInside(inspection.cwd, file) ? inspection.cwd : dirname(file);
  const value = style.code(found.value === REDACTED ? REDACTED : toJsonLine(found.value));
  return [value, style.link(formatLocation(found.origin, from), found.origin)];
}
