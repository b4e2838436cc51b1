import { lonePlaceholder, variablesIn } from "../../layers/placeholders/template.js";
import type { Environment } from "../../layers/variables/environment.js";
import { isList } from "../../model/merge/edits.js";
import { spanOf } from "../../model/merge/locate.js";
import { lineageOf, type Piece } from "../../model/merge/piece.js";
import { fieldsOf, isSingle, itemsOf, type Stack } from "../../model/merge/stack.js";
import { type Key, type Path, pathId } from "../../model/path.js";
import { isSecretVariable, readsAsSecret } from "../../model/secrets/names.js";
import { maskSecrets, mayHoldSecrets } from "../../model/secrets/patterns.js";
import { SecretTexts } from "../../model/secrets/texts.js";
import { ANY, childOf } from "../../model/shape/shape.js";
import { asText, cached, isContainer, isNewIn, isTable, keysOf, own } from "../../model/value.js";
import { eachChildOf } from "../../resolve/input/children.js";
import { Field, isExposed } from "../../resolve/input/field.js";
import type { FieldTree } from "../../resolve/tree.js";
import { hasSecretOrigin, isKeysOwnName, isNamedInItsFile, type Marked } from "./marked.js";
import { isPlainlyPublic } from "./public.js";

/** The secrets of one load, and what they were made from, for finding their copies. */
export type Gathered = Omit<Gathering, "run">;

/** Names the variables in a value: `DB_HOST` for `${DB_HOST}:5432`. It also works before they are filled in. */
export function variablesOf(piece: Piece): string[] {
  return lineageOf(piece).flatMap(({ value, filled, document }) => {
    const { name, kind } = document.origin;
    // A part of a variable's JSON or list is not the variable.
    if (document.role === "variable" && value !== piece.value) return [];
    if (document.role === "variable") return name !== undefined && (kind === "env" || kind === "file") ? [name] : [];
    if (filled && value !== piece.value) return filled.variables.filter(isSecretVariable);
    if (filled || document.role !== "config" || typeof value !== "string") return filled?.variables ?? [];
    return variablesIn(value);
  });
}

/** `${vault:db}` where it was not filled in. That says where a secret is, and is none itself. */
export function isResolverReference(piece: Piece | undefined): boolean {
  const isWritten = piece?.document.role === "config" && !piece.filled?.secrets.includes(String(piece.value));
  return isWritten && lonePlaceholder(piece.value)?.kind === "request";
}

