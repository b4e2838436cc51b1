// The type of `exposed()`. It follows the schema's own type, through the fields in which valibot and Zod keep their
// parts, and the paths of the `marks` option through the config's.

/** A schema with the `exposed` mark. The field is only a type. */
export type Exposed<Schema> = Schema & { readonly "~exposed": true };

/** Stands for a value with nothing exposed in it. */
interface Hidden {
  readonly "~hidden": true;
}

/** The type that a Standard Schema takes, or gives. */
export type TypeOf<Schema, Side extends "input" | "output"> = Schema extends {
  readonly "~standard": { readonly types?: infer Types };
}
  ? NonNullable<Types> extends { readonly [Name in Side]: infer Type }
    ? Type
    : unknown
  : unknown;

type OutputOf<Schema> = TypeOf<Schema, "output">;

/** valibot keeps a schema's parts in the schema, and Zod in its definition. */
type PartsOf<Schema> = Schema extends { readonly _zod: { readonly def: infer Definition } } ? Definition : Schema;

type Shown<T> = Exclude<T, Hidden>;
type Absent<Schema> = Extract<OutputOf<Schema>, null | undefined>;
type Unless<Part, Then> = [Shown<Part>] extends [never] ? Hidden : Then;
type Flat<T> = { [Key in keyof T]: T[Key] } & {};

type BySchema<Schema, Depth extends unknown[]> = Schema extends { readonly "~exposed": true }
  ? OutputOf<Schema>
  : Depth["length"] extends 16
    ? Hidden
    : "~inner" extends keyof Schema
      ? BySchema<NonNullable<Schema["~inner"]>, [...Depth, 0]>
      : Schema extends { readonly _zod: object } | { readonly "~run": unknown }
        ? ByParts<PartsOf<Schema>, Schema, [...Depth, 0]>
        : Hidden;

type ByParts<Parts, Schema, Depth extends unknown[]> = Parts extends
  | { readonly wrapped: infer Inner }
  | { readonly innerType: infer Inner }
  | { readonly in: infer Inner }
  ? IsWhole<Inner> extends true
    ? OutputOf<Schema>
    : BySchema<Inner, Depth> extends infer Part
      ? [Part] extends [Hidden]
        ? Hidden
        : Part | Absent<Schema>
      : never
  : Parts extends { readonly entries: infer Entries; readonly kind: "schema" } | { readonly shape: infer Entries }
    ? ByEntries<Entries, OutputOf<Schema>, Depth>
    : Parts extends { readonly item: infer Item } | { readonly element: infer Item }
      ? BySchema<Item, Depth> extends infer Part
        ? Unless<Part, Shown<Part>[]>
        : never
      : Parts extends { readonly key: object; readonly value: infer Value } | { readonly valueType: infer Value }
        ? BySchema<Value, Depth> extends infer Part
          ? Unless<Part, { [Key in keyof OutputOf<Schema>]: Shown<Part> }>
          : never
        : Parts extends
              | { readonly type: "intersect"; readonly options: readonly [infer Left, infer Right] }
              | { readonly left: infer Left; readonly right: infer Right }
          ? Both<BySchema<Left, Depth>, BySchema<Right, Depth>>
          : Parts extends { readonly options: readonly (infer Option extends object)[] }
            ? BySchema<Option, Depth>
            : Hidden;

/** Whether the mark is on a schema itself, or inside its wrappers. */
type IsWhole<Schema> = Schema extends { readonly "~exposed": true }
  ? true
  : PartsOf<Schema> extends
        | { readonly wrapped: infer Inner }
        | { readonly innerType: infer Inner }
        | { readonly in: infer Inner }
    ? IsWhole<Inner>
    : false;

type ByEntries<Entries, Output, Depth extends unknown[]> = Pruned<{
  [Key in keyof Output]: Key extends keyof Entries ? BySchema<Entries[Key], Depth> : Hidden;
}>;

/** An object less its hidden keys, or hidden itself if it has no others. */
type Pruned<T> = {
  [Key in keyof T as [Exclude<Shown<T[Key]>, undefined>] extends [never] ? never : Key]:
    | Shown<T[Key]>
    | (Hidden extends T[Key] ? (unknown extends T[Key] ? never : undefined) : never);
} extends infer Kept
  ? [keyof Kept] extends [never]
    ? Hidden
    : Flat<Kept>
  : never;

type Both<A, B> = [A] extends [Hidden] ? B : [B] extends [Hidden] ? A : Flat<A & B>;

type ExposedPaths<Marks> = {
  [Path in keyof Marks]: Marks[Path] extends { readonly exposed: true } ? Path : never;
}[keyof Marks];

/** The paths that go on below a key, less that key. */
type Below<Paths, Key> = Paths extends `${infer First}.${infer Rest}`
  ? First extends "*" | Key
    ? Rest
    : never
  : Paths extends "*" | Key
    ? ""
    : never;

type ByPaths<Config, Paths> = [Paths] extends [never]
  ? Hidden
  : "" extends Paths
    ? Config
    : unknown extends Config
      ? unknown
      : Config extends null | undefined
        ? Config
        : Config extends readonly (infer Item)[]
          ? Shown<ByPaths<Item, Below<Paths, `${number}`>>>[]
          : Config extends object
            ? Pruned<{ [Key in keyof Config]: ByPaths<Config[Key], Below<Paths, Key>> }>
            : Hidden;

/** The type of what `exposed()` gives, for a schema and the `marks` option. */
export type ExposedOf<Schema, Marks = Record<never, never>> =
  Both<BySchema<Schema, []>, ByPaths<OutputOf<Schema>, ExposedPaths<Marks>>> extends infer Part
    ? [Part] extends [Hidden]
      ? Record<never, never>
      : Shown<Part>
    : never;
