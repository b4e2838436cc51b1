import type { AnySchema } from "../../libraries/index.js";
import { run, validateAgain } from "../../libraries/zod/guide.js";
import { type Context, cloneWith, failure, isZod, type Payload, type Zod } from "../../libraries/zod/internals.js";
import { aliasesOf, INLAY, mergeKeyOf, oldPathOf, type SchemaMarks } from "../../model/shape/marks.js";
import { joinMarks } from "../../model/shape/shape.js";
import { once, propertyOf } from "../../model/value.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { loadAlone } from "../load-alone.js";
import { byteSizeType, durationType } from "../types/amounts.js";
import { type PathOptions, pathType } from "../types/paths.js";
import { type TimestampOptions, timestampType } from "../types/timestamp.js";
import type { HelperType } from "../types/type.js";

/** What the helpers need of Zod. */
export interface ZodParts {
  readonly ZodType: { init(schema: never, definition: never): void };
  readonly $constructor: (name: string, initialize: (schema: never, definition: never) => void) => unknown;
}

function zodOf(schema: unknown): Zod {
  if (!isZod(schema))
    throw new TypeError("expected a schema of Zod 4.0 or newer, or of zod/mini; for any other, use the marks option");
  return schema;
}

/** The mark is on a copy of the definition, which `.extend()`, `.pick()` and the like copy again. `.meta()` would be lost. */
function marked(schema: unknown, marks: SchemaMarks<Zod>): Zod {
  const inner = zodOf(schema);
  const before = inner._zod.def[INLAY];
  return cloneWith(inner, { [INLAY]: { ...before, ...joinMarks(before, marks) } });
}

/**
 * The helpers, made with the copy of Zod that the program has loaded: a second one, by `require` beside `import`, would
 * take longer than a whole load. `index.ts` gives them their types.
 */
export function helpersFor({ ZodType, $constructor }: ZodParts) {
  const HelperSchema = once(() => {
    const made = $constructor("InlayHelper", (schema: Zod, definition: Zod["_zod"]["def"]) => {
      Reflect.apply(ZodType.init, ZodType, [schema, definition]);
      const helper = definition[INLAY]?.helper;
      const inner = helper && "inner" in helper ? helper.inner : undefined;
      // An optional key stays optional inside `fromFile`.
      for (const name of inner ? ["optin", "optout"] : [])
        Object.defineProperty(schema._zod, name, {
          get: () => propertyOf(inner?._zod, name),
          configurable: true,
        });
      if (inner) schema._zod.parse = (payload, context) => parseFromFile(schema, inner, payload, context);
      else if (helper && isHelperType(helper))
        schema._zod.parse = (payload, context) => parseType(helper, payload, context);
    });
    // `$constructor` gives a class.
    return made as Zod["_zod"]["constr"];
  });
  const define = (helper: SchemaMarks<Zod>["helper"]) => new (HelperSchema())({ type: "custom", [INLAY]: { helper } });
  return {
    fromFile: (schema: unknown) => define({ kind: "fromFile", inner: zodOf(schema) }),
    filePath: (options: PathOptions = {}) => define(pathType("file", options)),
    directoryPath: (options: PathOptions = {}) => define(pathType("directory", options)),
    timestamp: (options: TimestampOptions = {}) => define(timestampType(options)),
    duration: () => define(durationType()),
    byteSize: () => define(byteSizeType()),
    secret: (schema: unknown) => marked(schema, { secret: true }),
    notSecret: (schema: unknown) => marked(schema, { notSecret: true }),
    exposed: (schema: unknown) => marked(schema, { exposed: true }),
    mergeBy: (schema: unknown, key: string) => marked(schema, { mergeBy: mergeKeyOf(key) }),
    movedFrom: (schema: unknown, path: string) => marked(schema, { movedFrom: oldPathOf(path) }),
    deprecated: (schema: unknown, advice?: string) => marked(schema, { deprecated: advice || true }),
    restartRequired: (schema: unknown) => marked(schema, { restart: true }),
    envName: (schema: unknown, ...names: readonly string[]) => marked(schema, { variables: names }),
    alias: (schema: unknown, names: string | readonly string[], options: { deprecated?: boolean | string } = {}) =>
      marked(schema, { aliases: aliasesOf(names, options.deprecated) }),
  };
}

const isHelperType = (helper: object): helper is HelperType => "read" in helper;

function parseType(type: HelperType, payload: Payload, context: Context): Payload {
  const result = type.read(payload.value, context[INLAY]);
  if ("value" in result) return Object.assign(payload, result);
  const details = context[INLAY] && ({ wording: "loader", code: result.code } as const);
  return failure(payload, `expected ${result.expected}`, details, result.shown);
}

function parseFromFile(self: Zod, inner: Zod, payload: Payload, context: Context): Eventually<Payload> {
  const { value } = payload;
  const place = context[INLAY];
  if (typeof value !== "string" || place?.included) return run(inner, payload, context);
  // Its own checks run on what this gives, so they are left out here.
  const bare = cloneWith(self, { checks: [] });
  // In a load, a path only gets this far if the schema itself made it.
  if (place) return validateAgain(bare, payload, context);
  // Every Zod schema is a Standard Schema.
  return andThen(loadAlone(bare as unknown as AnySchema, value, context.async === true), (loaded) => {
    payload.issues.push(
      ...loaded.issues.map(({ message, path }) => ({ code: "custom", input: value, message, path: [...path] })),
    );
    return Object.assign(payload, { value: loaded.value });
  });
}
