/** An object that holds only data: not a list, and not an instance of a class. */
export type Table = Record<string, unknown>;

export function isTable(value: unknown): value is Table {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  if (Array.isArray(value)) return false;
  // It has a prototype of its own, but is only data.
  if (value === process.env) return true;
  // A test runner's sandbox has an `Object.prototype` of its own.
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype as object, "isPrototypeOf");
}

/** The value if it is a table, and else an empty one. */
export function tableOf(value: unknown): Table {
  return isTable(value) ? value : {};
}

export function isContainer(value: unknown): value is Table | unknown[] {
  return Array.isArray(value) || isTable(value);
}

/** Reads an own key, so that `toString` is absent unless someone wrote it. */
export function own(container: unknown, key: string | number): unknown {
  if (typeof container !== "object" || container === null || !Object.hasOwn(container, key)) return undefined;
  return Array.isArray(container) && key === "length" ? undefined : Reflect.get(container, key);
}

/** Reads a property of anything, such as what was thrown. An inherited one counts, and a primitive has none. */
export function propertyOf(holder: unknown, key: PropertyKey): unknown {
  return isObjectLike(holder) ? Reflect.get(holder, key) : undefined;
}

/** Whether a value can have properties: an object, a list or a function. */
export function isObjectLike(value: unknown): value is object {
  return typeof value === "function" || (typeof value === "object" && value !== null);
}

/** An object's own keys. Anything else has none. */
export function keysOf(value: unknown): string[] {
  return isObjectLike(value) ? Object.keys(value) : [];
}

/** An object's own entries. Anything else has none. */
export function entriesOf(value: unknown): [string, unknown][] {
  return isObjectLike(value) ? Object.entries(value) : [];
}

export function mapValues<From, To>(
  table: Readonly<Record<string, From>>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value, key)]));
}

/** A copy of the objects and lists in a value. Anything else is kept as it is. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  return isTable(value) ? mapValues(value, copyOf) : value;
}

/** The value under a key, which is made and stored if there is none. */
export function cached<K, V>(
  store: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = store.get(key);
  if (value === undefined) {
    value = make();
    store.set(key, value);
  }
  return value;
}

/** A single value as text. An object from a file may have no `toString`, so it gives `undefined`. */
export function asText(value: unknown): string | undefined {
  return isObjectLike(value) || value === undefined ? undefined : String(value);
}

/** A copy as JSON would carry it, with each bigint as text. Throws where JSON cannot say the value. */
export function asJson(value: unknown): ReturnType<typeof JSON.parse> {
  return JSON.parse(JSON.stringify(value, (_, inner: unknown) => (typeof inner === "bigint" ? String(inner) : inner)));
}

/** An integer as a number where that is exact, else as a bigint. `digits` may carry a sign and a base prefix. */
export function exactInteger(digits: string): number | bigint {
  const plain = Number(digits);
  if (Number.isSafeInteger(plain)) return plain;
  const negative = digits.startsWith("-");
  const unsigned = digits.replace(/^[-+]/, "");
  const size = Number.isSafeInteger(Number(unsigned)) ? Number(unsigned) : BigInt(unsigned);
  return negative ? -size : size;
}

/** Puts off work until its result is first needed. */
export function once<T>(compute: () => T): () => T {
  let held: { value: T } | undefined;
  return () => {
    held ??= { value: compute() };
    return held.value;
  };
}

export function toBoolean(text: string): boolean | undefined {
  if (/^(?:true|yes|on|1)$/i.test(text)) return true;
  return /^(?:false|no|off|0)$/i.test(text) ? false : undefined;
}

/** Adds an item to a set, and says whether it was not there before. */
export function isNewIn<T>(set: Set<T>, item: T): boolean {
  return set.size < set.add(item).size;
}

const patterns = new Map<string, RegExp>();

/** A pattern with Unicode classes. As a literal, each would cost every start a millisecond, even if it never ran. */
export function unicodePattern(source: string, flags = ""): RegExp {
  return cached(patterns, flags + source, () => new RegExp(source, `u${flags}`));
}
