// The types behind `defineOptions`.

import type { AnySchema } from "../libraries/index.js";
import type { MarksOption, PathMarks } from "../model/shape/marks-option.js";
import type { TypeOf } from "./exposed-type.js";
import type { WatchOptions } from "./watch/options.js";

type InputOf<Schema> = TypeOf<Schema, "input">;

type Include = { readonly $file: unknown };
type Directive<T> = Include | { readonly $replace: T } | { readonly $unset: true };
type ListEdit<Item> = {
  readonly $append?: readonly Item[] | Include;
  readonly $prepend?: readonly Item[] | Include;
  readonly $remove?: readonly (Item | string | number)[] | Include;
};

/** What one layer may say of a value: any part of it, or a directive. */
type Layer<T> = unknown extends T ? unknown : Part<T> | Directive<Part<T>> | undefined;
type Part<T> = T extends Date | URL | RegExp | ((...args: never) => unknown)
  ? T
  : T extends ReadonlySet<infer Item>
    ? T | readonly Item[]
    : T extends ReadonlyMap<unknown, infer Value>
      ? T | Readonly<Record<string, Value>>
      : T extends readonly (infer Item)[]
        ? readonly Layer<Item>[] | ListEdit<Layer<Item>>
        : T extends object
          ? { readonly [Key in keyof T]?: Layer<T[Key]> }
          : T;

type Below<T, Key> = T extends readonly (infer Item)[]
  ? Key extends "*" | `${number}`
    ? Item
    : never
  : T extends object
    ? Key extends "*"
      ? T[keyof T]
      : Key extends keyof T
        ? T[Key]
        : never
    : never;

/** Whether a dotted path, in which `*` stands for any key, leads somewhere in `T`. */
type Has<T, Path> = unknown extends T
  ? true
  : [T] extends [never]
    ? false
    : Path extends `${string}${'"' | "["}${string}`
      ? true
      : Path extends `${infer First}.${infer Rest}`
        ? Has<Below<T, First>, Rest>
        : [Below<T, Path>] extends [never]
          ? Path extends ""
            ? true
            : false
          : true;

type CheckedMarks<Input, Marks> = {
  // Paths that are only known when the program runs, as those of `Object.fromEntries`, are checked by the load.
  readonly [Path in keyof Marks]: string extends Path
    ? PathMarks
    : Has<Input, Path> extends true
      ? PathMarks & Record<Exclude<keyof Marks[Path], keyof PathMarks>, never>
      : never;
};

/** Options whose `defaults`, `overrides` and `marks` follow the schema. */
export interface DefinedOptions<Schema extends AnySchema | undefined, Marks extends MarksOption>
  extends WatchOptions<Schema, Marks> {
  readonly defaults?: NoInfer<Layer<InputOf<Schema>>>;
  readonly overrides?: NoInfer<Layer<InputOf<Schema>>>;
}

/** Returns its argument. A key or a type in `defaults`, `overrides` or `marks` that the schema lacks is a compile error. */
export function defineOptions<
  Schema extends AnySchema | undefined = undefined,
  const Marks extends MarksOption = Record<never, never>,
>(
  options: DefinedOptions<Schema, Marks> & { readonly marks?: NoInfer<CheckedMarks<InputOf<Schema>, Marks>> },
): DefinedOptions<Schema, Marks> & { readonly schema: Schema } {
  // Without a schema, `Schema` is `undefined`.
  return options as DefinedOptions<Schema, Marks> & { readonly schema: Schema };
}
