import { Names } from "../layers/variables/names.js";
import { isValibot } from "../libraries/valibot/internals.js";
import type { LoadOptions } from "../load/options.js";
import { settingsOf } from "../load/settings.js";
import { UsageError } from "../model/issues/faults.js";
import { listed } from "../model/issues/wording.js";
import { formatPath, type Key, type Path } from "../model/path.js";
import { DefaultGuard } from "../model/secrets/defaults.js";
import { checkSchema } from "../model/shape/check.js";
import { childOf, type Shape } from "../model/shape/shape.js";
import { EACH, isExact, type Pattern, SchemaView } from "../model/shape/view.js";
import { own } from "../model/value.js";
import { andThen } from "../model/waiting.js";

/** One key of the schema, as the commands that describe it need it. */
export interface KeyDoc {
  /** Dotted, with `*` for each key of a record or element of a list. */
  readonly key: string;
  /** Absent below a record or list. */
  readonly path: Path | undefined;
  readonly type: string;
  /** An object whose keys are fields of their own. */
  readonly section: boolean;
  /** Whether it must be set, given its parent. */
  readonly required: boolean;
  /** For a key that only some branches of a union need: which, as in `if type is "s3"`. */
  readonly requiredIn?: string;
  readonly secret: boolean;
  readonly restart: boolean;
  /** Text is the advice. */
  readonly deprecated?: boolean | string;
  /** Never that of a secret. */
  readonly default: unknown;
  readonly description: string | undefined;
  readonly variables: readonly string[];
}

/** Every key of the schema, parents first. */
export async function keyDocsOf(options: LoadOptions): Promise<KeyDoc[]> {
  const { shape: root, prefix } = settingsOf(options);
  if (root.kind === "any" && !isValibot(options.schema)) {
    throw new UsageError(
      "the schema does not say which keys it has; Zod does from version 4, and Effect after toStandardJSONSchemaV1",
    );
  }
  const view = new SchemaView(true);
  const names = new Names(view, root);
  const variablesOf = (path: Path, { marks }: Shape) => {
    const usual = prefix === undefined ? undefined : names.variableFor(path);
    return [...(usual ? [prefix + usual] : []), ...marks.variables];
  };
  return andThen(checkSchema(root, view), () => {
    const docs: KeyDoc[] = [];
    const above: Level[] = [];
    view.walk(root, (shape, pattern) => {
      const parent = above[pattern.length - 1];
      const guard = parent ? parent.guard.below(pattern.at(-1) ?? EACH) : DefaultGuard.at(root, view);
      const level = levelOf(shape, pattern, guard, parent);
      above[pattern.length] = level;
      const key = namedKeyIn(pattern);
      if (key === undefined || !parent) return true;

      const path = isExact(pattern) ? pattern : undefined;
      const section = shape.keys().entries.size > 0 && shape.notes.type?.label === undefined;
      docs.push({
        key: keyOf(pattern),
        path,
        type: typeName(shape, view),
        section,
        ...requirementOf(shape, key, section, parent, view),
        secret: guard.isSecret,
        restart: shape.marks.restart,
        ...(shape.marks.deprecated && { deprecated: shape.marks.deprecated }),
        default: level.default,
        description: shape.notes.description,
        variables: path ? variablesOf(path, shape) : [],
      });
      return shape.notes.type?.label === undefined;
    });
    return docs;
  });
}

/** What the walk knows at one depth, which the keys below it need. */
interface Level {
  readonly shape: Shape;
  readonly guard: DefaultGuard;
  readonly default: unknown;
  /** The nearest optional section with no default. While that is absent, nothing in it is required. */
  readonly absentWith: string | undefined;
}

/** The last key of a pattern. The root has none, and nor have the entries of a record or a list. */
function namedKeyIn(pattern: Pattern): Key | undefined {
  const last = pattern.at(-1);
  return last === EACH ? undefined : last;
}

function levelOf(shape: Shape, pattern: Pattern, guard: DefaultGuard, parent: Level | undefined): Level {
  const key = namedKeyIn(pattern);
  const inherited = key === undefined ? undefined : own(parent?.default, key);
  const given = guard.isSecret ? undefined : (inherited ?? guard.shown(shape));
  if (key === undefined) return { shape, guard, default: given, absentWith: undefined };
  const mayBeAbsent = shape.optional && shape.defaults.length === 0 && inherited === undefined;
  return { shape, guard, default: given, absentWith: mayBeAbsent ? keyOf(pattern) : parent?.absentWith };
}

function requirementOf(
  shape: Shape,
  key: Key,
  isSection: boolean,
  parent: Level,
  view: SchemaView,
): Pick<KeyDoc, "required" | "requiredIn"> {
  if (own(parent.default, key) !== undefined) return { required: false };
  const isNeeded = (one: Shape) => one.declared && !one.optional && !(one.kind === "object" && !isSection);
  const requiredIn =
    branchesThatNeed(parent.shape, (branch) => isNeeded(view.resolve(childOf(branch, key))), view) ??
    (isNeeded(shape) && parent.absentWith ? `if ${parent.absentWith} is set` : undefined);
  return requiredIn ? { required: false, requiredIn } : { required: isNeeded(shape) };
}

/** Names the branches of a union that need a key, unless all or none do. */
function branchesThatNeed(union: Shape, needs: (branch: Shape) => boolean, view: SchemaView): string | undefined {
  const all = view.branches(union).filter(({ kind }) => kind === "object" || kind === "list");
  const some = all.filter(needs);
  if (some.length === 0 || some.length === all.length) return undefined;
  const isTag = (key: string) => all.every((branch) => childOf(branch, key).kind === "literal");
  const tag = union.discriminator ?? [...union.keys().entries.keys()].find(isTag);
  if (tag === undefined)
    return `in alternative ${listed(
      some.map((branch) => String(all.indexOf(branch) + 1)),
      "or",
    )}`;
  return `if ${tag} is ${listed(
    some.map((branch) => typeName({ ...childOf(branch, tag), nullable: false }, view)),
    "or",
  )}`;
}

const keyOf = (pattern: Pattern) => formatPath(pattern.map((key) => (key === EACH ? "*" : key)));

export function typeName(given: Shape, view: SchemaView, depth = 0): string {
  const shape = view.resolve(given);
  const nested = (inner: Shape) => (depth > 2 ? "…" : typeName(inner, view, depth + 1));
  const names = [
    shape.notes.type?.label ?? bodyOf(shape, nested),
    ...(shape.fromFile === "yes" ? ["path"] : []),
    ...(shape.nullable ? ["null"] : []),
  ];
  return names.join(" or ");
}

function bodyOf(shape: Shape, nested: (shape: Shape) => string): string {
  if (shape.kind === "literal")
    return shape.literals
      .map((value) => (typeof value === "string" ? JSON.stringify(value) : String(value)))
      .join(" or ");
  if (shape.kind === "union") return [...new Set(shape.options.map(nested))].join(" or ");
  if (shape.kind === "list" && shape.item && shape.items.length === 0) return `list of ${nested(shape.item)}`;
  if (shape.kind === "object" && shape.rest && shape.keys().entries.size === 0) return `map of ${nested(shape.rest)}`;
  return shape.kind;
}
