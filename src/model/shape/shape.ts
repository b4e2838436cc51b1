import { spellerFor } from "../issues/nearest.js";
import { type Key, lettersOf, squash } from "../path.js";
import { cached, once, type Table } from "../value.js";

export type Kind =
  "any" | "string" | "number" | "bigint" | "boolean" | "date" | "literal" | "object" | "list" | "union" | "lazy";

/** What is expected at one path, with every wrapper, pipe and helper seen through. It names no library. */
export interface Shape {
  readonly kind: Kind;
  /** The library's schema that this describes. Only its adapter looks inside. */
  readonly schema: unknown;
  /** False for a value that the schema has no place for. */
  readonly declared: boolean;
  readonly optional: boolean;
  readonly nullable: boolean;
  /** Lowest first. Only an intersection has more than one. */
  readonly defaults: readonly Default[];
  readonly marks: Marks;
  readonly notes: Notes;
  readonly behavior: Behavior;
  /** Text here is a path to include. With `"maybe"`, that is only decided during validation. */
  readonly fromFile: "yes" | "maybe" | undefined;
  /** What else describes the value, but not as a layer gives it: the later stages of a pipe, a map's or set's content. */
  readonly later: readonly Shape[];

  /** An object's keys, and the shape of any other key that it keeps. */
  readonly keys: () => Keys;
  readonly rest: Shape | undefined;
  /** The shape of a record's keys themselves. */
  readonly restKey: Shape | undefined;
  /** A list's leading elements, and the shape of any others that it keeps. */
  readonly items: readonly Shape[];
  readonly item: Shape | undefined;
  /** The schema itself refuses other keys or elements. */
  readonly strict: boolean;
  readonly literals: readonly unknown[];
  readonly options: readonly Shape[];
  readonly discriminator: string | undefined;
  /** What the adapter knows a union by, below its wrappers. */
  readonly union: unknown;
  /** For a lazy shape: gives the real one, or a promise of it. */
  readonly lazy: Lazy | undefined;
  /** Says what stands here instead of a schema. */
  readonly fault: string | undefined;
}

/** What the program has said about a key, with a helper such as `secret` or with the `marks` option. */
export interface Marks {
  readonly secret: boolean;
  /** No guess makes this value, or one below it, a secret. */
  readonly notSecret?: boolean;
  readonly exposed: boolean;
  readonly restart: boolean;
  readonly aliases: readonly Alias[];
  readonly variables: readonly string[];
  /** The dotted paths at which the key used to be. */
  readonly movedFrom: readonly string[];
  /** The key is on its way out. Text is the advice. */
  readonly deprecated?: boolean | string | undefined;
  /** The key by which the elements of a list are merged. */
  readonly mergeBy?: string | undefined;
}

/** What only messages, docs and the JSON Schema need. */
export interface Notes {
  readonly description?: string | undefined;
  /** A type of this package, such as "duration". */
  readonly type?: { readonly label: string; readonly jsonSchema: Table };
  /** What the export describes instead, where user code sees the value first. */
  readonly input?: Shape;
  /** The library's own checks and annotations, in order. Only the export looks inside. */
  readonly rules: readonly unknown[];
  /** The fixed messages that the schema's author wrote. */
  readonly messages: readonly string[];
}

/** What a schema does with a value, besides checking its type. */
export interface Behavior {
  /** A helper of this package runs here. */
  readonly helper?: true;
  /** User code sees the value before any conversion. */
  readonly raw?: true;
  /** A value of the right type may still be refused. */
  readonly checked?: true;
  /** It puts a fallback in the place of an invalid value. */
  readonly forgiving?: true;
  /** Its output is made from its whole input, so with one part unknown, none of it is known. */
  readonly reshapes?: true;
  /** It forces any value into the type, even "false" into `true`. */
  readonly coerces?: true;
  /** Several schemas get this value, as in an intersection. */
  readonly shared?: true;
  /** The type is that of the value which a variable replaces, so no schema will complain of a misfit. */
  readonly inferred?: true;
  /** It leaves these keys out of a record without a word. */
  readonly drops?: readonly string[];
  /** It hands on these keys of a record as they are. */
  readonly passes?: (key: string) => boolean;
  /** It stands at a moved key's old path, which only names and editors know of. */
  readonly moved?: true;
  /** It wants a `Set` or a `Map`, which a layer writes as a list or an object. */
  readonly collection?: "set" | "map";
  /** It picks a variant's branch by the tag as it is, even where the tag has a fallback. */
  readonly exactTag?: true;
}

