import { isMergeKey } from "../../formats/format.js";
import { causeOf, type Finding, type Problem, stopAtLimit } from "../../model/issues/finding.js";
import { locationAt, originIn } from "../../model/merge/locate.js";
import type { Document } from "../../model/merge/piece.js";
import type { Key, Path } from "../../model/path.js";
import { isEdit } from "./directives.js";

/** Where a document's root ends up in the config, as far as its includes tell. */
export function pathOfDocument(document: Document): Path {
  const { from } = document;
  return from ? (from.path ?? [...pathOfDocument(from.holder), ...configPath(from.at)]) : [];
}

/** A path in a document, less any directive and what is inside that. */
export function configPath(at: Path): Path {
  const path: Key[] = [];
  for (const [depth, key] of at.entries()) {
    if (key === "$file" || key === "$import") break;
    const isMerged = isMergeKey(key) || (typeof key === "number" && isMergeKey(at[depth - 1]));
    if (!isEdit(key) && !isMerged) path.push(key);
  }
  return path;
}

/** A problem that a parser met in a document's text. */
export function findingInText(problem: Problem, document: Document, warning = false): Finding {
  const { where } = problem;
  const { text } = document;
  const finding = { ...causeOf(problem), path: pathOfDocument(document), unparsed: true, warning };
  if (where.at) {
    const path = warning ? [...finding.path, ...configPath(where.at)] : finding.path;
    return stopAtLimit({ ...finding, path, ...locationAt(document, where.at) });
  }
  const { line, column } = where.offset !== undefined && text ? text.position(where.offset) : where;
  const position = { ...(where.file && { file: where.file }), ...(line && { line }), ...(column && { column }) };
  const origin = { ...originIn(document), ...position };
  return stopAtLimit({ ...finding, origin, text: column && !document.traits.hidden ? text : undefined });
}