/** In YAML's `{abc}`, the key has no colon after it. In `{name: null}` it is an ordinary key. */
function isBareKey(piece: Piece | undefined): boolean {
  if (piece?.value !== null) return false;
  const keyStart = spanOf(piece)?.keyStart;
  if (keyStart === undefined || !piece.document.traits.yaml) return false;
  const after = piece.document.text?.content.slice(keyStart, keyStart + String(piece.key).length + 20) ?? "";
  return !/^["']?\s*:/.test(after.slice(after.indexOf(String(piece.key)) + String(piece.key).length));
}

/** A default can lead on for ever under a recursive schema. */
const DEEPEST = 1000;

/** One search of a load for its secrets. Each way of being secret is one method; `#visit` says where each applies. */
export class Gathering {
  /** The secrets that the config holds. `all` also has the secret variables that it does not use. */
  readonly held = new SecretTexts();
  readonly all = new SecretTexts();
  /** The secrets that stand where a key does. */
  readonly keys = new SecretTexts();
  /** The pieces of the secret values, by their text. */
  readonly pieces = new Map<string, Piece[]>();
  readonly variables = new Set<string>();
  /** The keys of which a secret is a copy, by `pathId`. */
  readonly paths = new Set<string>();
  /** Each secret value, with the first key that holds it. */
  readonly owners = new Map<string, Path>();
  /** The containers and the picked files that have been searched. */
  readonly #seen = new Set<unknown>();
  /** Keys that were parsed from text such as a variable's JSON, each with that text. */
  readonly #parsedKeys: [key: string, text: string][] = [];
  /** The variables that set a `notSecret` key. */
  readonly #publicVariables = new Set<string>();
  readonly #environment: Environment;

  constructor(
    private readonly fields: FieldTree,
    private readonly marked: Marked,
  ) {
    this.#environment = fields.walk.includer.environment;
  }

  /** `unset` are further fields to search: a key that no layer sets is not visited otherwise. */
  run(unset: readonly Field[] = []): this {
    const { fields } = this;
    for (const field of [fields.root, ...unset]) this.#visit(field);
    for (const answer of fields.walk.loading.calls.secrets) this.#addValue(answer, fields.root);
    for (const piece of fields.walk.includer.givenPaths)
      this.#visit(fieldApart({ ...piece, parent: undefined, key: undefined }, fields));
    this.#addKeysParsedFromSecrets();
    this.#addUnusedVariables();
    for (const text of fields.walk.loading.calls.unread) this.all.add(text);
    return this;
  }

  #visit(field: Field): void {
    const { fields, marked } = this;
    for (const piece of field.stack) this.#visitPickedFile(piece);
    if (marked.reasonFor(field)) {
      this.#addWhole(field, false);
      return;
    }
    const isSafe = !marked.holdsSecret(field);
    for (const piece of field.stack) {
      // `db: x` may be a connection string, where an object with a password belongs.
      if (isSingle(piece) && !isSafe) this.#addPiece(piece, field);
      else this.#addEmbedded(piece, field);
    }
    if (field.depth > DEEPEST) return;
    const { settled } = field;
    const passesGuessOn = marked.passesGuessOn(field);
    if (isSafe && !passesGuessOn && !settled.built.kept && isPlainlyPublic(field.stack, field.shape)) return;
    this.#visitReplaced(field);
    this.#addKeysOfSecretFiles(field);
    const readings = marked.readingsOf(field);
    for (const [key, stack] of eachChildOf(settled, fields.walk.lookup)) {
      if (typeof key === "string" && (!isSafe || mayHoldSecrets(key))) this.#addSecretsInKey(field, key, stack);
      this.#noteParsedKey(field, key, stack);
      const isNamed =
        passesGuessOn || marked.isSecretName(String(key)) || stack.some((piece) => isNamedInItsFile(piece, key));
      const isMarked = !isSafe && marked.readingsBelow(readings, key).some(marked.isInShape);
      const isPlain =
        !isNamed && !isMarked && !settled.built.kept?.has(key) && isPlainlyPublic(stack, childOf(settled.shape, key));
      if (!isPlain) this.#visit(fields.child(field, key));
    }
  }

  /** A section that a higher layer has replaced still holds its secrets, and `explain` shows it. */
  #visitReplaced(field: Field): void {
    for (const piece of field.stack.length > field.live.length ? field.stack : [])
      if (!isSingle(piece) && !field.live.includes(piece) && isNewIn(this.#seen, piece))
        this.#visit(this.fields.apart(field, [piece]));
  }

  /** A value that was picked from a file may be a copy of a secret in the rest of that file. */
  #visitPickedFile(piece: Piece): void {
    if (!piece.document.from?.picked || !isNewIn(this.#seen, piece.document.origin)) return;
    let root = piece;
    while (root.parent) root = root.parent;
    this.#visit(fieldApart(root, this.fields));
  }

  /** All that any layer has at a secret field. Below a `secret()` mark, so are the keys that the schema does not name. */
  #addWhole(field: Field, isUnderMark: boolean): void {
    const { fields, marked } = this;
    const hidesKeys = isUnderMark || marked.reasonFor(field) === "mark";
    for (const piece of field.stack.filter(isSingle)) this.#addPiece(piece, field);
    if (field.depth <= DEEPEST) {
      this.#addKeysOfSecretFiles(field);
      const readings = marked.readingsOf(field);
      const takesKeys = readings.length === 0 || readings.some(({ kind }) => kind === "object" || kind === "any");
      for (const [key, stack] of fields.childrenOf(field).entries()) {
        this.#noteParsedKey(field, key, stack);
        // `password: {abc}` is an object with one key.
        const isValue = !takesKeys || hidesKeys || isBareKey(stack.at(-1));
        if (typeof key === "string" && isValue && !marked.isDeclared(field, key)) this.#addKey(key);
        if (field.settled.built.kept?.has(key) || !stack.every(isSingle))
          this.#addWhole(fields.child(field, key), hidesKeys);
      }
    }
    for (const piece of field.stack) if (!isSingle(piece)) this.#addLeaves([piece], field);
  }

  #addLeaves(stack: Stack, field: Field): void {
    for (const piece of stack) {
      if (isSingle(piece)) this.#addPiece(piece, field);
      else if (isNewIn(this.#seen, piece.value))
        for (const child of isList(piece.value) ? itemsOf([piece]) : fieldsOf([piece]).values())
          this.#addLeaves(child, field);
    }
  }

  /** A secret value, and what it was made from: resolvers' answers, the keys that it copies, and variables. */
  #addPiece(piece: Piece, field: Field): void {
    const { value } = piece;
    const text = value instanceof URL ? value.href : typeof value === "symbol" ? undefined : asText(value);
    for (const { filled } of lineageOf(piece)) {
      for (const answer of filled?.secrets ?? []) this.#addValue(answer, field);
      for (const path of filled?.paths ?? []) {
        const original = this.fields.at(path);
        if (original.top?.value === value && isNewIn(this.paths, pathId(path))) this.#addWhole(original, false);
      }
    }
    if (value instanceof Map || value instanceof Set) this.#addInstance(value, field);
    if (text === undefined || value === null || typeof value === "boolean" || isResolverReference(piece)) return;
    if (typeof value === "string" || text.length > 3) this.#addValue(text, field);
    cached(this.pieces, text, () => []).push(piece);
    for (const name of variablesOf(piece)) this.#addVariable(name, field);
  }

  /** A map or a set has no pieces for what is in it. */
  #addInstance(value: unknown, field: Field, depth = 0): void {
    if (typeof value === "string") this.#addValue(value, field);
    if (typeof value !== "object" || value === null || depth > 10) return;
    for (const item of value instanceof Map || value instanceof Set ? value.values() : Object.values(value))
      this.#addInstance(item, field, depth + 1);
  }

  /** The secrets inside a public value: the password of `postgres://u:x@h`, or a `${DB_PASSWORD}` that was filled in. */
  #addEmbedded(piece: Piece, field: Field): void {
    const text = piece.value instanceof URL ? piece.value.href : piece.value;
    if (text instanceof Map)
      for (const [key, item] of text) if (readsAsSecret(String(key))) this.#addInstance(item, field);
    if (isContainer(text) && piece.document.anchor && !piece.parent) this.#addEmbedded(piece.document.anchor, field);
    if (typeof text !== "string") return;
    if (this.marked.isNotSecret(field)) {
      for (const name of variablesOf(piece)) this.#publicVariables.add(name);
      return;
    }
    const names = variablesOf(piece).flatMap((name) => [...this.#environment.withParts(name)]);
    const { role, origin } = piece.document;
    const isItsSetter = (name: string) => role === "variable" && name === origin.name;
    for (const name of names)
      if (isSecretVariable(name) && !isItsSetter(name) && !isKeysOwnName(name, field)) this.#addVariable(name, field);
    // What only looks like a secret, as a Sentry DSN does, is none once it is exposed.
    if (isExposed(field)) return;
    maskSecrets(text, (secret) => {
      for (const name of names)
        if (secret.includes(this.#environment.textOf(name) || "\0")) this.#addVariable(name, field);
      return this.#addValue(secret, field);
    });
  }

  /** The keys that only a secret file or a resolver's JSON writes, unless the schema names them. */
  #addKeysOfSecretFiles(field: Field): void {
    const isSecret = (piece: Piece) => piece.document.role !== "variable" && hasSecretOrigin(piece);
    const tables = field.live.filter(({ value }) => isTable(value));
    const others = tables.filter((piece) => !isSecret(piece));
    for (const key of tables.filter(isSecret).flatMap(({ value }) => keysOf(value)))
      if (!this.marked.isDeclared(field, key) && !others.some(({ value }) => own(value, key) !== undefined))
        this.#addKey(key);
  }

  /** A record whose keys are marked secret, a key that is a URL with a password, and YAML's `{password:abc}`. */
  #addSecretsInKey(parent: Field, key: string, stack: Stack): void {
    const { marked } = this;
    if (marked.readingsOf(parent).some((shape) => shape.restKey?.marks.secret) && !marked.isDeclared(parent, key))
      this.#addKey(key);
    maskSecrets(key, (secret) => this.#addKey(secret));
    // With no space after the colon, YAML takes all of it for a key.
    const [, name = "", rest] = (stack.at(-1)?.value === null && /^([\w.-]+):(.+)$/s.exec(key)) || [];
    if (rest !== undefined && marked.reasonFor(this.fields.child(parent, name))) this.#addKey(rest);
  }

  #noteParsedKey(parent: Field, key: Key, [piece, second]: Stack): void {
    const text = piece?.document.anchor?.value;
    if (typeof key !== "string" || typeof text !== "string" || second || !piece?.document.text) return;
    if (!this.marked.isDeclared(parent, key)) this.#parsedKeys.push([key, text]);
  }

  /** JSON in a variable may turn out to be the copy of a secret. Then its keys are secret too. */
  #addKeysParsedFromSecrets(): void {
    const shown = new Map<string, string>();
    for (const [key, text] of this.#parsedKeys)
      if (cached(shown, text, () => this.held.remove(text)) !== text && !shown.get(text)?.includes(key))
        this.#addKey(key);
  }

  /** The user's code may quote any variable in a message, also one that the config does not read. */
  #addUnusedVariables(): void {
    for (const name of this.#environment.names) {
      const value = this.#environment.textOf(name) ?? "";
      const isSealed = this.#environment.groups.some((group) => group.sealed(name));
      const isGuessed = isSecretVariable(name) && !this.#publicVariables.has(name);
      if ((isGuessed || isSealed) && value.length > 5) this.all.add(value);
      else if (value.includes("://")) maskSecrets(value, (secret) => this.all.add(secret));
    }
  }

  #addVariable(name: string, field: Field): void {
    for (const part of this.#environment.withParts(name))
      if (isNewIn(this.variables, part)) this.#addValue(this.#environment.textOf(part) ?? "", field);
  }

  #addValue(text: string, field: Field): string {
    if (!this.owners.has(text)) this.owners.set(text, field.path);
    return this.all.add(this.held.add(text));
  }

  #addKey(key: string): string {
    return this.keys.add(this.all.add(this.held.add(key)));
  }
}

/** A field for a piece that has no place in the config, so that only the piece itself can make it secret. */
export function fieldApart(piece: Piece, fields: FieldTree): Field {
  return new Field(new Field(fields.root, "\0", ANY, []), "\0", ANY, [piece]);
}
