import { foreignShape } from "../../model/shape/check.js";
import { collectionOf, intersectionOf, pipeOf, unionOf } from "../../model/shape/combine.js";
import { helperShape, INLAY } from "../../model/shape/marks.js";
import { ANY, CHECKED, objectOf, type Shape, withBehavior, withMarks, withNotes } from "../../model/shape/shape.js";
import { cached, type Table } from "../../model/value.js";
import { type Definition, isZod, type Zod } from "./internals.js";

const shapes = new WeakMap<Zod, Shape>();

export function shapeOf(schema: unknown): Shape {
  if (!isZod(schema)) return foreignShape(schema, "zod");
  return cached(shapes, schema, () => {
    const { def } = schema._zod;
    const body = bodyOf(schema, def);
    const hasRules = (def.checks?.length ?? 0) > 0 || "check" in def;
    const meta = metaOf(schema);
    const description = meta?.description ?? body.notes.description ?? meta?.title;
    const noted = withNotes(body, {
      description: typeof description === "string" ? description : undefined,
      rules: [schema],
    });
    return { ...withBehavior(withMarks(noted, def[INLAY]), hasRules ? { checked: true } : {}), schema };
  });
}

/** zod/mini has no method for it, and Zod before 4.1.13 no registry that can be found. */
export function metaOf(schema: Zod): Table | undefined {
  return Reflect.get(globalThis, "__zod_globalRegistry")?.get(schema) ?? Reflect.get(schema, "meta")?.call(schema);
}

function bodyOf(schema: Zod, def: Definition): Shape {
  const helper = def[INLAY]?.helper;
  if (helper?.kind === "type") return helperShape(helper, helper.accepts);
  if (helper?.kind === "fromFile") return helperShape(helper, shapeOf(helper.inner));
  if (def.innerType) return ofWrapper(def, shapeOf(def.innerType));
  const { type } = def;
  switch (type) {
    case "any":
    case "unknown":
      return ANY;
    case "string":
    case "number":
    case "bigint":
    case "boolean":
    case "date":
      return { ...ANY, kind: type, behavior: def.coerce ? { coerces: true } : {} };
    case "template_literal":
      return { ...CHECKED, kind: "string" };
    case "null":
    case "literal":
    case "enum":
    case "undefined":
    case "void":
    case "never": {
      const values = [...(schema._zod.values ?? (type === "void" ? [undefined] : []))];
      const literals = values.filter((one) => one !== undefined);
      return { ...ANY, kind: "literal", literals, optional: values.includes(undefined) };
    }
    case "object": {
      const strict = def.catchall?._zod?.def.type === "never";
      const isLoose = /^(?:any|unknown)$/.test(def.catchall?._zod?.def.type ?? "") && !def.catchall?._zod.def[INLAY];
      const rest = isLoose ? ANY : def.catchall && !strict ? shapeOf(def.catchall) : undefined;
      const entries = () => Object.entries(def.shape ?? {}).map(([key, entry]) => [key, shapeOf(entry)] as const);
      return objectOf(entries, { rest, strict });
    }
    case "record":
      return ofRecord(def);
    case "array":
      return { ...ANY, kind: "list", item: shapeOf(def.element) };
    case "tuple": {
      const item = def.rest ? shapeOf(def.rest) : undefined;
      return { ...ANY, kind: "list", items: def.items?.map(shapeOf) ?? [], item, strict: !def.rest };
    }
    case "map":
    case "set":
      return collectionOf(shapeOf(def.valueType), def.keyType && shapeOf(def.keyType));
    case "union": {
      // `z.xor` must try every branch, so it is left to itself.
      const isExclusive = def.inclusive === false && def.discriminator === undefined;
      const union = unionOf((def.options ?? []).map(shapeOf), isExclusive ? undefined : def.options, def.discriminator);
      return withBehavior(union, isExclusive ? { checked: true } : { exactTag: true });
    }
    case "intersection":
      return intersectionOf(shapeOf(def.left), shapeOf(def.right));
    case "pipe":
      return ofPipe(def);
    case "lazy": {
      const get = () => schema._zod.innerType;
      const lazy = { id: schema, usesInput: false, isOptionalInside: true, get, describe: shapeOf };
      return { ...ANY, kind: "lazy", lazy };
    }
    default:
      return { ...CHECKED, optional: type === "transform" };
  }
}

function ofWrapper(def: Definition, inner: Shape): Shape {
  switch (def.type) {
    case "optional":
      return { ...inner, optional: true };
    case "nullable":
      return { ...inner, nullable: true };
    case "default":
    case "prefault": {
      const given = { get: () => def.defaultValue, computed: true, output: def.type === "default" };
      return { ...inner, optional: true, defaults: [given] };
    }
    case "catch":
      return { ...withBehavior(inner, { forgiving: true }), optional: true };
    case "nonoptional":
      return { ...withBehavior(inner, { checked: true }), optional: inner.defaults.length > 0 };
    case "readonly":
      return inner;
    default:
      return { ...CHECKED, later: [inner] };
  }
}

function ofRecord({ keyType, valueType, partial, mode }: Definition): Shape {
  const value = shapeOf(valueType);
  const names = partial || mode === "loose" ? undefined : keyType?._zod?.values;
  // With an enum for its keys, a record needs each of them and takes no other.
  if (names) return objectOf(() => [...names].map((name) => [String(name), value] as const), { strict: true });
  const takes = (key: unknown) => keyType?.safeParse(key, {}).error === undefined;
  const passes = (key: string) => !takes(key) && !(key.trim() !== "" && takes(Number(key)));
  return objectOf(() => [], { rest: value, behavior: mode === "loose" ? { passes } : {}, restKey: shapeOf(keyType) });
}

/** `z.preprocess` hands the value to the user's function first. What that returns is converted. */
export const isPreprocess = (def: Definition) => def.in?._zod?.def.type === "transform";

function ofPipe(def: Definition): Shape {
  const first = shapeOf(def.in);
  const next = shapeOf(def.out);
  if (isPreprocess(def)) return helperShape({ kind: "before", inner: def.out, jsonSchemaInput: undefined }, next);
  return def.out?._zod?.def.type === "transform"
    ? withBehavior(first, { checked: true, reshapes: true })
    : pipeOf(first, next, def.transform !== undefined);
}
