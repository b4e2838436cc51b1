import { join } from "node:path";
import type { Path } from "../base/path.js";
import { isTable } from "../base/value.js";
import type { Includer } from "../include/includer.js";
import { collectChild, collectRoot, type Piece } from "../merge/piece.js";
import { asProblem, type Finding } from "../report/finding.js";
import type { Shape } from "../shape/shape.js";
import { isExact, type SchemaView } from "../shape/view.js";

export type Env = Readonly<Record<string, string | undefined>>;

/** On Windows, variable names have no case. */
export const foldName = (name: string) => (process.platform === "win32" ? name.toUpperCase() : name);

/** Variables from one place: the real environment, or one `.env` file. */
export class Variables {
  #folded: Map<string, string> | undefined;

  /** `root` is the file's content, if they come from one. */
  constructor(
    readonly values: Env,
    private readonly root?: Piece,
  ) {}

  /** An empty variable counts as unset. */
  get(name: string): string | undefined {
    const key = this.#key(name);
    const value: unknown = Object.hasOwn(this.values, key) ? this.values[key] : undefined;
    return value === undefined || value === null || value === "" ? undefined : String(value);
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

  #key(name: string): string {
    if (process.platform !== "win32") return name;
    this.#folded ??= new Map(Object.keys(this.values).map((key) => [foldName(key), key]));
    return this.#folded.get(foldName(name)) ?? name;
  }
}

/** The `.env` files and the real environment, lowest first. */
export class Environment {
  readonly groups: Variables[];
  /** `explain` and `redacted` ask again later, when the program may have changed its environment. */
  readonly #answers = new Map<string, string | undefined>();

  constructor(env: Env) {
    this.groups = [new Variables(env)];
  }

  /** Reads `.env` files. One that is missing is passed over, as people keep them out of version control. */
  addFiles(files: readonly string[], includer: Includer, findings: Finding[]): void {
    for (const file of files) {
      try {
        const { document, value, findings: found = [] } = includer.file(file, { format: "env" });
        findings.push(...found);
        // The format gives only text.
        if (isTable(value)) this.groups.splice(-1, 0, new Variables(value as Env, collectRoot(document, value)[0]));
      } catch (caught) {
        const { code, message } = asProblem(caught);
        if (code !== "not-found") findings.push({ code, message, path: [], origin: { kind: "file", file } });
      }
    }
  }

  get(name: string): string | undefined {
    if (!this.#answers.has(name))
      this.#answers.set(name, this.groups.findLast((group) => group.get(name) !== undefined)?.get(name));
    return this.#answers.get(name);
  }

  /** A copy of all the variables. */
  all(): Record<string, string | undefined> {
    const names = this.groups.flatMap((group) => Object.keys(group.values));
    return Object.fromEntries(names.map((name) => [name, this.get(name) ?? this.groups.at(-1)?.values[name]]));
  }
}

/** A path that `envName` gives variables of its own. */
export interface Named {
  readonly path: Path;
  readonly variables: readonly string[];
}

export function namedVariables(view: SchemaView, root: Shape): Named[] {
  const found: Named[] = [];
  view.walk(root, ({ variables }, path) => {
    if (!isExact(path)) return false;
    if (variables.length > 0) found.push({ path, variables });
    return true;
  });
  return found;
}

export function usualDotenvFiles(cwd: string, profile: string | undefined): string[] {
  const names = [".env", ".env.local", ...(profile ? [`.env.${profile}`, `.env.${profile}.local`] : [])];
  return [...new Set(names)].map((name) => join(cwd, name));
}
