import { type Finding, LimitReached, type Problem } from "../../model/issues/finding.js";
import { locationAt, originIn } from "../../model/merge/locate.js";
import type { Mount } from "../../model/merge/piece.js";
import type { Key, Path } from "../../model/path.js";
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

/** A problem that a parser met in a mount's text. */
export function findingInText(problem: Problem, mount: Mount, warning = false): Finding {
  const { code, message, where } = problem;
  const { text } = mount.document;
  const path = pathOfMount(mount);
  const foreign = where.thrown ? "thrown" : undefined;
  if (where.at) return stopAtLimit({ code, message, path, ...locationAt(mount, where.at), unparsed: true });

  const { line, column } = where.offset !== undefined && text ? text.position(where.offset) : where;
  const origin = {
    ...originIn(mount),
    ...(where.file && { file: where.file }),
    ...(line && { line }),
    ...(column && { column }),
  };
  return stopAtLimit({
    code,
    message,
    path,
    origin,
    text: column ? text : undefined,
    unparsed: true,
    warning,
    foreign,
  });
}
