// The fast path for unions: a branch whose keys rule it out is not built, unless no other branch fits.
// `test/resolve/shortcuts.test.mjs` compares the results with those of a build without this file.

import type { Shape } from "../../model/shape/shape.js";
import { isTable, own } from "../../model/value.js";
import { isLoose } from "./children.js";
import { coerce, fitsKind } from "./convert.js";
import type { Field } from "./field.js";

/** The options that could take an object which one piece gives. `undefined` if that rules out none, or all. */
export function plausibleOptions({ shape, stack: [piece, second] }: Field): readonly Shape[] | undefined {
  const { options, discriminator } = shape;
  const table = piece?.value;
  if (!piece || second || !isTable(table) || isLoose(piece)) return undefined;
  const refuses = (key: string, entry: Shape) => {
    // Only its tag rules out a variant's branch. One that lacks another key may still be the one to report.
    if (discriminator !== undefined && key !== discriminator) return false;
    if (!/^(?:string|number|boolean|literal)$/.test(entry.kind) || !isOrdinary(entry)) return false;
    const value = own(table, key);
    if (value === undefined) return !entry.optional;
    const isWord = typeof value === "string" && /^[A-Za-z][\w-]*$/.test(value);
    return isWord && entry.kind === "literal" && !fitsKind(coerce({ ...piece, value }, entry), entry);
  };
  const isRuledOut = (option: Shape) => {
    if (option.kind !== "object" || !isOrdinary(option) || option.keys().aliases.size > 0) return false;
    for (const [key, entry] of option.keys().entries) if (refuses(key, entry)) return true;
    return false;
  };
  const left = options.filter((option) => !isRuledOut(option));
  return left.length > 0 && left.length < options.length ? left : undefined;
}

const isOrdinary = ({ behavior, defaults, fromFile }: Shape) =>
  !behavior.raw && !behavior.forgiving && !behavior.coerces && !fromFile && defaults.length === 0;
