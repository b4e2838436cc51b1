import { locationAt, originIn } from "../merge/locate.js";
import type { Mount } from "../merge/piece.js";
import type { Finding, Problem } from "../report/finding.js";
import { pathOfMount, stopAtLimit } from "./findings.js";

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
