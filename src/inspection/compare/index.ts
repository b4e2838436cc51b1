import type { Load } from "../../load/result.js";
import { pinnedChanges } from "../../load/watch/changes.js";
import type { Issue } from "../../model/issues/issue.js";
import { startsWith } from "../../model/path.js";
import { sealFault } from "../seal.js";
import type { Unknown } from "../unknowns.js";
import { encryptedFiles } from "../unknowns.js";
import { templateChanges } from "./templates.js";
import { uncomparedOffline } from "./uncompared.js";
import type { Difference, Normalize } from "./values.js";
import { ValueComparison } from "./values.js";

/** How two configs differ, and what could not be compared. */
export interface Comparison {
  readonly changes: readonly Difference[];
  readonly uncompared: readonly Unknown[];
  /** What will stop the new side from starting, and shows only beside the old one. */
  readonly faults: readonly Issue[];
}

export interface Comparing {
  readonly normalize: Normalize;
  /** The two loads have run options modules whose texts differ. */
  readonly hasOtherCode: boolean;
}

export function compare(before: Load, after: Load, { normalize, hasOtherCode }: Comparing): Comparison {
  const { found, opaque } = new ValueComparison(before, after, normalize).run();

  const { offline } = after.settings;
  const changes = [
    ...withRestarts(found, before, after),
    ...(offline ? templateChanges(before, after, found, normalize) : []),
  ];
  const code = (subject: string, reason: string): Unknown => ({ kind: "code", subject, reason, isDoubtful: true });
  const uncompared = offline ? uncomparedOffline(before, after, normalize) : [];
  if (hasOtherCode && offline)
    uncompared.push(
      code("the options module", "it differs, so it may make something else of production's variables and secrets"),
    );
  for (const key of hasOtherCode ? opaque : [])
    uncompared.push(
      code(key, "the schema makes it into something that cannot be looked into, and the options module differs"),
    );
  return { changes, uncompared, faults: brokenSeals(before, after, normalize) };
}

/** A transform may have moved a `restartRequired` value to another key, which then has no mark. */
function withRestarts(changes: readonly Difference[], before: Load, after: Load): Difference[] {
  const moved =
    changes.length === 0
      ? []
      : pinnedChanges(before, after, []).filter((pinned) => !changes.some(({ path }) => startsWith(path, pinned)));
  const wholes = moved.map(
    (pinned) => after.fields.along(pinned).find(({ shape }) => shape.behavior.reshapes)?.path ?? pinned,
  );
  const isBehind = ({ path }: Difference) => wholes.some((whole) => startsWith(path, whole) || startsWith(whole, path));
  return changes.map((change) => (isBehind(change) ? { ...change, restartRequired: true } : change));
}

function brokenSeals(before: Load, after: Load, normalize: (text: string) => string): Issue[] {
  const old = new Map([...encryptedFiles(before)].map(([file, { text }]) => [normalize(file), text]));
  return after.reader.files.flatMap((file): Issue[] => {
    const text = old.get(normalize(file));
    const fault = text === undefined ? undefined : sealFault(file, text, after.reader.peek(file));
    if (!fault) return [];
    const origin = after.report().secrecy.origin({ kind: "file", file, line: fault.line });
    return [{ code: "unreadable", message: fault.message, path: [], origin }];
  });
}
