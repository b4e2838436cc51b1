import type { Finding } from "../model/issues/finding.js";
import { nearest } from "../model/issues/nearest.js";
import { didYouMean } from "../model/issues/wording.js";
import { entriesOf, isTable, own } from "../model/value.js";
import { isOption, OPTION_TABLE } from "./option-table.js";
import type { LoadOptions } from "./options.js";

/** A mistyped option could switch off a safeguard unseen, so it is a `TypeError`, like any fault of the program's own. */
export function checkOptions(options: unknown): void {
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw new TypeError('expected options, such as { name: "shop" }');
  for (const [name, value] of entriesOf(options)) {
    if (value === undefined) continue;
    if (!isOption(name))
      throw new TypeError(`unknown option "${name}"${didYouMean(nearest(name, Object.keys(OPTION_TABLE)))}`);
    const { expected, test } = OPTION_TABLE[name];
    if (!test(value)) throw new TypeError(`the option "${name}" must be ${expected}`);
  }
}

/** Unknown keys inside the options that let them pass. Refusing them would break programs that work. */
export function unknownInOptions({ search, sources = [] }: LoadOptions): Finding[] {
  // A source is often an object with fields of its own, so only a near miss counts there.
  const inside = (option: string, given: unknown, known: readonly string[], isOpen: boolean) =>
    Object.keys(isTable(given) ? given : {}).flatMap((key): Finding[] => {
      const meant = nearest(
        key,
        known.filter((name) => !isOpen || own(given, name) === undefined),
      );
      if (known.includes(key) || (isOpen && !meant)) return [];
      const message = `the option "${option}" has no "${key}", so that is ignored${didYouMean(meant)}`;
      return [{ code: "unknown-key", message, path: [], origin: { kind: "default" }, warning: true }];
    });
  return [
    ...inside("search", search, ["strategy", "places", "stopDir", "required"], false),
    ...sources.flatMap((source) => inside("sources", source, ["name", "load", "watch", "timeout"], true)),
  ];
}
