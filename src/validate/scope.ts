import type { Expanded } from "../include/included.js";
import type { Includer } from "../include/includer.js";
import type { Lookup } from "../include/interpolate.js";
import type { Document } from "../merge/piece.js";
import type { Problem } from "../report/finding.js";
import type { Limits } from "../report/limits.js";
import type { SchemaView } from "../shape/view.js";
import type { Tally } from "./tally.js";

/** What all the slots of one load share. */
export interface Scope {
  readonly cwd: string;
  readonly view: SchemaView;
  readonly includer: Includer;
  readonly lookup: Lookup | undefined;
  readonly limits: Limits;
  /** What each path in a `fromFile` field gave, by the document that holds it; `undefined` for the schema's defaults. */
  readonly included: Map<Document | undefined, Map<string, Expanded | Problem>>;
  readonly tally: Tally;
  /** The slots serve to explain a load that is over: they read no file, and a union shows all its branches at once. */
  readonly looking: boolean;
}
