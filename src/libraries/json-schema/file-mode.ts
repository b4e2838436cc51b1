import { isTable, mapValues, type Table, tableOf } from "../../model/value.js";

const text = (description: string) => ({ type: "string", description });
const reference = (name: string) => ({ $ref: `#/$defs/inlay-${name}` });
const either = (...branches: Table[]) => ({ anyOf: branches });

const INCLUDE = either(text("A path, relative to this file"), {
  type: "object",
  properties: {
    path: text("A path, relative to this file"),
    glob: text("A pattern of paths, such as routes/*.yaml"),
    package: text("A file in a package, resolved as Node would"),
    pick: {
      description: "The part to take: a dotted path or a list of keys",
      ...either({ type: "string" }, { type: "integer" }, { type: "array" }),
    },
    format: text("The format, where the extension does not say it"),
    encoding: text("The encoding, where the file is not Unicode"),
    optional: { type: "boolean", description: "A missing file sets nothing" },
    secret: { type: "boolean", description: "All that the file holds is secret; false says that a text file is not" },
    overlays: { type: "boolean", description: "Also reads the file's overlays for the profile, and its local one" },
    as: { enum: ["list", "map", "merge", "profiles"], description: "How the matches of a glob are joined" },
  },
  additionalProperties: false,
});

const DIRECTIVES = {
  $file: { description: "Includes another file here", ...reference("include") },
  $replace: { description: "Replaces the value of lower layers instead of merging with it" },
  $unset: { const: true, description: "Removes the key, so that its default applies" },
};

const AT_ROOT = {
  $schema: text("The JSON Schema that editors use for this file"),
  $import: { description: "Files to merge below this one, with lists concatenated", ...reference("include") },
};

const only = (properties: Table) => ({ type: "object", properties, minProperties: 1, additionalProperties: false });

/**
 * Says what `schema` says, but is no type of its own to an editor. Editors list the types of all branches in an error,
 * where the user should read only the one that the key wants.
 */
// biome-ignore lint/suspicious/noThenProperty: it is a keyword of JSON Schema
const unlisted = (schema: Table) => ({ if: { type: schema.type }, then: schema, else: false });

const listEdit = (description: string) => ({ description, ...either({ type: "array" }, reference("directive")) });

const DEFINITIONS = {
  "inlay-include": either(INCLUDE, { type: "array", items: INCLUDE }),
  "inlay-directive": unlisted(only(DIRECTIVES)),
  "inlay-append": unlisted(
    only({
      $append: listEdit("Adds to the end of the list of lower layers"),
      $prepend: listEdit("Adds to the start of the list of lower layers"),
      $remove: listEdit("Takes these out of the list of lower layers"),
    }),
  ),
  "inlay-variable": { if: { type: "string", pattern: "\\$\\{\\??[A-Za-z_]\\w*[}:?+-]" }, else: false },
};

const NOTES = ["title", "description", "default", "examples", "deprecated"];

/** Widens the schema of the merged input to all that one config file may say. */
export function forFiles(schema: Table): Table {
  const { $schema, $defs, ...body } = widen(schema, true);
  const root = body.type === "object" ? body : withAlternatives(body, { ...DIRECTIVES, ...AT_ROOT });
  return { $schema, ...root, $defs: { ...tableOf($defs), ...structuredClone(DEFINITIONS) } };
}

/** `root` also holds for definitions, since the root can be one of them. */
function widen(schema: Table, root: boolean): Table {
  const inside = (child: Table) => withAlternatives(widen(child, false));
  const widened = mapSubschemas(schema, inside, (branch) => widen(branch, root));
  const { required: _required, minProperties: _fewest, ...wide } = widened;
  if (wide.type === "object") {
    const directives = { ...DIRECTIVES, ...(root && AT_ROOT) };
    wide.properties = { ...tableOf(wide.properties), ...structuredClone(directives) };
    if (isTable(wide.propertyNames)) wide.propertyNames = either(wide.propertyNames, { enum: Object.keys(directives) });
  }
  // The loader takes `2024-9-1` and times without a zone. These formats do not, so the pattern may speak instead.
  if (/^(?:date|time|date-time)$/.test(String(wide.format)) && wide.pattern !== undefined && !wide.anyOf) {
    const { format, pattern, ...rest } = wide;
    return { ...rest, ...either({ format }, { pattern }) };
  }
  return wide;
}

/** The value itself, or what may stand for it. The notes are repeated outside, where editors look for them. */
function withAlternatives(schema: Table, directives?: Table): Table {
  if (Object.keys(schema).every((keyword) => NOTES.includes(keyword))) return schema;
  const notes = Object.entries(schema).filter(([keyword]) => NOTES.includes(keyword));
  const others: Table[] = [reference("variable")];
  if (schema.type === "object") others.push({ type: "null" });
  else others.push(directives ? only(structuredClone(directives)) : reference("directive"));
  if (schema.type === "array" || schema.type === undefined) others.push(reference("append"));
  return { ...Object.fromEntries(notes), ...either(schema, ...others) };
}

type Change = (schema: Table) => Table;

/** A copy of a JSON Schema in which the schemas of the values inside, and its own branches, are changed. */
function mapSubschemas(schema: Table, inside: Change, branch: Change): Table {
  const apply = (value: unknown, change: Change): unknown => {
    if (Array.isArray(value)) return value.map((item) => apply(item, change));
    return isTable(value) ? change(value) : value;
  };
  return mapValues(schema, (value, keyword) => {
    if (/^(?:items|prefixItems|additionalItems|additionalProperties)$/.test(keyword)) return apply(value, inside);
    if (/^(?:anyOf|oneOf|allOf|propertyNames)$/.test(keyword)) return apply(value, branch);
    if (!isTable(value) || (keyword !== "properties" && keyword !== "$defs")) return value;
    return mapValues(value, (child) => apply(child, keyword === "$defs" ? branch : inside));
  });
}
