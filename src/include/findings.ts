import type { Key, Path } from "../base/path.js";
import type { Mount } from "../merge/piece.js";
import { type Finding, LimitReached } from "../report/finding.js";
import { isEdit } from "./directives.js";

/** Where a mount's root ends up in the config, as far as its includes tell. */
export function pathOfMount(mount: Mount): Path {
  const { from } = mount;
  return from ? (from.path ?? [...pathOfMount(from.mount), ...configPath(from.at)]) : [];
}

/** A path in a document, less any directive and what is inside that. */
export function configPath(at: Path): Path {
  const path: Key[] = [];
  for (const key of at) {
    if (key === "$file" || key === "$import") break;
    if (!isEdit(key)) path.push(key);
  }
  return path;
}

export function stopAtLimit(finding: Finding): Finding {
  if (finding.code === "limit") throw new LimitReached(finding);
  return finding;
}
