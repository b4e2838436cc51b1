import type { Outside } from "../../layers/calls.js";
import type { Expanded } from "../../layers/include/included.js";
import type { Includer } from "../../layers/include/includer.js";
import type { Lookup } from "../../layers/placeholders/fill.js";
import type { Tally } from "../../layers/tally.js";
import type { Limits } from "../../model/issues/limits.js";
import type { Document } from "../../model/merge/piece.js";
import type { Stack } from "../../model/merge/stack.js";
import type { Key, Path } from "../../model/path.js";
import type { Shape } from "../../model/shape/shape.js";
import type { SchemaView } from "../../model/shape/view.js";
import type { Eventually } from "../../model/waiting.js";
import type { Field } from "./field.js";

export type UnknownKeys = "warn" | "error" | "ignore";

/** What building the input takes. */
export interface InputHost {
  readonly cwd: string;
  readonly limits: Limits;
  readonly canWait: boolean;
  readonly unknownKeys: UnknownKeys;
  readonly view: SchemaView;
  readonly includer: Includer;
  readonly outside: Outside;
  readonly tally: Tally;
  /** Absent when interpolation is off. */
  readonly lookup: Lookup | undefined;
  /** The schema and the layers. */
  readonly root: { readonly shape: Shape; readonly stack: Stack };
}

/** What one load has found out and counted, for all its walks. */
export interface Memory {
  /** The pieces of the schema's computed defaults, so that each function is called once for a path. */
  readonly defaults: Map<unknown, Map<string, Eventually<Stack | { readonly error: unknown }>>>;
  /** The files that `fromFile` paths led to, by the document that holds the path; `undefined` for a default. */
  readonly included: Map<Document | undefined, Set<Expanded>>;
  /** The unknown columns of tables that have been reported. */
  readonly columns: Set<string>;
  /** How many values are certain to be refused, and how many notes have been taken, outside any choice. */
  misfits: number;
  notes: number;
  /** Whether notes were left out for being too many: errors, or only warnings. */
  overflow: "error" | "warning" | undefined;
}

/** One descent through the fields. */
export interface Walk {
  readonly host: InputHost;
  readonly memory: Memory;
  /**
   * `"convert"` gives each value the type that is asked for. `"written"` does so only for untyped text, and leaves what a
   * format has typed. `"raw"` converts nothing, for user code that sees the value first.
   */
  readonly mode: "convert" | "written" | "raw";
  /** Set below a choice: the fields that other branches have built, by path. Nothing is certain there. */
  readonly tried:
    | Map<string, { readonly option: Shape; readonly stack: Stack; readonly built: Eventually<Field> }[]>
    | undefined;
  /** The fields whose `${self:…}` led to this walk, the first one first. */
  readonly askers: readonly Field[];
  /** The path that the last of those reads. */
  readonly target?: Path;
  /** Makes a field's stack ready to be built. */
  open(parent: Field | undefined, key: Key | undefined, shape: Shape, given: Stack): Eventually<Field>;
  /** Sets an open field's `input` and `fit`. */
  build(field: Field): Eventually<Field>;
  /** The value at another path, for `${self:…}`. */
  read(reference: string, asker: Field): Eventually<{ readonly value: unknown; readonly text: string | undefined }>;
}

/** Notes that the schema is sure to refuse a value. */
export function countMisfit(field: Field, { tried, memory }: Walk): void {
  field.fit.misfits++;
  if (!tried) memory.misfits++;
}
