import { isList } from "../../model/merge/edits.js";
import { lineageOf, type Piece } from "../../model/merge/piece.js";
import { fieldsOf, isSingle, itemsOf, type Stack } from "../../model/merge/stack.js";
import type { Key } from "../../model/path.js";
import { type Path, pathId } from "../../model/path.js";
import { isSecretVariable, readsAsSecret } from "../../model/secrets/names.js";
import { maskSecrets, mayHoldSecrets } from "../../model/secrets/patterns.js";
import { SecretTexts } from "../../model/secrets/texts.js";
import { ANY, childOf } from "../../model/shape/shape.js";
import { asText, cached, isContainer, isNewIn } from "../../model/value.js";
import { eachChildOf } from "../../resolve/input/children.js";
import { Field, isExposed } from "../../resolve/input/field.js";
import type { FieldTree } from "../../resolve/tree.js";
import { hasSecretOrigin, isKeysOwnName, isNamedInItsFile, type Marked } from "./marked.js";
import { isPlainlyPublic } from "./public.js";

/** The secrets of one load, and what they were made from, for finding their copies. */
export interface Gathered {
  /** Those that the config holds. */
  readonly held: SecretTexts;
  /** Those, and the secret variables that it does not use. */
  readonly all: SecretTexts;
  /** The secrets that stand where a key does. */
  readonly keys: SecretTexts;
  /** The pieces of the secret values, by their text. */
  readonly pieces: ReadonlyMap<string, readonly Piece[]>;
  readonly variables: ReadonlySet<string>;
  /** The keys of which a secret is a copy, by `pathId`. */
  readonly paths: ReadonlySet<string>;
}

