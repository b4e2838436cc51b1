import { nearest } from "../issues/nearest.js";
import { didYouMean, listed } from "../issues/wording.js";
import { formatPath, type Path, readPath } from "../path.js";
import { isTable, once } from "../value.js";
import { aliasesOf } from "./marks.js";
import { ANY, childOf, Keys, partsOf, type Shape, withMarks } from "./shape.js";
import { SchemaView } from "./view.js";

/** What the `marks` option says about one path. Each field does what the helper of its name does. */
export interface PathMarks {
  /** `false` is `notSecret`. */
  readonly secret?: boolean | undefined;
  readonly exposed?: boolean | undefined;
  readonly restartRequired?: boolean | undefined;
  readonly fromFile?: boolean | undefined;
  readonly mergeBy?: string | undefined;
  readonly envName?: string | readonly string[] | undefined;
  readonly alias?: string | readonly string[] | undefined;
  readonly movedFrom?: string | readonly string[] | undefined;
  /** Gives a warning where the key is set or, beside `alias`, where the alias is used. Text is the advice. */
  readonly deprecated?: boolean | string | undefined;
}

/** By dotted path, in which `*` stands for every key or element. */
export type MarksOption = Readonly<Record<string, PathMarks>>;

const isSwitch = (value: unknown) => typeof value === "boolean";
const isNames = (value: unknown) => [value].flat().every((name) => typeof name === "string" && name !== "");
const FIELDS: Readonly<Record<keyof PathMarks, (value: unknown) => boolean>> = {
  secret: isSwitch,
  exposed: isSwitch,
  restartRequired: isSwitch,
  fromFile: isSwitch,
  mergeBy: (value) => typeof value === "string",
  envName: isNames,
  alias: isNames,
  movedFrom: isNames,
  deprecated: (value) => isSwitch(value) || isNames(value),
};

/** The shape with the option's marks in it. A mistake is a `TypeError`, since it could leave a secret unmarked. */
export function withMarksOption(root: Shape, option: MarksOption = {}): Shape {
  const view = new SchemaView(true);
  return Object.entries(option).reduce((shape, [written, marks]) => {
    const path = readPath(written);
    checkFields(written, marks, path);
    checkPath(root, path, view);
    return marked(shape, path, marks);
  }, root);
}

function checkFields(written: string, marks: unknown, path: Path): void {
  const refuse = (what: string) => new TypeError(`the marks of "${written}" ${what}`);
  if (!isTable(marks)) throw refuse("must be an object, such as { secret: true }");
  for (const [name, value] of Object.entries(marks)) {
    const test = Object.entries(FIELDS).find(([known]) => known === name)?.[1];
    if (!test)
      throw refuse(
        `have no field "${name}"${didYouMean(nearest(name, Object.keys(FIELDS))) || `; there are ${listed(Object.keys(FIELDS), "and")}`}`,
      );
    if (value !== undefined && !test(value)) throw refuse(`have a "${name}" of the wrong type`);
  }

  if (marks.envName !== undefined && path.includes("*")) throw refuse("cannot have an envName, which sets one key");
}

function checkPath(root: Shape, path: Path, view: SchemaView): void {
  let readings = view.readings([root]);
  for (const key of path) {
    const childrenOf = (shape: Shape) => {
      if (key !== "*") return [childOf(shape, /^\d+$/.test(String(key)) && shape.kind === "list" ? Number(key) : key)];
      return shape.kind === "any"
        ? [ANY]
        : partsOf(shape).flatMap(([step, part]) => (step === undefined ? [] : [part]));
    };
    const below = view.readings(readings.flatMap(childrenOf).filter((child) => child.declared));
    if (below.length === 0) {
      const meant = nearest(
        String(key),
        readings.flatMap((shape) => [...shape.keys().entries.keys()]),
      );
      throw new TypeError(
        `the option "marks" names "${formatPath(path)}", which the schema does not have${didYouMean(meant)}`,
      );
    }
    readings = below;
  }
}

function marked(shape: Shape, path: Path, marks: PathMarks): Shape {
  const [key, ...rest] = path;
  if (key === undefined) {
    const {
      secret = false,
      exposed = false,
      restartRequired: restart = false,
      envName = [],
      alias = [],
      deprecated,
      fromFile,
    } = marks;
    const here = withMarks(shape, {
      secret,
      notSecret: marks.secret === false,
      exposed,
      restart,
      aliases: aliasesOf(alias, deprecated),
      variables: [envName].flat(),
      mergeBy: marks.mergeBy,
      movedFrom: [marks.movedFrom ?? []].flat(),
      deprecated: marks.alias === undefined ? deprecated : undefined,
    });
    return fromFile ? { ...here, fromFile: "yes" } : here;
  }
  const { lazy, kind } = shape;
  const same = (inner: Shape) => marked(inner, path, marks);
  if (lazy) return { ...shape, lazy: { ...lazy, describe: (schema) => same(lazy.describe(schema)) } };

  const below = (child: Shape) => marked(child, rest, marks);
  const open = kind === "any" ? ANY : undefined;
  const other = shape.rest ?? open;
  const item = shape.item ?? open;
  const result = { ...shape, options: shape.options.map(same), later: shape.later.map(same) };
  const keysWith = (change: (entries: Map<string, Shape>) => void) =>
    once(() => {
      const entries = new Map(shape.keys().entries);
      change(entries);
      return new Keys(entries);
    });
  if (key === "*") {
    const keys = keysWith((entries) => entries.forEach((entry, name) => void entries.set(name, below(entry))));
    return { ...result, keys, items: shape.items.map(below), rest: other && below(other), item: item && below(item) };
  }
  // A key of a record, or a position in a list, gets an entry of its own.
  const index = /^\d+$/.test(String(key)) ? Number(key) : -1;
  const length = item ? Math.max(shape.items.length, index + 1) : shape.items.length;
  const items = Array.from({ length }, (_, at) => shape.items[at] ?? item ?? ANY).map((one, at) =>
    at === index ? below(one) : one,
  );
  const keys = keysWith((entries) => {
    const entry = entries.get(String(key)) ?? (other && { ...other, optional: true, defaults: [] });
    if (entry) entries.set(String(key), below(entry));
  });
  return { ...result, keys, items };
}
