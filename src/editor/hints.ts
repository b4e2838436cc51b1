import type { InlayHint } from "vscode-languageserver";
import type { Range } from "../inspection/index.js";
import { cached } from "../model/value.js";
import type { View } from "./analysis.js";
import { editorRange, labelsOf } from "./analysis.js";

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
