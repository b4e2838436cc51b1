import type { Expanded } from "../layers/include/included.js";
import type { Load } from "../load/result.js";
import type { Origin } from "../model/issues/issue.js";
import { locationOf } from "../model/merge/locate.js";
import type { Document } from "../model/merge/piece.js";
import { isNewIn } from "../model/value.js";

/** A layer, or a file that one includes. */
export interface Branch {
  readonly origin: Origin;
  /** Its includes are listed at its first use. */
  readonly repeated: boolean;
  readonly includes: readonly Branch[];
}

export function layersOf({ layers, fields }: Load, shown: (origin: Origin) => Origin): Branch[] {
  const seen = new Set<Origin>();
  const byPath = (holder: Document | undefined) => [...(fields.walk.memory.included.get(holder?.origin)?.keys() ?? [])];
  const branch = ({
    document,
    includes = [],
  }: {
    document: Document;
    includes?: readonly Expanded[] | undefined;
  }): Branch => {
    const below = [...new Set([...includes, ...byPath(document)])];
    const repeated = !isNewIn(seen, document.origin) && below.length > 0;
    const origin = document.anchor ? { ...locationOf(document.anchor).origin, ...document.origin } : document.origin;
    return { origin: shown(origin), repeated, includes: repeated ? [] : below.map(branch) };
  };
  const fromDefaults = byPath(undefined).map(branch);
  return [
    ...(fromDefaults.length > 0
      ? [{ origin: { kind: "default" as const }, repeated: false, includes: fromDefaults }]
      : []),
    ...layers.map(({ document, expanded }) => branch({ document, includes: expanded?.includes })),
  ];
}
