import type { AnySchema, MarksOption, WatchOptions } from "../../index.js";

/** The options of `watchConfig`. `profile` defaults to Vite's mode, and `cwd` to its root. */
export interface InlayOptions<
  Schema extends AnySchema | undefined = AnySchema | undefined,
  Marks extends MarksOption = MarksOption,
> extends Omit<WatchOptions<Schema, Marks>, "schema"> {
  /** A schema, or the path of a module as `inlay --schema` takes it, from Vite's root. A built server needs the path. */
  readonly schema?: Schema | string;
  /**
   * Where to write the types of the virtual modules, from Vite's root; `false` for nowhere.
   * Default: `inlay-config.d.ts`, in `src` if there is one.
   */
  readonly types?: string | false | undefined;
  /** Keeps the exposed values out of the bundle, and writes them to a script of this name, which a deployment can replace. */
  readonly runtime?: string | undefined;
  /** Files of the config that a page may have too, from Vite's root. Secret values in them are still refused. */
  readonly allow?: readonly string[] | undefined;
  /** Dotted keys whose secret values may appear in what a browser gets. */
  readonly allowValues?: readonly string[] | undefined;
}
