import { Names } from "../layers/variables/names.js";
import { isValibot } from "../libraries/valibot/internals.js";
import type { LoadOptions } from "../load/options.js";
import { settingsOf } from "../load/settings.js";
import { UsageError } from "../model/issues/faults.js";
import { listed } from "../model/issues/wording.js";
import { formatPath, type Path } from "../model/path.js";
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
  return andThen(checkSchema(root, view), () => {
    const fields: KeyDoc[] = [];
    const above: { shape: Shape; guard: DefaultGuard; default: unknown; absentWith: string | undefined }[] = [];
    view.walk(root, (shape, pattern) => {
      const last = pattern.at(-1);
      const parent = above[pattern.length - 1];
      const guard = parent && last !== undefined ? parent.guard.below(last) : DefaultGuard.at(root, view);
      const secret = guard.isSecret;
      const inherited = last === undefined || last === EACH ? undefined : own(parent?.default, last);
      const given = secret ? undefined : (inherited ?? guard.shown(shape));
      const mayBeAbsent =
        last !== undefined && last !== EACH && shape.optional && shape.defaults.length === 0 && inherited === undefined;
      const absentWith = mayBeAbsent ? keyOf(pattern) : last === EACH ? undefined : parent?.absentWith;
      above[pattern.length] = { guard, default: given, shape, absentWith };
      if (last === undefined || last === EACH) return true;

      const path = isExact(pattern) ? pattern : undefined;
      const variable = path && prefix !== undefined ? names.variableFor(path) : undefined;
      const section = shape.keys().entries.size > 0 && shape.notes.type?.label === undefined;
      const isNeeded = (one: Shape) => one.declared && !one.optional && !(one.kind === "object" && !section);
      const requiredIn =
        parent &&
        inherited === undefined &&
        (branchesThatNeed(parent.shape, (branch) => isNeeded(view.resolve(childOf(branch, last))), view) ??
          (isNeeded(shape) && parent.absentWith ? `if ${parent.absentWith} is set` : undefined));
      fields.push({
        key: keyOf(pattern),
        path,
        type: typeName(shape, view),
        section,
        required: isNeeded(shape) && inherited === undefined && !requiredIn,
        ...(requiredIn && { requiredIn }),
        secret,
        restart: shape.marks.restart,
        ...(shape.marks.deprecated && { deprecated: shape.marks.deprecated }),
        default: given,
        description: shape.notes.description,
        variables: [...(variable ? [prefix + variable] : []), ...(path ? shape.marks.variables : [])],
      });
      return shape.notes.type?.label === undefined;
    });
    return fields;
  });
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
