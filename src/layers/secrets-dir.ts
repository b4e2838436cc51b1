import { join } from "node:path";
import { formatPath, type Path, squash } from "../base/path.js";
import { collectRoot } from "../merge/piece.js";
import type { Reader } from "../read/reader.js";
import { asProblem } from "../report/finding.js";
import type { IssueCode } from "../report/issue.js";
import { byDepth, type Layer, settingOf } from "./layer.js";
import { onlyFit, refuseProto, type VariableHost } from "./variables.js";

/** One layer for each file in the folder, named like a variable without the prefix. */
export function secretLayers(folder: string, reader: Reader, host: VariableHost): Layer[] {
  const report = (file: string, code: IssueCode, message: string, warning: boolean): Layer[] => {
    host.findings.push({ code, message, path: [], origin: { kind: "file", file }, warning });
    return [];
  };
  const guarded = (file: string, work: () => Layer[]) => {
    try {
      return work();
    } catch (caught) {
      const { code, message } = asProblem(caught);
      return report(file, code, message, false);
    }
  };

  function layersOf(name: string, file: string): Layer[] {
    if (reader.kind(file) === "directory") return [];
    refuseProto(name);
    const path = pathFor(name, host);
    if (!path) {
      const meant = host.names().nearestVariable(name);
      return report(
        file,
        "unknown-key",
        `this file fits no key and is ignored${meant ? `; did you mean ${meant}?` : ""}`,
        true,
      );
    }
    const { document, value, findings = [] } = host.includer.file(file, { format: "text" });
    host.findings.push(...findings);
    const [anchor] = collectRoot(document, value);
    return value === "" ? [] : [settingOf({ ...document, text: undefined, folder: host.cwd, anchor }, path, value)];
  }

  return guarded(folder, () => {
    const kind = reader.kind(folder);
    // A developer's machine rarely has the folder that production mounts.
    if (kind === "missing") return report(folder, "not-found", "secretsDir does not exist, so it sets nothing", true);
    if (kind === "file") return report(folder, "unreadable", "secretsDir is a file, not a folder", false);
    // Kubernetes keeps its bookkeeping in names that start with a dot.
    const names = reader.names(folder, (name) => !name.startsWith("."));
    return names.flatMap((name) => guarded(join(folder, name), () => layersOf(name, join(folder, name)))).sort(byDepth);
  });
}

function pathFor(name: string, host: VariableHost): Path | undefined {
  const names = host.names();
  const fit = onlyFit(names.fitsVariable(name), (path) => names.variableFor(path) ?? formatPath(path));
  return (
    fit?.path ?? host.named.find(({ variables }) => variables.some((other) => squash(other) === squash(name)))?.path
  );
}
