// What stands at one path: its value and origins, and what the schema says of it.

import type { Reader } from "../files/reader.js";
import type { Parsed } from "../formats/parse.js";
import { MODULE } from "../formats/registry.js";
import type { Placeholder } from "../layers/placeholders/template.js";
import { placeholdersIn, readTemplate, type Template, withNested } from "../layers/placeholders/template.js";
import { textsIn } from "../layers/resolvers.js";
import type { Env } from "../layers/variables/environment.js";
import { type Names, namesFor } from "../layers/variables/names.js";
import type { Load } from "../load/result.js";
import { asProblem } from "../model/issues/finding.js";
import type { Explanation } from "../model/issues/issue.js";
import { UNCHECKED } from "../model/merge/edits.js";
import { spanOf } from "../model/merge/locate.js";
import { hasPlaceholder } from "../model/merge/piece.js";
import { plainValue } from "../model/merge/stack.js";
import { type Key, type Path, pathId, readPath, valueAt } from "../model/path.js";
import { DefaultGuard } from "../model/secrets/defaults.js";
import { isSecretVariable } from "../model/secrets/names.js";
import { SecretTexts } from "../model/secrets/texts.js";
import { toJson } from "../model/serialize.js";
import { childOf, type Shape, wantsObject } from "../model/shape/shape.js";
import { asText, cached, isTable, mapValues, propertyOf } from "../model/value.js";
import { attempt } from "../model/waiting.js";
import { explain, piecesBelow } from "../report/explain.js";
import type { Field } from "../resolve/input/field.js";
import { typeName } from "./key-docs.js";

export interface Explained extends Explanation {
  /** For each of `overridden`: it was merged with the value, not replaced by it. */
  readonly isMerged: readonly boolean[];
}

export function explainAt(load: Load, path: Path, reveal: boolean): Explained | undefined {
  const { fields, error } = load;
  const field = fields.at(path);
  // With an invalid key anywhere there is no output, but the merged input still says where a value came from.
  const isInput = error !== undefined || (valueAt(load.config, path) === undefined && load.unchecked.length > 0);
  const config = isInput ? path.reduceRight((inner, key) => ({ [key]: inner }), inputAt(load, field)) : load.config;
  const { redactor, secrecy } = load.report();
  const found = explain(config, path, fields, reveal ? undefined : { redactor, secrecy, isInput });
  return found && { ...found, isMerged: piecesBelow(field, fields).map((piece) => field.live.includes(piece)) };
}

/** The input at a field, or else what the layers wrote. What an offline load does not know is shown as it is written. */
function inputAt({ input, fields }: Load, field: Field): unknown {
  const written = (value: unknown, at: Field): unknown => {
    if (at.top?.value === UNCHECKED) return asWritten(at);
    if (typeof value === "symbol" || value === undefined) return plainValue(at.stack);
    if (Array.isArray(value)) return value.map((item, index) => written(item, fields.child(at, index)));
    return isTable(value) ? mapValues(value, (item, key) => written(item, fields.child(at, key))) : value;
  };
  return input === undefined ? undefined : written(valueAt(input, field.path), field);
}

/** The text behind a value that is not known offline: `${vault:db}`, a line of a `.env` file, or SOPS's ciphertext. */
export function asWritten({ given, top }: Field): string {
  const written = given.findLast(hasPlaceholder)?.value;
  const anchor = top?.document.anchor;
  const span = anchor && spanOf(anchor);
  return (span && anchor.document.text?.content.slice(span.start, span.end)) ?? asText(written) ?? "";
}

export function holdsSecret({ report }: Load, path: Path, value: unknown): boolean {
  return toJson(report().forScripts().redact(value, path)) !== toJson(value);
}

export interface KeyInfo {
  /** The schema has a place for it. */
  readonly isDeclared: boolean;
  readonly type: string | undefined;
  readonly isSection: boolean;
  /** Its section is invalid without it. */
  readonly isRequired: boolean;
  readonly description: string | undefined;
  /** Never that of a secret. */
  readonly default: unknown;
  readonly variables: readonly string[];
  readonly isSecret: boolean;
  readonly deprecated: boolean | string | undefined;
  /** The values of a picklist, or of a boolean. */
  readonly choices: readonly unknown[];
}

/** The shapes that an object's keys may come from: its own branch, or all of them while none is chosen. */
function holderAt({ fields }: Load, field: Field, key?: Key): Shape {
  const { view } = fields;
  const { union, shape, parent } = field;
  // Any branch's tag may be typed. A union that no branch fits has lost its shape, so its parent is asked.
  if (union && key !== undefined && key === union.shape.discriminator) return view.overlay(union.shape);
  const declared =
    shape.kind === "any" && parent && field.key !== undefined ? childOf(view.overlay(parent.shape), field.key) : shape;
  return view.overlay(view.resolve(declared));
}

