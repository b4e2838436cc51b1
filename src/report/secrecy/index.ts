import { dirname, relative } from "node:path";
import { resolvePath } from "../../files/paths.js";
import type { Origin } from "../../model/issues/issue.js";
import { inline, REDACTED } from "../../model/issues/wording.js";
import { spanOf } from "../../model/merge/locate.js";
import { lineageOf, type Piece } from "../../model/merge/piece.js";
import { isSingle } from "../../model/merge/stack.js";
import { isInside, type Key, type Path, pathFromRoot, pathId } from "../../model/path.js";
import { isSecretVariable } from "../../model/secrets/names.js";
import { asText, cached, once } from "../../model/value.js";
import type { Field } from "../../resolve/input/field.js";
import type { FieldTree } from "../../resolve/tree.js";
import { fieldApart, type Gathered, Gathering, variablesOf } from "./gather.js";
import type { Audience } from "./marked.js";
import { hasSecretOrigin, isKeysOwnName, Marked, type Reason } from "./marked.js";

/** What is secret in one load. Secrecy belongs to a value, so it follows the value through aliases and references. */
export class Secrecy {
  readonly marked: Marked;
  /** Gathered when first needed. */
  readonly texts: () => Gathered;
  readonly #identities = new Map<string, Set<string>>();
  readonly #byPath = new Map<string, boolean>();

  constructor(
    private readonly fields: FieldTree,
    audience: Audience,
  ) {
    this.marked = new Marked(fields.view, fields.walk.loading.shape, audience);
    this.texts = once(() => new Gathering(fields, this.marked).run());
  }

  /** Why a field is secret, leaving aside those above it. */
  reasonFor(field: Field): Reason | undefined {
    const own = this.marked.reasonFor(field);
    if (own) return own;
    const { paths } = this.texts();
    const isCopied = paths.size > 0 && paths.has(pathId(field.path));
    return isCopied || field.stack.some((piece) => this.#isCopy(piece, field)) ? "reference" : undefined;
  }

  /** Whether the value at a field is secret, or is inside one that is. */
  isSecret(field: Field): boolean {
    for (let at: Field | undefined = field; at; at = at.parent) if (this.reasonFor(at)) return true;
    return false;
  }

  /**
   * Whether an input that is at fault could be a secret in the wrong place: under a key that the schema does not know,
   * or as one text where an object with a secret in it belongs.
   */
  mayBeSecret(field: Field): boolean {
    if (!field.shape.declared || this.isSecret(field)) return true;
    for (let at: Field | undefined = field; at; at = at.parent) {
      if ((at === field || (at.top && isSingle(at.top))) && this.marked.holdsSecret(at)) return true;
    }
    return false;
  }

  /** Whether a piece is secret under any key: it is from a secret file or a resolver, or was made from a secret. */
  isSecretByItself(piece: Piece): boolean {
    const isSecret = (one: Piece) =>
      this.reasonFor(fieldApart({ ...one, parent: undefined, key: undefined }, this.fields));
    return hasSecretOrigin(piece) || lineageOf(piece).some((one) => isSingle(one) && isSecret(one));
  }

  /** A key as it may be shown. One that no layer has was made by a transform, perhaps from a secret. */
  key(parent: Field, key: Key, isGiven: boolean): Key {
    if (typeof key === "number" || this.marked.isDeclared(parent, key)) return key;
    const { keys, held, all } = this.texts();
    if (isGiven) return keys.scrub(key);
    const isHidden =
      held.isPart(key) ||
      this.marked.readingsOf(parent).some((shape) => shape.marks.secret || shape.restKey?.marks.secret);
    return isHidden ? REDACTED : held.removeWords(all.scrub(key, true));
  }

  path(path: Path): Path {
    const along = this.fields.along(path);
    return path.map((key, depth) => {
      const parent = along[depth];
      const child = along[depth + 1];
      return parent && child ? this.key(parent, key, child.stack.length > 0) : key;
    });
  }

  /** A file's path may have been made from a secret, and a variable's name from a secret key. */
  origin(origin: Origin): Origin {
    const { keys } = this.texts();
    if (this.#paths().length === 0 && keys.size === 0) return origin;
    const inName = (name: string) =>
      keys.scrub(name).replace(/(?<=__).+?(?=__|$)/g, (part) => (keys.isPart(part) ? REDACTED : part));
    const { file, name, key, includedFrom } = origin;
    return {
      ...origin,
      ...(file && { file: this.withoutPaths(file) }),
      ...(name && origin.kind !== "source" && { name: inName(name) }),
      ...(key && { key: keys.scrub(key) }),
      ...(includedFrom && { includedFrom: includedFrom.map((step) => this.origin(step)) }),
    };
  }

  /** Hides the secrets that were used as paths, in a file's path or in a message that may name one. */
  withoutPaths(text: string): string {
    return this.#paths().reduce((shown, secret) => shown.replaceAll(secret, REDACTED), text);
  }

  /** Each as it is written, as it is once resolved, and its folder, where its own includes are. The longest come first. */
  readonly #paths = once(() => {
    const { includer, loading } = this.fields.walk;
    const hasTwin = (piece: Piece) =>
      this.texts()
        .pieces.get(String(piece.value))
        ?.some((twin) => twin.parent && pathId(pathFromRoot(twin)) !== pathId(pathFromRoot(piece)));
    const isSecret = (piece: Piece) => this.isSecretByItself(piece) || hasTwin(piece);
    const forms = includer.givenPaths.filter(isSecret).flatMap(({ value, document: { folder } }) => {
      const file = resolvePath(String(value), folder);
      const places = [file, dirname(file)].filter((place) => !isInside(place, folder) && !isInside(place, loading.cwd));
      const baseOf = (place: string) =>
        isInside(loading.cwd, place) && !isInside(folder, place) ? loading.cwd : folder;
      const inner = places.map((place) => relative(baseOf(place), place).replace(/^(?:\.\.[\\/])+/, ""));
      return [String(value), ...inner].flatMap((form) => [form, inline(form)]);
    });
    return [...new Set(forms)].filter((form) => /\w/.test(form)).sort((a, b) => b.length - a.length);
  });

