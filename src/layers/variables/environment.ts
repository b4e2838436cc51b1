import { asProblem, type Location, Problem } from "../../model/issues/finding.js";
import { Sealed, UNCHECKED } from "../../model/merge/edits.js";
import { locationOf } from "../../model/merge/locate.js";
import { collectChild, type Piece } from "../../model/merge/piece.js";
import { isNewIn } from "../../model/value.js";
import { knownText, type Lookup, type Parts } from "../placeholders/fill.js";

export type Env = Readonly<Record<string, string | undefined>>;

/** On Windows, variable names have no case. */
export const foldName = (name: string) => (process.platform === "win32" ? name.toUpperCase() : name);

/** Variables from one place: the real environment, or one `.env` file. */
export class Variables {
  #folded: Map<string, string> | undefined;

  /** `root` is the file's content, if they come from one. */
  constructor(
    readonly values: Env,
    readonly root?: Piece,
  ) {}

  /** An empty variable counts as unset. */
  get(name: string): string | undefined {
    return this.asSet(name) || undefined;
  }

  /** `""` for a variable that is set but empty. */
  asSet(name: string): string | undefined {
    const key = this.#key(name);
    const value: unknown = this.values[key];
    if (value === undefined || value === null || !Object.hasOwn(this.values, key)) return undefined;
    return String(value instanceof Sealed ? value.value : value);
  }

  /** A variable that SOPS had encrypted, as a request that is already answered. */
  sealed(name: string): Parts | undefined {
    const value: unknown = this.values[this.#key(name)];
    if (!(value instanceof Sealed)) return undefined;
    const answer = value.value === UNCHECKED ? UNCHECKED : String(value.value);
    return [{ from: "sops", reference: [], written: name, isOptional: false, answer }];
  }

  /** The names that start with the prefix, if there is one. */
  withPrefix(prefix: string | undefined): string[] {
    return prefix === undefined
      ? []
      : Object.keys(this.values).filter((name) => foldName(name).startsWith(foldName(prefix)));
  }

  /** The line that sets a variable, if there is one. */
  anchor(name: string): Piece | undefined {
    return this.root && collectChild(this.root, this.#key(name), this.get(name))[0];
  }

  locationOf(name: string): Location {
    const anchor = this.anchor(name);
    const location = anchor && locationOf(anchor);
    return { text: location?.text, origin: { ...(location?.origin ?? { kind: "env" }), name } };
  }

  #key(name: string): string {
    if (process.platform !== "win32") return name;
    this.#folded ??= new Map(Object.keys(this.values).map((key) => [foldName(key), key]));
    return this.#folded.get(foldName(name)) ?? name;
  }
}

/** Fills in the `${…}` of a variable in one of the groups. Throws a `Problem` if that cannot be done. */
export type Expand = (group: Variables, name: string) => Parts;

/** The `.env` files and the real environment. */
export class Environment {
  /** `explain` and `redacted` ask again later, when the program may have changed its environment. */
  readonly #answers = new Map<string, string | Parts | undefined>();

  /** `groups` are lowest first. `parts` gets, for each variable that a `.env` file built from others, their names. */
  constructor(
    readonly groups: readonly Variables[],
    private readonly expand?: Expand,
    private readonly parts: ReadonlyMap<string, readonly string[]> = new Map(),
  ) {}

  /** A variable as one group has it. One that a higher group overrides is left as it is written. */
  read(group: Variables, name: string): Parts {
    const text = group.get(name);
    if (text === undefined) return [];
    return group.sealed(name) ?? (this.expand && group === this.#groupOf(name) ? this.expand(group, name) : [text]);
  }

  /** `""` for a variable that is only ever set to nothing. */
  readonly lookup: Lookup = (name) => {
    if (!this.#answers.has(name)) {
      const group = this.#groupOf(name);
      const parts = group && this.read(group, name);
      const text = parts?.every((part) => typeof part === "string") ? parts.join("") : parts;
      this.#answers.set(name, text ?? (this.groups.some((one) => one.asSet(name) === "") ? "" : undefined));
    }
    return this.#answers.get(name);
  };

  /** `undefined` also for a variable that cannot be filled in, or needs a resolver. */
  textOf(name: string): string | undefined {
    try {
      const value = this.lookup(name);
      return typeof value === "object" ? knownText(value) : value;
    } catch (caught) {
      return void asProblem(caught);
    }
  }

  /** A variable, and all that went into it. */
  withParts(name: string, found = new Set<string>()): Set<string> {
    if (isNewIn(found, name)) for (const part of this.parts.get(name) ?? []) this.withParts(part, found);
    return found;
  }

  get names(): Set<string> {
    return new Set(this.groups.flatMap((group) => Object.keys(group.values)));
  }

  /** Every variable, for a module. To read one that has no text is an error. */
  toObject(): Env {
    const env: Record<string, string> = {};
    for (const name of this.names) {
      const value = this.textOf(name);
      const get = () => {
        this.lookup(name);
        throw new Problem(
          "variable",
          `${name} needs a resolver, so a module cannot read it; give "\${${name}}" as the value`,
        );
      };
      if (value !== undefined) env[name] = value;
      // Offline, an encrypted variable is passed over like one that is not set.
      else if (this.#groupOf(name) && !this.#groupOf(name)?.sealed(name)) Object.defineProperty(env, name, { get });
    }
    if (process.platform !== "win32") return env;
    // As with `process.env` there, `PATH` finds `Path`.
    const keyOf = (key: string | symbol) =>
      Object.getOwnPropertyNames(env).find((name) => foldName(name) === foldName(String(key))) ?? key;
    return new Proxy(env, { get: (_, key) => Reflect.get(env, keyOf(key)), has: (_, key) => keyOf(key) in env });
  }

  #groupOf(name: string): Variables | undefined {
    return this.groups.findLast((group) => group.get(name) !== undefined);
  }
}