export function keyInfo(load: Load, path: Path): KeyInfo {
  const { fields, settings } = load;
  const { view, prefix } = settings;
  const along = fields.along(path);
  const [field = fields.root, parent] = along.toReversed();
  const shape = view.resolve(
    parent && field.key !== undefined ? childOf(holderAt(load, parent, field.key), field.key) : settings.shape,
  );
  const guard = along.reduce(
    (above, { key }) => (key === undefined ? above : above.below(key)),
    DefaultGuard.at(settings.shape, view),
  );
  const isSecret = guard.isSecret || load.report().secrecy.isSecret(field);
  const isNamed = prefix !== undefined && pathId(load.report().secrecy.path(path)) === pathId(path);
  const variable = isNamed ? namesOf(load).variableFor(path) : undefined;
  const choicesOf = ({ kind, literals }: Shape) => (kind === "boolean" ? [true, false] : literals);
  return {
    isDeclared: shape.declared,
    type: shape.kind === "any" && !shape.notes.type ? undefined : typeName(shape, view),
    isSection: wantsObject(shape) && !shape.notes.type,
    isRequired: shape.declared && shape.kind !== "any" && !shape.optional && shape.defaults.length === 0,
    description: shape.notes.description ?? shape.options.find((option) => option.notes.description)?.notes.description,
    default: guard.shown(shape),
    variables: [...(variable ? [prefix + variable] : []), ...shape.marks.variables],
    isSecret,
    deprecated: shape.marks.deprecated,
    choices: guard.isSecret ? [] : [...new Set(view.branches(shape).flatMap(choicesOf))],
  };
}

const names = new WeakMap<Load, Names>();
export const namesOf = (load: Load) => cached(names, load, () => namesFor(load.fields.walk.stack, load.settings));

export function keysBelow(load: Load, path: Path): { allowed: string[]; present: string[] } {
  const field = load.fields.at(path);
  const { secrecy } = load.report();
  const keys = [...load.fields.childrenOf(field).keys()].filter((key) => secrecy.key(field, key, true) === key);
  return { allowed: [...holderAt(load, field).keys().entries.keys()], present: keys.map(String) };
}

/** A `${VAR}` that a file reads. */
export interface VariableRead {
  readonly name: string;
  readonly file: string;
  /** The load fails without it. */
  readonly isRequired: boolean;
}

export function variablesRead({ reader, settings, report }: Load): VariableRead[] {
  const found: VariableRead[] = [];
  const inTemplate = (template: Template, file: string, isRequired: boolean): void => {
    for (const part of template.filter((one) => typeof one !== "string")) {
      const needs =
        isRequired && (part.kind === "request" || (part.kind === "variable" && /^(?::?\?)?$/.test(part.operator)));
      if (part.kind !== "request") found.push({ name: part.name, file, isRequired: needs });
      if (part.kind !== "optional") inTemplate(part.operand, file, needs);
    }
  };
  for (const file of settings.interpolate ? reader.files : []) {
    for (const { value, traits } of parsesOf(reader, file)) {
      // Text that is no template is an issue of the load, if it counts.
      for (const text of traits.data ? [] : textsIn(value).filter((one) => one.includes("${")))
        attempt(
          () => inTemplate(readTemplate(text, undefined), report().secrecy.withoutPaths(file), true),
          (caught) => void asProblem(caught),
        );
    }
  }
  return found;
}

/** The files of a load that are code. */
export function moduleFiles({ reader, settings: { formats } }: Load): string[] {
  return reader.files.filter((file) => formats.named(formats.nameFor(file) ?? "") === MODULE);
}

/** What a load has made of a file, in each format that it read it in. */
export function parsesOf(reader: Reader, file: string): Parsed[] {
  const derived = [...(reader.record.files.get(file)?.derived.values() ?? [])];
  return derived.filter((one): one is Parsed => propertyOf(one, "traits") !== undefined);
}

/** `${vault:db#password}` or `${DB_PASSWORD}`, with no default and no other text, which could be a secret. */
export function isOnlyReferences(value: unknown): boolean {
  if (typeof value !== "string") return false;
  const placed = placeholdersIn(value);
  const covered = placed.reduce((length, { start, end }) => length + end - start, 0);
  const hasText = (one: Placeholder) => one.kind === "variable" && one.operand.some((part) => typeof part === "string");
  return (
    covered > 0 && covered === value.length && !placed.some(({ placeholder }) => withNested(placeholder).some(hasText))
  );
}

/** For a message from the user's code where there is no load to say what is secret. */
export function redactByLooks(text: string, env: Env): string {
  const secrets = new SecretTexts();
  for (const [name, value = ""] of Object.entries(env))
    if (isSecretVariable(name) && value.length > 5) secrets.add(value);
  return secrets.scrub(text);
}

/** The `${…}` in any text, such as a line of a file. `path` is the key that a `${self:…}` reads, if it is written out. */
export function referencesIn(text: string): { start: number; end: number; path: Path | undefined }[] {
  return placeholdersIn(text).map(({ placeholder: one, start, end }) => {
    const isSelf = one.kind === "request" && one.name === "self" && withNested(one).length === 1;
    return { start, end, path: isSelf ? readPath(one.written) : undefined };
  });
}
