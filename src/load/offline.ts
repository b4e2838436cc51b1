import type { Loading } from "../layers/loading.js";
import type { Finding } from "../model/issues/finding.js";
import { UNCHECKED } from "../model/merge/edits.js";
import { type Path, pathId } from "../model/path.js";
import { markFinder } from "../model/shape/check.js";
import { isContainer, own } from "../model/value.js";
import type { Secrecy } from "../report/secrecy/index.js";
import { locationToBlame } from "../resolve/blame.js";
import { type Field, isExposed } from "../resolve/input/field.js";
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
  const { unchecked: passedOver, sources, offline, exposedLater, surroundings } = fields.walk.loading;
  const unchecked = [...passedOver];
  const prefixesOf = (path: Path) => Array.from({ length: path.length + 1 }, (_, end) => pathId(path.slice(0, end)));
  const exact = new Set(passedOver.map(pathId));
  const holders = new Set(passedOver.flatMap(prefixesOf));
  const mayComeFromOutside = (field: Field) =>
    sources.length > 0 ||
    (surroundings?.mayGive?.(field) ?? (secrecy.isSecret(field) || field.shape.marks.variables.length > 0));
  const faults = found.filter(({ code, path, missing, fitsNoBranch }) => {
    if (code !== "invalid") return true;
    const along = fields.along(path);
    if (along.some(({ top }) => top?.value === UNCHECKED)) return false;
    // No branch of a union can take a value that is not known.
    if (fitsNoBranch && holders.has(pathId(path))) return false;
    const field = along.at(-1) ?? fields.root;
    if (!missing) return true;
    const mayBeGiven =
      prefixesOf(path).some((outer) => exact.has(outer)) ||
      (exposedLater && isExposed(field)) ||
      (offline && mayComeFromOutside(field));
    if (mayBeGiven) unchecked.push(path);
    return !mayBeGiven;
  });
  return { faults, unchecked: [...new Map(unchecked.map((path) => [pathId(path), path])).values()] };
}

/**
 * What an offline load knows of the output, and the paths that it does not know. An unchecked value takes with it any
 * part above it that a transform, a fallback or a plain union makes as a whole.
 */
export function knownPart(
  output: unknown,
  unchecked: readonly Path[],
  fields: FieldTree,
): { config: unknown; unknown: Path[] } {
  const isWhole = ({ shape: { behavior }, union }: Field): boolean =>
    Boolean(
      behavior.reshapes || behavior.forgiving || (union && (union.shape.discriminator === undefined || isWhole(union))),
    );
  const unknown = unchecked.map((path) =>
    output === undefined ? [] : (fields.along(path).find(isWhole)?.path ?? path),
  );
  // Each container is copied once, however many of its keys go.
  const copies = new Set<unknown>();
  const without = (value: unknown, [key, ...rest]: Path): unknown => {
    if (key === undefined || !isContainer(value)) return undefined;
    const kept = copies.has(value) ? value : Object.assign(Array.isArray(value) ? [] : {}, value);
    copies.add(Object.assign(kept, { [key]: without(own(value, key), rest) }));
    if (own(kept, key) === undefined) Reflect.deleteProperty(kept, key);
    return kept;
  };
  return { config: unknown.reduce(without, output) ?? {}, unknown };
}

/** A browser must not be left without a value in silence. */
export function unknownIfExposed(field: Field, { view }: Loading): Finding[] {
  if (!isExposed(field) && !markFinder(view, "exposed")(field.shape)) return [];
  const message = "what is exposed here cannot be known offline; set its variable, or give it a default";
  return [{ code: "variable", message, path: field.path, ...locationToBlame(field), opaque: true }];
}
