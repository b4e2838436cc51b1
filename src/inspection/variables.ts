// The config as variables, each under the name that the loader itself would read.

import { namesFor } from "../layers/variables/names.js";
import type { Load } from "../load/result.js";
import { Refusal, UsageError } from "../model/issues/faults.js";
import { inline, REDACTED } from "../model/issues/wording.js";
import { formatPath, type Key, type Path, wordsOf } from "../model/path.js";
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
    const children = isTable(value) ? Object.entries(value).filter(([, child]) => child !== undefined) : [];
    const keys = children.map(([key]) => key);
    const isWhole = path.length > 0 && takesOneVariable(path, keys);
    if (!isLeftOut(value, path)) {
      if (isWhole && prefix !== undefined) add(prefixedName(prefix, path), value, path);
      for (const name of ownNames(path)) add(name, value, path);
    }
    if (isWhole) return;
    for (const [key, child] of children) if (mayBeNamed(path, key)) visit(child, [...path, key]);
  }

  /** A name would give a secret key away. */
  const mayBeNamed = (path: Path, key: string) => reveals || secrecy.path([...path, key]).at(-1) === key;

  /** A section goes in one variable, as JSON, if it is secret or one of its keys can have no name, as `/` has none. */
  function takesOneVariable(path: Path, keys: readonly string[]): boolean {
    if (keys.length === 0 || keys.some((key) => !hasLetters(key) || !mayBeNamed(path, key))) return true;
    return !reveals && secrecy.isSecret(fields.at(path));
  }

  /** Where text is allowed, `null` would be read back as text. */
  function isLeftOut(value: unknown, path: Path): boolean {
    if (value !== null) return false;
    return secrecy.marked.readingsOf(fields.at(path)).some(({ kind }) => kind === "string" || kind === "any");
  }

  function prefixedName(start: string, path: Path): string {
    if (!path.every(hasLetters)) throw new Refusal(`${labelOf(path)} has no letters for a variable's name`);
    const plain = () => path.map((step) => wordsOf(String(step)).join("_").toUpperCase()).join("__");
    return start + (names.variableFor(path) ?? plain());
  }

  /** The names that `envName` gives. Several keys may share one. */
  function ownNames(path: Path): Set<string> {
    const { shape, union } = fields.at(path);
    return new Set([...shape.marks.variables, ...(union?.shape.marks.variables ?? [])]);
  }

  const labelOf = (path: Path) => inline(formatPath(secrecy.path(path)));

  function add(name: string, value: unknown, path: Path): void {
    const key = labelOf(path);
    const text = reveals || !holdsSecret(loaded, path, value) ? textOf(value) : undefined;
    const other = found.get(name);
    if (other && (other.text !== text || (other.key !== key && !ownNames(path).has(name)))) {
      const shown = secrecy.path(path).at(-1) === path.at(-1) ? name : REDACTED;
      throw new Refusal(`${other.key} and ${key} would both be the variable ${shown}; rename one`);
    }
    if (text !== undefined && (text.includes("\0") || !text.isWellFormed()))
      throw new Refusal(`${key} has a character that no variable can hold`);
    found.set(name, { name, text, path, key });
  }

  if (!isTable(config)) throw new Refusal("only a config that is an object can be put in variables");
  visit(config, []);
  if (prefix === undefined && found.size === 0)
    throw new UsageError("no key has a variable; pass --name or --env-prefix to give them a prefix");
  return [...found.values()];
}

const hasLetters = (key: Key) => wordsOf(String(key)).length > 0;

function textOf(value: unknown): string {
  const json = toJson(value)
    .replace(/^( *"(?:[^"\\]|\\.)*":) /gm, "$1")
    .replace(/\n */g, "");
  return typeof value === "string" ? value : json.startsWith('"') ? JSON.parse(json) : json;
}
