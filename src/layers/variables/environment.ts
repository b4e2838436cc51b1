import type { Location } from "../../model/issues/finding.js";
import { locationOf } from "../../model/merge/locate.js";
import { collectChild, type Piece } from "../../model/merge/piece.js";
import { isNewIn } from "../../model/value.js";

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
    return value === undefined || value === null || !Object.hasOwn(this.values, key) ? undefined : String(value);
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

/** The `.env` files and the real environment. */
export class Environment {
  /** `explain` and `redacted` ask again later, when the program may have changed its environment. */
  readonly #answers = new Map<string, string | undefined>();

  /** `groups` are lowest first. `parts` has, for each variable that a `.env` file built from others, their names. */
  constructor(
    readonly groups: readonly Variables[],
    private readonly parts: ReadonlyMap<string, readonly string[]> = new Map(),
  ) {}

  /** `""` for a variable that is only ever set to nothing. */
  readonly lookup = (name: string): string | undefined => {
    if (!this.#answers.has(name)) {
      const values = this.groups.map((group) => group.asSet(name));
      this.#answers.set(name, values.findLast(Boolean) ?? values.find((value) => value === ""));
    }
    return this.#answers.get(name);
  };

  /** A variable, and all that went into it. */
  withParts(name: string, found = new Set<string>()): Set<string> {
    if (isNewIn(found, name)) for (const part of this.parts.get(name) ?? []) this.withParts(part, found);
    return found;
  }

  /** Every variable's name and value. One that several groups set comes once for each. */
  entries(): [string, string | undefined][] {
    const names = this.groups.flatMap((group) => Object.keys(group.values));
    return names.map((name) => [name, this.lookup(name) || this.groups.at(-1)?.values[name]]);
  }
}
