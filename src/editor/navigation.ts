import { pathToFileURL } from "node:url";
import type { DocumentLink, Location } from "vscode-languageserver";
import type { Range, Setting } from "../inspection/index.js";
import { referencesIn } from "../inspection/index.js";
import type { Path } from "../model/path.js";
import { startsWith } from "../model/path.js";
import { cached } from "../model/value.js";
import { contains, editorRange, locationOfRange, settingsAt, type View } from "./analysis.js";
import type { Spot } from "./protocol.js";

const TOP = { start: { line: 1, column: 1 }, end: { line: 1, column: 1 } };

const distinct = <T>(items: readonly T[]) => [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];

/** The `${self:…}` of a text whose paths are written out. */
function selfReferences(file: string, text: string): { range: Range; path: Path }[] {
  return text.split("\n").flatMap((content, index) =>
    referencesIn(content).flatMap(({ start, end, path }) => {
      const line = index + 1;
      return path ? { range: { file, start: { line, column: start + 1 }, end: { line, column: end + 1 } }, path } : [];
    }),
  );
}

/** The lines that set a path in one load. */
function settersOf({ inspection }: View, written: Path, keeps: (setting: Setting) => boolean = () => true): Range[] {
  const path = inspection.realPath(written);
  const own = inspection
    .outline()
    .settings.filter(
      (setting) => setting.path.length === path.length && startsWith(setting.path, path) && keeps(setting),
    );
  return own.flatMap((setting) => setting.key() ?? setting.value() ?? []);
}

const winnersOf = (views: readonly View[], path: Path) =>
  distinct(views.flatMap((view) => settersOf(view, path, ({ loses }) => !loses)));

const linksFrom = (views: readonly View[], file: string) =>
  views.flatMap(({ inspection }) => inspection.outline().links.filter(({ from }) => from === file));

export function definitionAt(views: readonly View[], text: string, { file, position }: Spot): Location[] {
  const reference = selfReferences(file, text).find(({ range }) => contains(range, position));
  if (reference) return winnersOf(views, reference.path).map(locationOfRange);
  const links = linksFrom(views, file).map((link) => ({ file: link.file, range: link.range() }));
  const exact = links.filter(({ range }) => contains(range, position));
  // The `$file` itself leads there too.
  const found =
    exact.length > 0
      ? exact
      : links.filter(
          ({ range }) =>
            range?.start.line === position.line + 1 &&
            /\$file|\$import|!include/.test(
              text.split("\n")[position.line]?.slice(Math.max(0, position.character - 8), position.character + 8) ?? "",
            ),
        );
  return distinct(found.map((link) => locationOfRange({ file: link.file, ...TOP })));
}

export function referencesAt(views: readonly View[], text: string, spot: Spot): Location[] {
  const reference = selfReferences(spot.file, text).find(({ range }) => contains(range, spot.position));
  const paths = reference
    ? [reference.path]
    : distinct(views.flatMap((view) => settingsAt(view, spot).map(({ path }) => path)));
  return distinct(paths.flatMap((path) => views.flatMap((view) => settersOf(view, path)))).map(locationOfRange);
}

/** A link has one target, so a glob leads to its first file. Definition lists them all. */
export function linksIn(views: readonly View[], text: string, file: string): DocumentLink[] {
  const includes = linksFrom(views, file).map((link) => ({
    range: link.range(),
    target: pathToFileURL(link.file).href,
  }));
  const references = selfReferences(file, text).flatMap(({ range, path }) =>
    winnersOf(views, path).map((to) => ({ range, target: `${pathToFileURL(to.file).href}#L${to.start.line}` })),
  );
  const links = new Map<string, DocumentLink>();
  for (const { range, target } of [...includes, ...references])
    if (range) cached(links, JSON.stringify(range), () => ({ range: editorRange(range), target }));
  return [...links.values()];
}
