import type { AnySchema } from "../../libraries/index.js";
import type { Path } from "../../model/path.js";
import type { MarksOption } from "../../model/shape/marks-option.js";
import type { ConfigOf, LoadOptions, LoadResult } from "../options.js";

/** One value that a reload changed. Secrets in it are redacted. */
export interface Change {
  readonly path: Path;
  readonly type: "added" | "removed" | "changed";
  readonly before: unknown;
  readonly after: unknown;
}

/** What `onChange` gets. */
export interface ChangeEvent<Config = unknown> {
  readonly config: Config;
  readonly previous: Config;
  readonly changes: readonly Change[];
}

/** The options of a load, and how to watch it. */
export interface WatchOptions<
  Schema extends AnySchema | undefined = AnySchema | undefined,
  Marks extends MarksOption = MarksOption,
> extends LoadOptions<Schema, Marks> {
  /** Gets each new config that is valid and differs from the one before. */
  onChange?(event: ChangeEvent<ConfigOf<Schema>>): unknown;
  /** Gets each failed reload, and whatever a listener throws. Default: `process.emitWarning`. */
  onError?(error: Error): unknown;
  /** Called when a reload succeeds after one that failed, whether or not the config has changed. */
  onRecover?(): unknown;
  /** How many milliseconds of quiet to wait for after a write. Default: 15. */
  readonly debounce?: number | undefined;
  /** Looks at the files every so many milliseconds (100 for `true`), for mounts that give no events. */
  readonly polling?: boolean | number | undefined;
  /** With `false`, the watcher does not keep the process alive. Default: `true`. */
  readonly persistent?: boolean | undefined;
}

type Leaf =
  string | number | bigint | boolean | symbol | null | undefined | Date | URL | RegExp | ((...args: never) => unknown);

/** The dotted paths of a type. Past six levels any text is accepted, so that recursive types have an end. */
export type DottedPath<T, Depth extends unknown[] = []> = unknown extends T
  ? string
  : Depth["length"] extends 6
    ? string
    : T extends Leaf
      ? never
      : T extends readonly (infer Item)[]
        ? `${number}` | `${number}.${DottedPath<Item, [...Depth, 0]>}`
        : { [K in keyof T & string]: K | `${K}.${DottedPath<T[K], [...Depth, 0]>}` }[keyof T & string];

type Child<T, K> = unknown extends T
  ? unknown
  : K extends keyof T
    ? T[K] | (string extends keyof T ? undefined : number extends keyof T ? undefined : never)
    : T extends readonly (infer Item)[]
      ? Item | undefined
      : undefined;

type ChildOfEach<T, K> = T extends unknown ? Child<T, K> : never;

/** The type at a dotted path or a list of keys. */
export type ValueAt<T, P> = P extends `${infer Head}.${infer Rest}`
  ? ValueAt<ChildOfEach<T, Head>, Rest>
  : P extends readonly [infer Head, ...infer Rest]
    ? ValueAt<ChildOfEach<T, Head>, Rest>
    : P extends readonly []
      ? T
      : P extends string
        ? ChildOfEach<T, P>
        : unknown;

/** `Symbol.asyncDispose`, where the program's TypeScript libraries know of it. */
type DisposeKey = SymbolConstructor extends { readonly asyncDispose: infer Key extends symbol } ? Key : never;

/** A configuration that is kept current. Its fields always describe the last good load. */
export interface ConfigWatcher<Config = unknown, Public = unknown>
  extends LoadResult<Config, Public>,
    Record<DisposeKey, () => Promise<void>> {
  /** Calls `listener` when the part at `path` changes. Returns a function that stops it. */
  subscribe<const P extends DottedPath<Config> | Path>(
    path: P,
    listener: (value: ValueAt<Config, P>, previous: ValueAt<Config, P>) => unknown,
  ): () => void;
  /**
   * Whether a file belongs to the config: a load has read it or would now, or it is the overlay of another profile.
   * A server asks this before it serves a file.
   */
  reads(file: string): Promise<boolean>;
  /** Loads again now. It never rejects: a failure goes to `onError`. */
  reload(): Promise<void>;
  /** Stops watching. No listener is called after this. */
  close(): Promise<void>;
}
