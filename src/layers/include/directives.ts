import { isMergeKey } from "../../formats/format.js";
import { ESCAPED_KEY } from "../../model/escapes.js";
import { Problem } from "../../model/issues/finding.js";
import { Edit, isList, Replace, UNSET } from "../../model/merge/edits.js";
import { collectRoot, type Document } from "../../model/merge/piece.js";
import { surviving } from "../../model/merge/stack.js";
import type { Key, Path } from "../../model/path.js";
import { asText, isTable, mapValues, type Table } from "../../model/value.js";
import { Escaped, Included, Merged } from "./included.js";

/** What the walk over one document needs from the includer. */
export interface Expansion {
  readonly document: Document;
  /** Starts to follow the value of a `$file` or `$import`, and gives what stands for it. `at` is that value's path. */
  follow(written: unknown, at: Path, imported: boolean): Included;
  /** Runs a check once all that the document includes has arrived. */
  afterwards(check: () => void): void;
  complain(problem: Problem, at: Path): void;
}

export function isEdit(key: Key): boolean {
  return key === "$append" || key === "$replace" || key === "$unset";
}

/** In the order in which they apply. Without `$append` the other two are data, unless the schema wants a list. */
export const LIST_EDITS = ["$remove", "$prepend", "$append"] as const;

/** Whether a part of a list edit is a list, or nothing. `top` is what `written` stands for once it is included. */
export function isListPart(written: unknown, top: unknown): boolean {
  return top === undefined || isList(top) || (top === null && written instanceof Included);
}

/** Turns each directive into a marker. The value is left as it is; containers with a directive in them are copied. */
export function expandDirectives(value: unknown, expansion: Expansion, at: Path = []): unknown {
  if (Array.isArray(value)) {
    const items = value.map((item, index) => expandChild(item, expansion, at, index));
    return items.some((item, index) => item !== value[index]) ? items : value;
  }
  if (!isTable(value)) return value;
  const keys = Object.keys(value);
  if (keys.some(isMergeKey)) return expandMerges(value, expansion, at);
  const edit = keys.find(isEdit);
  if (edit) return expandEdit(value, edit, expansion, at);

  const root = at.length === 0;
  const imports =
    root && Object.hasOwn(value, "$import") ? expansion.follow(value.$import, ["$import"], true) : undefined;
  const files = Object.hasOwn(value, "$file") ? expansion.follow(value.$file, [...at, "$file"], false) : undefined;
  if (files && keys.length === 1) return files;

  const rest: Table = {};
  let changed = false;
  for (const key of keys) {
    if (key === "$file" || (root && (key === "$import" || key === "$schema"))) changed = true;
    else {
      const child = expandChild(value[key], expansion, at, key);
      const escaped = key.startsWith("$$") && ESCAPED_KEY.test(key);
      rest[escaped ? key.slice(1) : key] = escaped ? new Escaped([child]) : child;
      changed ||= escaped || child !== value[key];
    }
  }
  if (!imports && !files) return changed ? rest : value;
  const parts = [imports, files].filter((part) => part !== undefined);
  return includeWith(parts, rest, expansion, [...at, files ? "$file" : "$import"]);
}

function expandChild(child: unknown, expansion: Expansion, at: Path, key: Key): unknown {
  return typeof child === "object" && child !== null ? expandDirectives(child, expansion, [...at, key]) : child;
}

function includeWith(parts: unknown[], beside: Table, expansion: Expansion, at: Path): Included {
  const content = new Included(parts);
  if (Object.keys(beside).length === 0) return content;
  expansion.afterwards(() => {
    const top = topOf(content, expansion);
    if (top === undefined || top === null || isTable(top)) return;
    const message = `the keys beside ${at.at(-1)} cannot be merged, since what it includes is not an object`;
    expansion.complain(new Problem("directive", message), at);
  });
  return new Included([...parts, beside]);
}

function expandMerges(table: Table, expansion: Expansion, at: Path): Merged {
  const part = (isMerge: boolean) =>
    Object.fromEntries(Object.entries(table).filter(([key]) => isMergeKey(key) === isMerge));
  const merges = mapValues(part(true), (value, key) => expandChild(value, expansion, at, key));
  const merged = new Merged(expandDirectives(part(false), expansion, at), merges);
  expansion.afterwards(() => {
    const self = { value: merged, document: expansion.document, parent: undefined, key: undefined };
    const first = [...at, ...Object.keys(merges).slice(0, 1)];
    if (merged.sourcesAt(self).some((live) => !isTable(live.at(-1)?.value ?? {})))
      expansion.complain(new Problem("directive", "<< can only merge objects"), first);
  });
  return merged;
}

function expandEdit(table: Table, edit: string, expansion: Expansion, at: Path): unknown {
  const refuse = (message: string) => void expansion.complain(new Problem("directive", message), [...at, edit]);
  const allowed: readonly string[] = edit === "$append" ? LIST_EDITS : [edit];
  if (Object.keys(table).some((key) => !allowed.includes(key) && !(key === "$schema" && at.length === 0))) {
    const others = edit === "$append" ? ", apart from $prepend and $remove" : "";
    return refuse(`${edit} must be the only key of its object${others}; write $${edit} for a key of that name`);
  }
  if (edit === "$unset") return asText(table.$unset) === "true" ? UNSET : refuse("$unset must be true");
  if (edit === "$replace") return new Replace(expandChild(table[edit], expansion, at, edit));
  const parts = LIST_EDITS.map((part) => [part, expandChild(table[part], expansion, at, part)] as const);
  expansion.afterwards(() => {
    for (const [part, value] of parts) {
      if (!isListPart(value, topOf(value, expansion)))
        expansion.complain(new Problem("directive", `${part} must be a list`), [...at, part]);
    }
  });
  return new Edit(Object.fromEntries(parts));
}

function topOf(value: unknown, { document }: Expansion): unknown {
  return surviving(collectRoot(document, value)).at(-1)?.value;
}