export interface Lazy {
  readonly usesInput: boolean;
  /** The key may be absent if the real shape says so. In valibot, only what is around the lazy one counts. */
  readonly isOptionalInside?: boolean;
  /** What the adapter knows it by. */
  readonly id: unknown;
  /** Runs the user's function, which gives a schema or a promise of one. */
  get(input: unknown): unknown;
  describe(schema: unknown): Shape;
}

export interface Default {
  /** May give a promise. */
  get(): unknown;
  /** `get` runs a function of the user's, which may be costly, throw, or give another value each time. */
  readonly computed: boolean;
  /** The value is an output, which the schema does not validate or transform. */
  readonly output?: boolean;
}

export interface Alias {
  readonly name: string;
  readonly deprecated: boolean | string;
}

/** An object's entries, with the other names that they go by. */
export class Keys {
  readonly aliases = new Map<string, Alias & { readonly key: string }>();
  /** How many entries cannot simply be left out. */
  readonly needed: number = 0;

  constructor(readonly entries: ReadonlyMap<string, Shape>) {
    for (const [key, shape] of entries) {
      if (isNeeded(key, shape)) this.needed++;
      for (const alias of shape.marks.aliases)
        if (!entries.has(alias.name)) this.aliases.set(alias.name, { ...alias, key });
    }
  }

  /** Equal for objects with the same keys, and empty for one with none. */
  readonly id = once(() => [...this.entries.keys()].map((key) => `${key},`).join(""));

  get names(): string[] {
    return [...this.entries.keys(), ...this.aliases.keys()];
  }

  /**
   * The entry that a written key means, if any, and the alias that it went by. With `isLoose`, case, spaces, `_` and `-`
   * do not count: `Max_Size` means `poolSize` if that has the alias `maxSize`. All code that matches a key asks here.
   */
  meaning(written: string, isLoose = false): { readonly key: string; readonly alias?: Alias } | undefined {
    const name = isLoose && !this.entries.has(written) ? (this.#squashed().get(squash(written)) ?? written) : written;
    if (this.entries.has(name)) return { key: name };
    const alias = this.aliases.get(name);
    return alias && { key: alias.key, alias };
  }

  /** The entries and aliases whose words, run together, are `joined`. */
  withWords(joined: string): readonly string[] {
    return this.#byWords().get(joined) ?? [];
  }

  /** The entry that `written` is probably a misspelling of. */
  nearest(written: string): string | undefined {
    return this.#speller()(written);
  }

  readonly #speller = once(() => spellerFor(this.entries.keys()));

  readonly #byWords = once(() => {
    const groups = new Map<string, string[]>();
    for (const name of this.names) {
      const joined = lettersOf(name);
      cached(groups, joined, () => []).push(name);
    }
    return groups;
  });

  readonly #squashed = once(() => new Map(this.names.reverse().map((name) => [squash(name), name])));
}

/** Whether the absence of an entry takes more than leaving it to the schema. */
export function isNeeded(key: string, shape: Shape): boolean {
  if (!shape.optional || key in Object.prototype) return true;
  return shape.defaults.some(
    (given) => !given.output && (given.computed || shape.fromFile || shape.lazy || typeof given.get() === "object"),
  );
}

const NO_KEYS = new Keys(new Map());

/** Anything goes: no schema, or one such as `v.unknown()`. Other shapes are made by spreading this one. */
export const ANY: Shape = {
  kind: "any",
  schema: undefined,
  declared: true,
  optional: false,
  nullable: false,
  defaults: [],
  marks: { secret: false, exposed: false, restart: false, aliases: [], variables: [], movedFrom: [] },
  notes: { rules: [], messages: [] },
  behavior: {},
  fromFile: undefined,
  later: [],
  keys: () => NO_KEYS,
  rest: undefined,
  restKey: undefined,
  items: [],
  item: undefined,
  strict: false,
  literals: [],
  options: [],
  discriminator: undefined,
  union: undefined,
  lazy: undefined,
  fault: undefined,
};