/** The variables that a piece's value came from. One that was never filled in still shows their names. */
export function variablesOf(piece: Piece): string[] {
  return lineageOf(piece).flatMap(({ value, filled, document }) => {
    const { name, kind } = document.origin;
    // A part of a variable's JSON or list is not the variable.
    if (document.role === "variable" && value !== piece.value) return [];
    if (document.role === "variable") return name !== undefined && (kind === "env" || kind === "file") ? [name] : [];
    if (filled && value !== piece.value) return filled.variables.filter(isSecretVariable);
    if (filled || document.role !== "config" || typeof value !== "string") return filled?.variables ?? [];
    return [...value.matchAll(/\$\{\??(\w+)/g)].map(([, found = ""]) => found);
  });
}

export function gather(fields: FieldTree, marked: Marked): Gathered {
  const { environment, givenPaths } = fields.walk.includer;
  const [held, all, keys] = [new SecretTexts(), new SecretTexts(), new SecretTexts()];
  const pieces = new Map<string, Piece[]>();
  const [variables, paths, picked] = [new Set<string>(), new Set<string>(), new Set<unknown>()];

  function addText(text: string): string {
    held.add(text);
    all.add(text);
    return text;
  }

  function addVariable(name: string): void {
    for (const part of environment.withParts(name)) {
      if (isNewIn(variables, part)) addText(environment.textOf(part) ?? "");
    }
  }

  const keysInTexts: [key: string, text: string][] = [];
  function noteKey(parent: Field, key: Key, [piece, second]: Stack): void {
    const text = piece?.document.anchor?.value;
    if (
      typeof key === "string" &&
      typeof text === "string" &&
      !second &&
      piece?.document.text &&
      !marked.isDeclared(parent, key)
    )
      keysInTexts.push([key, text]);
  }

  function addPath(path: Path): void {
    if (isNewIn(paths, pathId(path))) addWhole(fields.at(path), false);
  }

  /** A map or a set has no pieces for what is in it. */
  function addContent(value: unknown, depth: number): void {
    if (typeof value === "string") addText(value);
    if (typeof value !== "object" || value === null || depth > 10) return;
    for (const item of value instanceof Map || value instanceof Set ? value.values() : Object.values(value))
      addContent(item, depth + 1);
  }

  function addPiece(piece: Piece): void {
    const { value } = piece;
    const text = value instanceof URL ? value.href : typeof value === "symbol" ? undefined : asText(value);
    for (const { filled } of lineageOf(piece)) {
      filled?.secrets.forEach(addText);
      for (const path of filled?.paths ?? []) if (fields.at(path).top?.value === value) addPath(path);
    }
    if (value instanceof Map || value instanceof Set) addContent([...value.values()], 0);
    if (text === undefined || value === null || typeof value === "boolean") return;
    if (typeof value === "string" || text.length > 3) addText(text);
    cached(pieces, text, () => []).push(piece);
    variablesOf(piece).forEach(addVariable);
  }

  /** Adds all that any layer has at a secret field. `hidesKeys` says that the keys in it which the schema does not name are secret too. */
  function addWhole(field: Field, hidesKeys: boolean): void {
    const hides = hidesKeys || marked.reasonFor(field) === "mark";
    for (const piece of field.stack) addAll([piece]);
    if (field.depth > DEEPEST) return;
    const readings = marked.readingsOf(field);
    const takesKeys = readings.length === 0 || readings.some(({ kind }) => kind === "object" || kind === "any");

    for (const [key, stack] of fields.childrenOf(field).entries()) {
      noteKey(field, key, stack);
      // `password: {abc}` is an object with one key.
      const isValue = !takesKeys || hides || isInSecretText(stack) || stack.at(-1)?.value === null;
      if (typeof key === "string" && isValue && !marked.isDeclared(field, key)) keys.add(addText(key));
      if (field.settled.built.kept?.has(key) || !stack.every(isSingle)) addWhole(fields.child(field, key), hides);
    }
  }

  function addAll(stack: Stack): void {
    for (const piece of stack) {
      if (isSingle(piece)) addPiece(piece);
      else if (!seen.has(piece.value)) {
        seen.add(piece.value);
        for (const child of isList(piece.value) ? itemsOf([piece]) : fieldsOf([piece]).values()) addAll(child);
      }
    }
  }
  const seen = new Set<unknown>();

  /** A public value can have a secret in it, as a URL has its password. */
  function addParts(piece: Piece, field: Field): void {
    const text = piece.value instanceof URL ? piece.value.href : piece.value;
    if (text instanceof Map) for (const [key, item] of text) if (readsAsSecret(String(key))) addContent(item, 0);
    if (isContainer(text) && piece.document.anchor && !piece.parent) addParts(piece.document.anchor, field);
    if (typeof text !== "string") return;
    const names = variablesOf(piece).flatMap((name) => [...environment.withParts(name)]);
    const { role, origin } = piece.document;
    const isItsSetter = (name: string) => role === "variable" && name === origin.name;
    for (const name of names)
      if (isSecretVariable(name) && !isItsSetter(name) && !isKeysOwnName(name, field)) addVariable(name);
    // What only looks like a secret, as a Sentry DSN does, is none once it is exposed.
    if (isExposed(field)) return;
    maskSecrets(text, (secret) => {
      for (const name of names) if (secret.includes(environment.textOf(name) || "\0")) addVariable(name);
      return addText(secret);
    });
  }

  function addKey(parent: Field, key: string, stack: Stack): void {
    const add = (secret: string) => {
      keys.add(secret);
      return addText(secret);
    };
    const isSecret = isInSecretText(stack) || marked.readingsOf(parent).some((shape) => shape.restKey?.marks.secret);
    if (isSecret && !marked.isDeclared(parent, key)) add(key);
    maskSecrets(key, add);
    // In `{password:abc}`, YAML takes all of it for a key.
    const [, name = "", rest] = (stack.at(-1)?.value === null && /^([\w.-]+):(.+)$/s.exec(key)) || [];
    if (rest !== undefined && marked.reasonFor(fields.child(parent, name))) add(rest);
  }

  function visit(field: Field): void {
    for (const piece of field.stack) visitFileOf(piece);
    if (marked.reasonFor(field)) {
      addWhole(field, false);
      return;
    }
    for (const piece of field.stack) {
      if (isSingle(piece) && marked.holdsSecret(field)) addPiece(piece);
      else addParts(piece, field);
    }
    if (field.depth > DEEPEST) return;
    const { settled } = field;
    const isSafe = !marked.holdsSecret(field);
    if (isSafe && !settled.built.kept && isPlainlyPublic(field.stack, field.shape)) return;
    const readings = marked.readingsOf(field);
    for (const [key, stack] of eachChildOf(settled, fields.walk.lookup)) {
      if (typeof key === "string" && (!isSafe || mayHoldSecrets(key) || isInSecretText(stack)))
        addKey(field, key, stack);
      noteKey(field, key, stack);
      const isNamed = readsAsSecret(String(key)) || stack.some((piece) => isNamedInItsFile(piece, key));
      const isMarked = !isSafe && marked.readingsBelow(readings, key).some(marked.isInShape);
      const isPlain =
        !isNamed && !isMarked && !settled.built.kept?.has(key) && isPlainlyPublic(stack, childOf(settled.shape, key));
      if (!isPlain) visit(fields.child(field, key));
    }
  }

  /** A value that was picked from a file may be a copy of a secret in the rest of that file. */
  function visitFileOf(piece: Piece): void {
    if (!piece.document.from?.picked || !isNewIn(picked, piece.document.origin)) return;
    let root = piece;
    while (root.parent) root = root.parent;
    visit(fieldApart(root, fields));
  }

  visit(fields.root);
  fields.walk.loading.calls.secrets.forEach(addText);
  for (const piece of givenPaths) visit(fieldApart({ ...piece, parent: undefined, key: undefined }, fields));
  // JSON may turn out to be the copy of a secret, or to be made from one.
  const shown = new Map<string, string>();
  for (const [key, text] of keysInTexts)
    if (cached(shown, text, () => held.remove(text)) !== text && !shown.get(text)?.includes(key))
      keys.add(addText(key));
  for (const name of environment.names) {
    const value = environment.textOf(name) ?? "";
    if (isSecretVariable(name) && value.length > 5) all.add(value);
    else if (value.includes("://"))
      maskSecrets(value, (secret) => {
        all.add(secret);
        return secret;
      });
  }
  return { held, all, keys, pieces, variables, paths };
}

/** A default can lead on for ever under a recursive schema. */
const DEEPEST = 1000;

/** Whether a key is written only inside a secret, as those of the JSON that a resolver gives are. */
function isInSecretText(stack: Stack): boolean {
  return stack.every(
    (piece) => piece.parent !== undefined && piece.document.role !== "variable" && hasSecretOrigin(piece),
  );
}

/** A field for a piece that has no place in the config, so that only the piece itself can make it secret. */
export function fieldApart(piece: Piece, fields: FieldTree): Field {
  return new Field(new Field(fields.root, "\0", ANY, []), "\0", ANY, [piece]);
}
