import { ZodType } from "zod/v4";
import { $constructor, type $ZodType, type input, type output } from "zod/v4/core";
import type { Exposed } from "../../load/exposed-type.js";
import type { PathOptions } from "../types/paths.js";
import type { TimestampInput, TimestampOptions } from "../types/timestamp.js";
import { helpersFor } from "./helpers.js";

export type { Exposed, PathOptions, TimestampInput, TimestampOptions };

/** What `fromFile` makes of a schema. As in `Inner`, a key may be optional. */
export type FromFile<Inner extends $ZodType> = ZodType<output<Inner>, input<Inner> | string> & {
  readonly _zod: Pick<Inner["_zod"], "optin" | "optout">;
  /** Only a type, through which `exposed()` finds its own. */
  readonly "~inner"?: Inner;
};

// The helpers work on Zod's internals, which have no types of their own. The signatures below say what each gives.
const helpers = helpersFor({ ZodType, $constructor } as never) as Record<keyof ReturnType<typeof helpersFor>, never>;

/** The field is a path or the value itself. A path is included like a `$file`, so the output is always the value. */
export const fromFile: <Inner extends $ZodType>(schema: Inner) => FromFile<Inner> = helpers.fromFile;

/** The path of a file, relative to the config file that holds it. The output is absolute. */
export const filePath: (options?: PathOptions) => ZodType<string, string> = helpers.filePath;

/** The path of a folder, relative to the config file that holds it. The output is absolute. */
export const directoryPath: (options?: PathOptions) => ZodType<string, string> = helpers.directoryPath;

/** A `Date`, from ISO text or from `{ date, time }`. */
export const timestamp: (options?: TimestampOptions) => ZodType<Date, TimestampInput> = helpers.timestamp;

/** Milliseconds, from a number or from text such as `"1h30m"`. The units are ms, s, m, h, d and w. */
export const duration: () => ZodType<number, string | number> = helpers.duration;

/** Bytes, from a number or from text such as `"10MB"` (powers of 1000) or `"4 KiB"` (powers of 1024). */
export const byteSize: () => ZodType<number, string | number> = helpers.byteSize;

/** Shows the value as `[redacted]` everywhere but in `config`. */
export const secret: <Schema extends $ZodType>(schema: Schema) => Schema = helpers.secret;

/** Overrules the guess that a value is a secret by its name or its looks, and nothing else that makes it one. */
export const notSecret: <Schema extends $ZodType>(schema: Schema) => Schema = helpers.notSecret;

/** Lets the value, and all below it, go to a browser. */
export const exposed: <Schema extends $ZodType>(schema: Schema) => Exposed<Schema> = helpers.exposed;

/** Makes `watchConfig` refuse a reload that changes the value. */
export const restartRequired: <Schema extends $ZodType>(schema: Schema) => Schema = helpers.restartRequired;

/** Lets these exact variables set the value too. The prefixed variable wins, then the first of these. */
export const envName: <Schema extends $ZodType>(schema: Schema, ...names: readonly string[]) => Schema =
  helpers.envName;

/** Accepts the key under other names too. With `deprecated`, using one gives a warning. */
export const alias: <Schema extends $ZodType>(
  schema: Schema,
  names: string | readonly string[],
  options?: { readonly deprecated?: boolean | string },
) => Schema = helpers.alias;

/** Merges a higher layer's element of a list into the one that has the same value under `key`. Others are added at the end. */
export const mergeBy: <Schema extends $ZodType>(schema: Schema, key: string) => Schema = helpers.mergeBy;

/** Accepts the key at an old dotted path from the root too, in each layer, with a warning that names the new one. */
export const movedFrom: <Schema extends $ZodType>(schema: Schema, path: string) => Schema = helpers.movedFrom;

/** Gives a warning, with your advice, where any layer sets the key. */
export const deprecated: <Schema extends $ZodType>(schema: Schema, advice?: string) => Schema = helpers.deprecated;
