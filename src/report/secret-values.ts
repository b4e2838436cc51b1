import type { Path } from "../model/path.js";
import { isExact } from "../model/shape/view.js";
import { isContainer, isNewIn } from "../model/value.js";
import type { Field } from "../resolve/input/field.js";
import type { FieldTree } from "../resolve/tree.js";
import { Gathering } from "./secrecy/gather.js";
import type { Secrecy } from "./secrecy/index.js";

/** Besides what the layers hold, these are the secret defaults of keys that nobody sets, and what transforms have made. */
export function secretValues(config: unknown, fields: FieldTree, secrecy: Secrecy): Map<string, Path> {
  const withDefaults: Field[] = [];
  fields.view.walk(fields.walk.loading.shape, (shape, path) => {
    if (isExact(path) && shape.defaults.length > 0) withDefaults.push(fields.at(path));
    return isExact(path);
  });
  const found = new Map(new Gathering(fields, secrecy.marked).run(withDefaults).owners);
  const seen = new Set<unknown>();
  const visit = (value: unknown, field: Field, isInSecret: boolean): void => {
    const isSecret = isInSecret || secrecy.reasonFor(field) !== undefined;
    if (isContainer(value) && isNewIn(seen, value))
      for (const [key, child] of Object.entries(value)) visit(child, fields.child(field, key), isSecret);
    // A copy of a secret names the key where a resolver's answer alone has none.
    else if (isSecret && typeof value === "string" && !found.get(value)?.length) found.set(value, field.path);
  };
  visit(config, fields.root, false);
  found.delete("");
  return found;
}
