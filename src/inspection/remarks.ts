import { basename, dirname } from "node:path";
import { byFolder, defaultPlaces, existingPlaces, isManifest } from "../layers/search/places.js";
import { adapterFor } from "../libraries/index.js";
import type { Load } from "../load/result.js";
import type { Finding } from "../model/issues/finding.js";
import { shortPath } from "../model/issues/wording.js";
import { isSingle } from "../model/merge/stack.js";
import type { Path } from "../model/path.js";
import type { Shape } from "../model/shape/shape.js";
import type { Field } from "../resolve/input/field.js";

/** What is untidy in a load, though its values are probably the ones that were meant. */
export function remarksOn(load: Load): Finding[] {
  return [...passedOver(load), ...setTwice(load)];
}

/** The other config files in the folder where the search ended. */
function passedOver({ roots, settings }: Load): Finding[] {
  const { name, files, search, formats, reader, cwd } = settings;
  const [main] = roots;
  if (files || name === undefined || !main || main.overlay) return [];
  const folder = basename(dirname(main.file)) === ".config" ? dirname(dirname(main.file)) : dirname(main.file);
  return existingPlaces(reader, folder, byFolder(search.places ?? defaultPlaces(name, formats)))
    .filter((file) => !isManifest(file) && !reader.files.includes(file))
    .map((file) => ({
      code: "not-found",
      message: `${shortPath(file, cwd)} is not read, since the search finds ${shortPath(main.file, cwd)} first`,
      path: [],
      origin: { kind: "file", file },
    }));
}

/** `A=1`, then `A=${A}2`, is how a value is built up under `expand`. */
function setTwice({ fields }: Load): Finding[] {
  return fields.walk.includer.environment.groups.flatMap((group) => {
    const text = group.root?.document.text;
    return [...(text?.spanAt([])?.children ?? [])].flatMap(([name, { earlier, start, end }]): Finding[] => {
      if (!text || !earlier || text.content.slice(start, end).includes(`\${${name}`)) return [];
      const message = `${name} is also set on line ${text.position(earlier.start).line}, and this later line wins`;
      return [{ code: "variable", message, path: [], ...group.locationOf(String(name)), opaque: true }];
    });
  });
}

/** The checks and transforms on the objects and lists around each value that an offline load does not know. */
export function uncheckedRules({ unchecked, fields, settings: { schema, view } }: Load): UncheckedRule[] {
  if (!schema || unchecked.length === 0) return [];
  const { rulesOf } = adapterFor(schema);
  if (!rulesOf)
    return [{ path: [], rules: ["any rule across keys, since this schema's library does not list its rules"] }];
  const holders = new Set(
    unchecked.flatMap((path) =>
      fields.along(path).filter((field) => field.depth < path.length || !isSingle(field.top)),
    ),
  );
  return [...holders].flatMap((field) => {
    const shapes = new Set<Shape>();
    for (let at: Field | undefined = field; at; at = at.union)
      for (const shape of [at.shape, ...view.readings(at.shape.later)]) shapes.add(shape);
    const rules = [...shapes].flatMap(rulesOf);
    return rules.length > 0 ? [{ path: field.path, rules }] : [];
  });
}

/** A check or a transform that an offline load could not run, since a value below it is not known. */
export interface UncheckedRule {
  readonly path: Path;
  readonly rules: readonly string[];
}
