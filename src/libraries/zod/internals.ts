// The internals of Zod 4 and zod/mini, as far as this package relies on them. Zod itself is never imported here.

import type { Place, SchemaIssue } from "../../model/shape/adapter.js";
import { INLAY, type SchemaMarks } from "../../model/shape/marks.js";
import { propertyOf } from "../../model/value.js";
import type { Eventually } from "../../model/waiting.js";

export interface Zod {
  readonly _zod: {
    readonly def: Definition;
    readonly constr: new (definition: Definition) => Zod;
    readonly optin?: string | undefined;
    readonly values?: ReadonlySet<unknown> | undefined;
    readonly innerType?: Zod;
    readonly pattern?: RegExp | undefined;
    parent?: Zod;
    parse: Run;
    run: Run;
  };
  safeParse(value: unknown, context: Context): SafeResult;
  safeParseAsync(value: unknown, context: Context): Promise<SafeResult>;
}

/** Which fields a definition has depends on its `type`. */
export interface Definition {
  readonly type: string;
  readonly checks?: readonly { readonly _zod: { readonly def: Check } }[] | undefined;
  readonly error?: unknown;
  readonly coerce?: boolean;
  readonly innerType?: Zod;
  readonly defaultValue?: unknown;
  readonly shape?: Readonly<Record<string, Zod>>;
  readonly catchall?: Zod | undefined;
  readonly element?: Zod;
  readonly items?: readonly Zod[];
  readonly rest?: Zod | null;
  readonly keyType?: Zod;
  readonly valueType?: Zod;
  readonly partial?: boolean;
  readonly mode?: string;
  readonly options?: readonly Zod[];
  readonly discriminator?: string;
  readonly inclusive?: boolean;
  readonly left?: Zod;
  readonly right?: Zod;
  readonly in?: Zod;
  readonly out?: Zod;
  /** A codec's. */
  readonly transform?: unknown;
  readonly [INLAY]?: SchemaMarks<Zod>;
}

export interface Check {
  readonly check?: string;
  readonly format?: string;
  readonly pattern?: RegExp;
  readonly value?: unknown;
  readonly inclusive?: boolean;
  readonly minimum?: number | bigint;
  readonly maximum?: number | bigint;
  readonly length?: number;
}

export interface Payload {
  value: unknown;
  issues: ZodIssue[];
  aborted?: boolean;
}

export interface ZodIssue extends Check {
  readonly code: string;
  readonly input?: unknown;
  readonly path?: readonly PropertyKey[];
  readonly message?: string;
  readonly expected?: string;
  readonly origin?: string;
  readonly exact?: boolean;
  readonly divisor?: unknown;
  readonly prefix?: string;
  readonly suffix?: string;
  readonly includes?: string;
  readonly values?: readonly unknown[];
  readonly options?: readonly unknown[];
  readonly keys?: readonly string[];
  readonly note?: string;
  readonly errors?: readonly (readonly ZodIssue[])[];
  readonly issues?: readonly ZodIssue[];
  /** What an issue that this package made says beyond its message. */
  readonly [INLAY]?: Partial<Pick<SchemaIssue, "wording" | "code" | "finding">> & { readonly isThrown?: boolean };
}

export interface Context {
  readonly async?: boolean;
  readonly jitless?: boolean;
  readonly reportInput?: boolean;
  error?(issue: ZodIssue): unknown;
  /** Absent under Zod's own parse. */
  readonly [INLAY]?: Place | undefined;
}

export type Run = (payload: Payload, context: Context) => Eventually<Payload>;

export type SafeResult = { readonly data?: unknown; readonly error?: { readonly issues: readonly ZodIssue[] } };

export function isZod(value: unknown): value is Zod {
  const definition = propertyOf(propertyOf(value, "_zod"), "def");
  return typeof propertyOf(definition, "type") === "string";
}

/** A copy of a schema with other fields in its definition. Getters are copied as getters, since they may lead back to it. */
export function cloneWith(schema: Zod, changes: Partial<Definition>): Zod {
  const descriptors = {
    ...Object.getOwnPropertyDescriptors(schema._zod.def),
    ...Object.getOwnPropertyDescriptors(changes),
  };
  for (const descriptor of Object.values(descriptors)) Object.assign(descriptor, { configurable: true });
  // It has every field of the old definition.
  const copy = new schema._zod.constr(Object.defineProperties({}, descriptors) as Definition);
  // Descriptions are looked up through the parent.
  copy._zod.parent = schema;
  return copy;
}

export function failure(
  payload: Payload,
  message: string,
  details: ZodIssue[typeof INLAY],
  input = payload.value,
): Payload {
  payload.issues.push({ code: "custom", input, message, ...(details && { [INLAY]: details }) });
  return payload;
}
