import { squash, wordsOf } from "../base/path.js";
import { once } from "../base/value.js";
import type { Alias, Node } from "./valibot.js";

export type Kind =
  "any" | "string" | "number" | "bigint" | "boolean" | "date" | "literal" | "object" | "list" | "union" | "lazy";

/** What is expected at one path, with every wrapper, pipe and helper seen through. It says nothing of valibot. */
export interface Shape {
  readonly kind: Kind;
  /** The schema that this describes, for trying a value against it. */
  readonly node: Node | undefined;
  /** False for a value that the schema has no place for. */
  readonly declared: boolean;
  readonly optional: boolean;
  readonly nullable: boolean;
  /** The default, or a function that gives it. */
  readonly default: unknown;
  readonly description: string | undefined;
  /** The name of a type of this package, such as "duration". */
  readonly label: string | undefined;
  /** The fixed messages that the schema's author wrote. */
  readonly messages: readonly string[];

  readonly secret: boolean;
  readonly restart: boolean;
  readonly aliases: readonly Alias[];
  readonly variables: readonly string[];
  /** Text here is a path to include. With `"maybe"`, that is only decided during validation. */
  readonly fromFile: "yes" | "maybe" | undefined;
  /** A helper may run here, and will ask where its value stands. */
  readonly hooked: boolean;
  /** The schemas later in a pipe, which get a value that it may have changed. */
  readonly later: readonly Shape[];
  /** User code sees the value before any coercion. */
  readonly raw: boolean;

  /** An object's keys, and the shape of any other key that it keeps. */
  readonly keys: () => Keys;
  readonly rest: Shape | undefined;
  /** A list's leading elements, and the shape of any others that it keeps. */
  readonly items: readonly Shape[];
  readonly item: Shape | undefined;
  /** The schema itself refuses other keys or elements. */
  readonly strict: boolean;
  readonly literals: readonly unknown[];
  readonly options: readonly Shape[];
  readonly discriminator: string | undefined;
  /** For a lazy shape: gives the real one, or a promise of it. */
  readonly lazy: Lazy | undefined;
}

export interface Lazy {
  readonly usesInput: boolean;
  get(input: unknown): Shape | Promise<Shape>;
}

/** An object's entries, with the other names that they go by. */
export class Keys {
  readonly aliases = new Map<string, Alias & { readonly key: string }>();
  /** How many entries cannot simply be left out. */
  readonly needed: number = 0;

  constructor(readonly entries: ReadonlyMap<string, Shape>) {
    for (const [key, shape] of entries) {
      if (isNeeded(key, shape)) this.needed++;
      for (const alias of shape.aliases) if (!entries.has(alias.name)) this.aliases.set(alias.name, { ...alias, key });
    }
  }

  get names(): string[] {
    return [...this.entries.keys(), ...this.aliases.keys()];
  }

  /** The entry or alias that `written` is, whatever its case, spaces, `_` or `-`. */
  loosely(written: string): string | undefined {
    return this.entries.has(written) ? written : this.#squashed().get(squash(written));
  }

  /** The entries and aliases whose words, run together, are `joined`. */
  withWords(joined: string): readonly string[] {
    return this.#byWords().get(joined) ?? [];
  }

  readonly #byWords = once(() => {
    const groups = new Map<string, string[]>();
    for (const name of this.names) {
      const joined = wordsOf(name).join("");
      groups.set(joined, [...(groups.get(joined) ?? []), name]);
    }
    return groups;
  });

  readonly #squashed = once(() => new Map(this.names.reverse().map((name) => [squash(name), name])));
}

/** Whether the absence of an entry takes more than leaving it to the schema. */
export function isNeeded(key: string, shape: Shape): boolean {
  if (!shape.optional || key in Object.prototype) return true;
  return shape.default !== undefined && (shape.hooked || Object(shape.default) === shape.default);
}

const NO_KEYS = new Keys(new Map());

/** Anything goes: no schema, or one such as `v.unknown()`. Other shapes are made by spreading this one. */
export const ANY: Shape = {
  kind: "any",
  node: undefined,
  declared: true,
  optional: false,
  nullable: false,
  default: undefined,
  description: undefined,
  label: undefined,
  messages: [],
  secret: false,
  restart: false,
  aliases: [],
  variables: [],
  fromFile: undefined,
  hooked: false,
  later: [],
  raw: false,
  keys: () => NO_KEYS,
  rest: undefined,
  items: [],
  item: undefined,
  strict: false,
  literals: [],
  options: [],
  discriminator: undefined,
  lazy: undefined,
};

export const UNDECLARED: Shape = { ...ANY, declared: false };

export function childOf(shape: Shape, key: string | number): Shape {
  if (shape.kind === "any") return shape.declared ? ANY : UNDECLARED;
  const child =
    typeof key === "number" ? (shape.items[key] ?? shape.item) : (shape.keys().entries.get(key) ?? shape.rest);
  return child ?? UNDECLARED;
}

/** Whether only an object will do. */
export function wantsObject({ kind, options }: Shape): boolean {
  return kind === "object" || (options.length > 0 && options.every(wantsObject));
}

/** `body`, with all that `outer` says about the same path. */
export function withTraitsOf(outer: Shape, body: Shape): Shape {
  return {
    ...body,
    optional: outer.optional,
    nullable: outer.nullable || body.nullable,
    default: outer.default === undefined ? body.default : outer.default,
    description: outer.description ?? body.description,
    messages: [...outer.messages, ...body.messages],
    secret: outer.secret || body.secret,
    restart: outer.restart || body.restart,
    aliases: [...outer.aliases, ...body.aliases],
    variables: [...outer.variables, ...body.variables],
    fromFile: outer.raw ? outer.fromFile && "maybe" : (outer.fromFile ?? body.fromFile),
    hooked: outer.hooked || body.hooked,
    later: [...outer.later, ...body.later],
    raw: outer.raw || body.raw,
  };
}
