import type { Adapter } from "../shape/adapter.js";
import { valibot } from "./valibot/index.js";
import { isValibot } from "./valibot/internals.js";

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
  return typeof Object(value)["~standard"]?.validate === "function";
}

export function adapterFor(_schema: AnySchema): Adapter {
  return valibot;
}
