// The issues of a load at a destination, each pointed at the line of the manifest that is to blame.

import type { Load } from "../../load/result.js";
import type { Finding } from "../../model/issues/finding.js";
import type { Issue, Origin } from "../../model/issues/issue.js";
import { inline } from "../../model/issues/wording.js";
import type { Reported } from "../reported.js";
import type { DestinationCensor } from "./censor.js";
import type { Visit } from "./visit.js";

/** `reports` are those of the load, with their findings. */
export function reportsAt(
  visit: Visit,
  censor: DestinationCensor,
  load: Load,
  reports: readonly (Reported & { finding: Finding })[],
): Reported[] {
  const own = visit.destination.faults.map((fault) => ({ ...fault, frame: () => undefined, range: () => undefined }));
  const placed = reports
    .filter(({ finding }) => visit.doubtedPath(finding, load) === undefined)
    .map(({ finding, issue, isWarning, frame }) => {
      const origin = originIn(visit, censor, issue.origin, finding);
      const isMoved = origin.file !== issue.origin.file;
      const scrubbed = () => {
        const text = isMoved ? undefined : frame();
        return text && censor.text(text);
      };
      const message = censor.text(messageIn(issue, finding));
      return {
        issue: { ...issue, origin, message },
        isWarning,
        isMissing: finding.missing,
        frame: scrubbed,
        range: () => undefined,
      };
    });
  return [...own, ...placed];
}

function messageIn({ message, origin }: Issue, { code, path, rename, origin: { name } }: Finding): string {
  const isIdleVariable = code === "unknown-key" && path.length === 0 && origin.kind === "env" && origin.name === name;
  return isIdleVariable ? `${inline(name ?? "")} sets no key${rename ? `; did you mean ${rename}?` : ""}` : message;
}

function originIn(
  { destination, disk }: Visit,
  censor: DestinationCensor,
  shown: Origin,
  { origin, missing }: Finding,
): Origin {
  if (missing) return { kind: "file", ...destination.spot() };
  const variable = origin.kind === "env" ? destination.variables.get(origin.name ?? "") : undefined;
  if (variable) return { ...shown, kind: "file", ...variable.spot() };
  const inManifest = (one: Origin): Origin => {
    if (one.file === undefined) return one;
    const mounted = disk.mountedAt(one.file);
    if (mounted) return { ...one, ...mounted.spot(one.line ?? 1, one.column ?? 1) };
    return { ...one, file: censor.path(disk.inRepository(one.file) ?? one.file) };
  };
  return { ...inManifest(shown), ...(shown.includedFrom && { includedFrom: shown.includedFrom.map(inManifest) }) };
}