  #isCopy(piece: Piece, field: Field): boolean {
    const { variables, pieces } = this.texts();
    const read = lineageOf(piece).flatMap(({ filled }) => filled?.paths ?? []);
    if (read.some((path) => this.#holdsSecretAt(path))) return true;
    if (!isSingle(piece)) return false;
    // The name of a variable that sets a key has been judged with the key.
    const setter = lineageOf(piece).find(({ document }) => document.role === "variable")?.document.origin.name;
    const names = variablesOf(piece).flatMap((name) => [...this.fields.walk.includer.environment.withParts(name)]);
    const isGuessed = (name: string) =>
      name !== setter && isSecretVariable(name) && !isKeysOwnName(name, field) && !this.marked.isNotSecret(field);
    const isSecret = (name: string) => variables.has(name) || isGuessed(name);
    if (names.some(isSecret)) return true;
    const text = asText(piece.value) ?? "";
    const twins = pieces.get(text);
    const identity = twins && identityOf(piece);
    return !!identity && cached(this.#identities, text, () => new Set(twins.map(identityOf))).has(identity);
  }

  #holdsSecretAt(path: Path): boolean {
    const { fields } = this;
    const holds = (field: Field): boolean =>
      this.reasonFor(field) !== undefined ||
      [...fields.childrenOf(field).keys()].some((key) => holds(fields.child(field, key)));
    return cached(this.#byPath, pathId(path), () => {
      // References can form a cycle.
      this.#byPath.set(pathId(path), false);
      const field = fields.at(path);
      return this.isSecret(field) || holds(field);
    });
  }
}

/** An id that is equal for each use of one written value. A YAML alias has the id of its anchor. */
function identityOf(piece: Piece): string {
  const { origin, traits, text } = piece.document;
  if (origin.file === undefined || piece.document.anchor) return "";
  const position = traits.yaml && text?.content.includes("*") ? spanOf(piece)?.start : undefined;
  return `${origin.file}:${position ?? pathId(pathFromRoot(piece))}`;
}
