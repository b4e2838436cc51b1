import { UNCHECKED } from "../layers/loading.js";
import type { Finding } from "../model/issues/finding.js";
import { type Path, pathId, startsWith } from "../model/path.js";
import type { Secrecy } from "../report/secrecy/index.js";
import type { FieldTree } from "../resolve/tree.js";

/**
 * Takes out of an offline load's faults those that only production could settle: a value that was passed over, and a
 * missing one that a source, a secret or a variable of its own may give. Any other missing key is still a fault.
 */
export function withoutUnchecked(
  found: readonly Finding[],
  fields: FieldTree,
  secrecy: Secrecy,
): { faults: Finding[]; unchecked: Path[] } {
  const { unchecked: passedOver, sources } = fields.walk.loading;
  const unchecked = [...passedOver];
  const faults = found.filter(({ code, path, missing, fitsNoBranch }) => {
    if (code !== "invalid") return true;
    const along = fields.along(path);
    if (along.some(({ top }) => top?.value === UNCHECKED)) return false;
    // No branch of a union can take a value that is not known.
    if (fitsNoBranch && passedOver.some((inner) => startsWith(inner, path))) return false;
    const field = along.at(-1) ?? fields.root;
    const mayBeGiven =
      sources.length > 0 ||
      secrecy.isSecret(field) ||
      field.shape.marks.variables.length > 0 ||
      passedOver.some((outer) => startsWith(path, outer));
    if (missing && mayBeGiven) unchecked.push(path);
    return !(missing && mayBeGiven);
  });
  return { faults, unchecked: [...new Map(unchecked.map((path) => [pathId(path), path])).values()] };
}