export const UNDECLARED: Shape = { ...ANY, declared: false };

export function childOf(shape: Shape, key: string | number): Shape {
  const child =
    typeof key === "number"
      ? (shape.items[key] ?? shape.item)
      : (shape.keys().entries.get(key) ?? (shape.behavior.passes?.(key) ? ANY : shape.rest));
  return child ?? (shape.kind === "any" && shape.declared ? ANY : UNDECLARED);
}

/** The key of `shape` that a written key means, or else the key as it is. */
export function keyFor(shape: Shape, written: string, isLoose = false): string {
  return shape.keys().meaning(written, isLoose)?.key ?? written;
}

export function objectOf(entries: () => Iterable<readonly [string, Shape]>, more: Partial<Shape> = {}): Shape {
  // Put off, since an entry may be a getter that leads back here.
  return { ...ANY, kind: "object", keys: once(() => new Keys(new Map(entries()))), ...more };
}

/** The shapes directly inside one, each with the key that leads to it: `*` for any, and none for the same value. */
export function partsOf(shape: Shape): (readonly [key: Key | undefined, part: Shape])[] {
  const others = [shape.rest, shape.restKey, shape.item].filter((part) => part !== undefined);
  return [
    ...shape.keys().entries,
    ...shape.items.entries(),
    ...others.map((part) => ["*", part] as const),
    ...[...shape.options, ...shape.later].map((part) => [undefined, part] as const),
  ];
}

/** Whether only an object will do. */
export function wantsObject({ kind, options, behavior }: Shape): boolean {
  return (kind === "object" && !behavior.collection) || (options.length > 0 && options.every(wantsObject));
}

/** `body`, with all that `outer` says about the same path. */
export function withTraitsOf(outer: Shape, body: Shape): Shape {
  return {
    ...body,
    schema: outer.schema,
    optional: outer.optional || (outer.lazy?.isOptionalInside === true && body.optional),
    nullable: outer.nullable || body.nullable,
    defaults: outer.defaults.length > 0 ? outer.defaults : body.defaults,
    marks: joinMarks(outer.marks, body.marks),
    notes: {
      ...body.notes,
      ...outer.notes,
      description: outer.notes.description ?? body.notes.description,
      rules: [...body.notes.rules, ...outer.notes.rules],
      messages: [...outer.notes.messages, ...body.notes.messages],
    },
    behavior: { ...outer.behavior, ...body.behavior },
    fromFile: outer.behavior.raw ? outer.fromFile && "maybe" : (outer.fromFile ?? body.fromFile),
    later: [...outer.later, ...body.later],
    fault: outer.fault ?? body.fault,
  };
}

export function joinMarks(a: Partial<Marks> = {}, b: Partial<Marks> = {}): Marks {
  return {
    secret: Boolean(a.secret || b.secret),
    notSecret: Boolean(a.notSecret || b.notSecret),
    exposed: Boolean(a.exposed || b.exposed),
    restart: Boolean(a.restart || b.restart),
    mergeBy: b.mergeBy ?? a.mergeBy,
    deprecated: b.deprecated || a.deprecated,
    movedFrom: [...new Set([...(a.movedFrom ?? []), ...(b.movedFrom ?? [])])],
    aliases: [...new Set([...(a.aliases ?? []), ...(b.aliases ?? [])])],
    variables: [...new Set([...(a.variables ?? []), ...(b.variables ?? [])])],
  };
}

export function withMarks(shape: Shape, marks: Partial<Marks> | undefined): Shape {
  return marks ? { ...shape, marks: joinMarks(shape.marks, marks) } : shape;
}

export function withBehavior(shape: Shape, behavior: Behavior): Shape {
  return { ...shape, behavior: { ...shape.behavior, ...behavior } };
}

/** The rules and messages are added to those that the shape has. */
export function withNotes(shape: Shape, { rules = [], messages = [], ...others }: Partial<Notes>): Shape {
  const { notes } = shape;
  return {
    ...shape,
    notes: { ...notes, ...others, rules: [...notes.rules, ...rules], messages: [...notes.messages, ...messages] },
  };
}

/** A value of which nothing is known, except that the schema may refuse it. */
export const CHECKED: Shape = { ...ANY, behavior: { checked: true } };
