import { type Path, readPath } from "../../model/path.js";
import type { MarksOption, PathMarks } from "../../model/shape/marks-option.js";
import { isTable, mapValues, type Table } from "../../model/value.js";
import { mapSubschemas } from "./subschemas.js";

/** Adds the `marks` option to what valibot's converter wrote, which knows only the marks in the schema itself. */
export function withMarksOf(schema: Table, option: MarksOption, at: Path, forFiles: boolean): Table {
  if (Object.keys(option).length === 0) return schema;
  const { $defs, ...body } = schema;
  const hidesAny = Object.values(option).some((marks) => marks.secret);
  const marked = Object.entries(option).reduce((done, [written, marks]) => {
    const path = readPath(written);
    const leadsHere = at.every(
      (key, depth) => depth >= path.length || path[depth] === "*" || path[depth] === String(key),
    );
    const isAbove = path.length <= at.length && at.length > 0;
    return leadsHere ? mark(done, path.slice(at.length), isAbove ? { secret: marks.secret } : marks, forFiles) : done;
  }, body);
  // A definition serves many paths, and any of them may be the secret's.
  return isTable($defs)
    ? { ...marked, $defs: hidesAny ? mapValues($defs, (one) => withoutDefaults(Object(one))) : $defs }
    : marked;
}

function withoutDefaults({ default: _default, examples: _examples, ...schema }: Table): Table {
  return mapSubschemas(schema, withoutDefaults, withoutDefaults);
}

function mark(schema: Table, path: Path, marks: PathMarks, forFiles: boolean): Table {
  const [key, ...rest] = path;
  if (key === undefined) {
    const here = marks.secret ? withoutDefaults(schema) : schema;
    return marks.fromFile
      ? { description: here.description, anyOf: [{ type: "string", format: "file-path" }, here] }
      : here;
  }
  const below = (child: Table) => mark(child, rest, marks, forFiles);
  // Where `key` is no property, it may be any of the others or an element.
  const isProperty = key !== "*" && isTable(schema.properties) && key in schema.properties;
  const { properties, ...others } = schema;
  const done = mapSubschemas(
    others,
    (child) => (!isProperty && (key === "*" || marks.secret) ? below(child) : child),
    (branch) => mark(branch, path, marks, forFiles),
  );
  if (marks.secret) delete done.default;
  if (!isTable(properties)) return done;
  const changed = mapValues(properties, (child, name) => (key === "*" || key === name ? below(Object(child)) : child));
  for (const name of forFiles && isProperty && rest.length === 0 ? [marks.alias ?? []].flat() : [])
    changed[name] ??= { ...Object(changed[key]), ...(marks.deprecated && { deprecated: true }) };
  return { ...done, properties: changed };
}
