// The same few schemas in each library, so that one table of cases can run against them all.
import { type } from "arktype";
import { type as type2 } from "arktype-2";
import * as valibotHelpers from "inlay-config/schema";
import * as zodHelpers from "inlay-config/zod";
import * as v from "valibot";
import * as zod from "zod";
import * as mini from "zod/mini";
import * as oldestZod from "zod-4.0";
import * as oldestMini from "zod-4.0/mini";

const valibot = {
  helpers: valibotHelpers,
  object: v.object,
  string: v.string(),
  number: v.number(),
  boolean: v.boolean(),
  list: v.array,
  record: (value) => v.record(v.string(), value),
  oneOf: v.picklist,
  optional: v.optional,
  withDefault: v.optional,
  union: v.union,
  tagged: (branches) => v.variant("type", branches.map(v.object)),
};

const ofZod = (z) => ({
  z,
  helpers: zodHelpers,
  object: z.object,
  string: z.string(),
  number: z.number(),
  boolean: z.boolean(),
  list: z.array,
  record: (value) => z.record(z.string(), value),
  oneOf: z.enum,
  optional: z.optional,
  withDefault: z._default,
  union: z.union,
  tagged: (branches) =>
    z.discriminatedUnion(
      "type",
      branches.map((branch) => z.object(branch)),
    ),
});

const ofArkType = (make) => ({
  object: (entries) => make(entries),
  string: make("string"),
  number: make("number"),
  boolean: make("boolean"),
  list: (item) => item.array(),
  record: (value) => make({ "[string]": value }),
  oneOf: (values) => make.enumerated(...values),
  optional: (inner) => inner.optional(),
  withDefault: (inner, value) => inner.default(value),
  union: ([first, second]) => first.or(second),
  tagged: ([first, second]) => make(first).or(second),
});

export const ZODS = {
  Zod: ofZod(zod),
  "zod/mini": ofZod(mini),
  "Zod 4.0": ofZod(oldestZod),
  "zod/mini 4.0": ofZod(oldestMini),
};
export const WITH_HELPERS = { valibot, ...ZODS };
export const LIBRARIES = { ...WITH_HELPERS, ArkType: ofArkType(type), "ArkType 2": ofArkType(type2) };
