import type { Expanded } from "../../layers/include/included.js";
import type { Includer } from "../../layers/include/includer.js";
import type { Loading } from "../../layers/loading.js";
import type { Lookup } from "../../layers/placeholders/fill.js";
import type { Finding } from "../../model/issues/finding.js";
import type { Origin } from "../../model/issues/issue.js";
import { MOST_SHOWN } from "../../model/issues/limits.js";
import type { Stack } from "../../model/merge/stack.js";
import type { Path } from "../../model/path.js";
import { SharedWork } from "../../model/shared-work.js";
import type { Eventually } from "../../model/waiting.js";
import type { Field } from "./field.js";
import { Tally } from "./tally.js";

/** One descent through the fields. */
export interface Walk {
  readonly loading: Loading;
  readonly includer: Includer;
  /** The pieces of all the layers, at the root. */
  readonly stack: Stack;
  /** Reads a variable for `${…}`. Absent when interpolation is off. */
  readonly lookup: Lookup | undefined;
  readonly memory: Memory;
  /**
   * `"convert"` gives each value the type that is asked for. `"written"` does so only for untyped text, and leaves what a
   * format has typed. `"raw"` converts nothing, for user code that sees the value first.
   */
  readonly mode: "convert" | "written" | "raw";
  /** Set inside a union, where a misfit may not count: the cache of the branches that have been built, by path. */
  readonly tried?: Map<string, { readonly branch: Field; readonly built: Eventually<Field> }[]> | undefined;
  /** The fields whose `${self:…}` led to this walk, the first one first. */
  readonly askers: readonly Field[];
  /** The path that the last of `askers` reads. */
  readonly target?: Path;
  /** The load is over, and a field is opened again for a report. That reads nothing, and runs no user code. */
  readonly replays?: boolean;
  /** A `${self:…}` is left as it is written. */
  readonly readsNoSelf?: boolean;
}

/** The caches and counters that all walks of one load share. */
export class Memory {
  /** The pieces of the schema's computed defaults, so that each function is called once for a path. */
  readonly defaults = new Map<unknown, Map<string, Eventually<Stack | { readonly error: unknown }>>>();
  /** The files that `fromFile` paths led to and where, by the origin of the document that holds the path; none for a default. */
  readonly included = new Map<Origin | undefined, Map<Expanded, Path>>();
  /** What each `${self:…}` has read, and the finding for each circle of them. */
  readonly targets = new SharedWork<Target>();
  readonly cycles = new Map<string, Finding>();
  /** The unknown columns of tables that have been reported. */
  columns = new Set<string>();
  /** How many values are certain to be refused, and how many notes have been taken, outside any choice. */
  misfits = 0;
  notes = 0;
  /** How many more mistyped `${self:…}` get a suggestion. An error shows no more, and each costs a look at every key. */
  suggestions = MOST_SHOWN;

  constructor(readonly tally: Tally) {}
}

/** What a `${self:…}` leads to. */
export interface Target {
  /** The field at the path, or the last one on the way to it. */
  readonly field: Field;
  readonly value: unknown;
  readonly size: number;
}

export function startWalk(stack: Stack, includer: Includer): Walk {
  const { loading, environment } = includer;
  const lookup = loading.interpolate ? environment.lookup : undefined;
  const memory = new Memory(new Tally(loading.limits));
  return { loading, includer, stack, lookup, memory, mode: "convert", askers: [] };
}

/** Notes that the schema is sure to refuse a value. */
export function countMisfit({ built }: Field, { tried, memory }: Walk): void {
  built.rate({ misfits: 1 });
  if (!tried) memory.misfits++;
}
