// The config as variables, each under the name that the loader itself would read.

import { namesFor } from "../layers/variables/names.js";
import type { Load } from "../load/result.js";
import { Refusal, UsageError } from "../model/issues/faults.js";
import { inline, REDACTED } from "../model/issues/wording.js";
import { formatPath, type Path, wordsOf } from "../model/path.js";
import { toJson } from "../model/serialize.js";
import { isTable } from "../model/value.js";
import { holdsSecret } from "./values.js";

export interface Variable {
  readonly name: string;
  /** Absent for a secret that is left out. */
  readonly text: string | undefined;
  readonly path: Path;
  /** The key, as a message may show it. */
  readonly key: string;
}

/** `config` is that of the load, or its exposed part. */
export function variablesFor(loaded: Load, config: unknown, reveals: boolean): Variable[] {
  const { fields, report } = loaded;
  const { loading, stack } = fields.walk;
  const { prefix } = loading;
  const names = namesFor(stack, loading);
  const found = new Map<string, Variable>();
  const { secrecy } = report().forScripts();

  function visit(value: unknown, path: Path): void {
    const field = fields.at(path);
    const shown = secrecy.path(path);
    const key = inline(formatPath(shown));
    const children = isTable(value) ? Object.entries(value).filter(([, child]) => child !== undefined) : [];
    // A name would give a secret key away.
    const named = children.filter(([name]) => reveals || secrecy.path([...path, name]).at(-1) === name);
    // A key such as "/" has no letters for a name, so its parent goes in one variable, as JSON.
    const hasNameless = children.some(([name]) => wordsOf(name).length === 0);
    const isWhole =
      path.length > 0 &&
      (children.length === 0 || hasNameless || named.length < children.length || (!reveals && secrecy.isSecret(field)));
    const plain = () => path.map((step) => wordsOf(String(step)).join("_").toUpperCase()).join("__");
    const prefixed = isWhole && prefix !== undefined ? [prefix + (names.variableFor(path) ?? plain())] : [];
    const own = new Set([...field.shape.marks.variables, ...(field.union?.shape.marks.variables ?? [])]);
    // Where text is allowed, `null` would be read back as text.
    const isAbsent =
      value === null && secrecy.marked.readingsOf(field).some(({ kind }) => kind === "string" || kind === "any");
    for (const name of isAbsent ? [] : [...prefixed, ...own]) {
      const text = reveals || !holdsSecret(loaded, path, value) ? textOf(value) : undefined;
      const other = found.get(name);
      if (other && (other.text !== text || (other.key !== key && !own.has(name))))
        throw new Refusal(
          `${other.key} and ${key} would both be the variable ${shown.at(-1) === path.at(-1) ? name : REDACTED}; rename one`,
        );
      if (prefixed.includes(name) && path.some((step) => wordsOf(String(step)).length === 0))
        throw new Refusal(`${key} has no letters for a variable's name`);
      if (text !== undefined && (text.includes("\0") || !text.isWellFormed()))
        throw new Refusal(`${key} has a character that no variable can hold`);
      found.set(name, { name, text, path, key });
    }
    if (!isWhole) for (const [name, child] of named) visit(child, [...path, name]);
  }

  if (!isTable(config)) throw new Refusal("only a config that is an object can be put in variables");
  visit(config, []);
  if (prefix === undefined && found.size === 0)
    throw new UsageError("no key has a variable; pass --name or --env-prefix to give them a prefix");
  return [...found.values()];
}

function textOf(value: unknown): string {
  const json = toJson(value)
    .replace(/^( *"(?:[^"\\]|\\.)*":) /gm, "$1")
    .replace(/\n */g, "");
  return typeof value === "string" ? value : json.startsWith('"') ? JSON.parse(json) : json;
}
