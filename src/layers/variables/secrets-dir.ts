import { join } from "node:path";
import { realPath } from "../../files/paths.js";
import { asProblem } from "../../model/issues/finding.js";
import type { IssueCode } from "../../model/issues/issue.js";
import { collectRoot } from "../../model/merge/piece.js";
import { formatPath, type Path, squash } from "../../model/path.js";
import { andThen, attempt, type Eventually, mapAll } from "../../model/waiting.js";
import type { Includer } from "../include/includer.js";
import { byDepth, type Layer, settingOf } from "../layer.js";
import { type Named, type Names, onlyMatch, refuseProto } from "./names.js";

/** One layer for each file in the folder, named like a variable without the prefix. Subfolders nest. */
export function secretLayers(
  folder: string,
  own: readonly Named[],
  spelling: Names,
  includer: Includer,
): Eventually<Layer[]> {
  const { reader, cwd } = includer.loading;
  const report = (file: string, code: IssueCode, message: string, warning: boolean): Layer[] => {
    includer.loading.findings.push({ code, message, path: [], origin: { kind: "file", file }, warning });
    return [];
  };

  /** `names` lead from the top folder, and `above` are the real paths on the way, since a link may lead back up. */
  function layersIn(names: readonly string[], above: readonly string[]): Eventually<Layer[]> {
    const inner = join(folder, ...names);
    const real = realPath(inner);
    if (above.includes(real)) return [];
    // Kubernetes keeps its bookkeeping in names that start with a dot.
    const entries = reader.names(inner, (name) => !name.startsWith(".") && name !== "lost+found");
    return andThen(
      mapAll(entries, (name) => guarded([...names, name], [...above, real])),
      (layers) => layers.flat(),
    );
  }

  function guarded(names: readonly string[], above: readonly string[]): Eventually<Layer[]> {
    const path = join(folder, ...names);
    const isFolder = reader.kind(path) === "directory";
    return attempt(
      () => (isFolder ? layersIn(names, above) : layersOf(names, path)),
      (caught) => {
        const { code, message } = asProblem(caught);
        // A subfolder may well be another program's.
        return report(path, code, message, isFolder && names.length > 0);
      },
    );
  }

  function layersOf(names: readonly string[], file: string): Eventually<Layer[]> {
    const name = names.join("__");
    names.forEach(refuseProto);
    const path = pathFor(name, own, spelling);
    if (!path) {
      // Every pod has its service account under /run/secrets.
      if (/^(?:kubernetes\.io|eks\.amazonaws\.com)__/.test(name)) return [];
      const meant = spelling.nearestVariable(name);
      const message = `this file fits no key and is ignored${meant ? `; did you mean ${meant}?` : ""}`;
      return report(file, "unknown-key", message, true);
    }
    return andThen(includer.file(file, { format: "text" }), ({ document, value, findings = [] }) => {
      includer.loading.findings.push(...findings);
      const [anchor] = collectRoot(document, value);
      return value === "" ? [] : [settingOf({ ...document, text: undefined, folder: cwd, anchor }, path, value)];
    });
  }

  const kind = reader.kind(folder);
  // A developer's machine rarely has the folder that production mounts.
  if (kind === "missing") return report(folder, "not-found", "secretsDir does not exist, so it sets nothing", true);
  if (kind === "file") return report(folder, "unreadable", "secretsDir is a file, not a folder", false);
  if (kind !== "directory") return report(folder, "unreadable", "secretsDir cannot be read", false);
  return andThen(guarded([], []), (layers) => layers.sort(byDepth));
}

function pathFor(name: string, own: readonly Named[], names: Names): Path | undefined {
  const match = onlyMatch(names.fitsVariable(name), (path) => names.variableFor(path) ?? formatPath(path));
  return match?.path ?? own.find(({ variables }) => variables.some((other) => squash(other) === squash(name)))?.path;
}
