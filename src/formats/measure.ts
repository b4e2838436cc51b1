import type { Limits } from "../model/issues/issue.js";
import { forbiddenKey, pastLimit } from "../model/issues/limits.js";
import type { Key, Path } from "../model/path.js";
import { isTable } from "../model/value.js";

export interface Measure {
  /** How many values there are, counting each use of a YAML alias. */
  size: number;
  depth: number;
  /** Whether any key starts with `$`, and so might be a directive. */
  dollarKeys: boolean;
  /** The first `undefined` that has other elements after it in its list. */
  gap?: Path;
}

/** Checks a value against the limits and for `__proto__`. Every value passes here before anything else walks it. */
export function measure(root: unknown, limits: Limits): Measure {
  const found: Measure = { size: 1, depth: 0, dollarKeys: false };
  const at: Key[] = [];

  function visit(value: object, depth: number): void {
    if (Array.isArray(value)) {
      enter(depth, value.length);
      for (let index = 0; index < value.length; index++) {
        if (value[index] === undefined && value[index + 1] !== undefined) found.gap ??= [...at.slice(0, depth), index];
        visitChild(value[index], index, depth);
      }
    } else if (isTable(value)) {
      let count = 0;
      enter(depth, 0);
      for (const key in value) {
        count++;
        if (key === "__proto__") throw forbiddenKey({ at: [...at.slice(0, depth), key] });
        if (key.charCodeAt(0) === 0x24) found.dollarKeys = true;
        visitChild(value[key], key, depth);
      }
      enter(depth, count);
    }
  }

  function visitChild(child: unknown, key: Key, depth: number): void {
    if (typeof child !== "object" || child === null) return;
    at[depth] = key;
    visit(child, depth + 1);
  }

  function enter(depth: number, children: number): void {
    found.size += children;
    if (depth >= found.depth) found.depth = depth + 1;
    if (depth >= limits.nesting) throw pastLimit(limits, "nesting", { at: at.slice(0, 1) });
    if (found.size > limits.values) throw pastLimit(limits, "values", { at: at.slice(0, 1) });
  }

  if (typeof root === "object" && root !== null) visit(root, 0);
  return found;
}
