import type { Adapter } from "../model/shape/adapter.js";
import { propertyOf } from "../model/value.js";
import { valibot } from "./valibot/index.js";
import { isValibot } from "./valibot/internals.js";

const zodAdapter = (): typeof import("./zod/index.js") => require("./zod/index.js");
const standardAdapter = (): typeof import("./standard/index.js") => require("./standard/index.js");

/** Any [Standard Schema](https://standardschema.dev): one of valibot, Zod, ArkType or Effect, say. */
export interface AnySchema {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly types?: { readonly output: unknown } | undefined;
  };
}

export function isSchema(value: unknown): value is AnySchema {
  if (isValibot(value)) return value.kind !== "validation" && value.kind !== "transformation";
  return typeof propertyOf(propertyOf(value, "~standard"), "validate") === "function";
}

/** An adapter is loaded when a schema of its library is first seen. */
export function adapterFor(schema: AnySchema): Adapter {
  if (isValibot(schema)) return valibot;
  const isZod4 = schema["~standard"].vendor === "zod" && "def" in schema && "safeParse" in schema;
  return isZod4 ? zodAdapter().zod : standardAdapter().standard;
}
