import { REDACTED } from "../model/issues/wording.js";
import type { Key } from "../model/path.js";
import { isNamedBeside } from "../model/secrets/names.js";
import { maskSecrets } from "../model/secrets/patterns.js";
import { isTable } from "../model/value.js";
import { type Field, isExposed } from "../resolve/input/field.js";
import type { FieldTree } from "../resolve/tree.js";
import type { Secrecy } from "./secrecy/index.js";

/** Makes copies that are safe to log. */
export class Redactor {
  constructor(
    private readonly fields: FieldTree,
    private readonly secrecy: Secrecy,
  ) {}

  /** A part of the config. */
  output(value: unknown, field: Field): unknown {
    return value !== undefined && this.secrecy.isSecret(field) ? REDACTED : this.#copy(value, field, false, new Set());
  }

  /** What a layer gave. It was never validated, so it may hold a secret in the wrong place. */
  input(value: unknown, field: Field): unknown {
    return this.secrecy.isSecret(field) ? REDACTED : this.#copy(value, field, true, new Set());
  }

  /** A value that is not what a layer gave was made by a transform, which may have put a secret in it. */
  single(value: unknown, field: Field): unknown {
    const given = field.top?.value;
    if (value === given && this.secrecy.marked.isNotSecret(field)) return value;
    if (value === given || typeof value === "boolean" || value === null || typeof value === "function")
      return typeof value === "string" ? maskSecrets(value) : value;
    const { held, all } = this.secrecy.texts();
    const text = String(value);
    if (typeof given !== "object" && String(given).trim() === text)
      return typeof value === "string" ? maskSecrets(text) : value;
    if (typeof value !== "string") return all.has(text) || (text.length > 3 && held.isPart(text)) ? REDACTED : value;
    return held.isPart(text) ? REDACTED : held.removeWords(all.scrub(text, true));
  }

  #copy(value: unknown, field: Field, wary: boolean, above: Set<unknown>): unknown {
    if (value === undefined) return value;
    if (this.secrecy.reasonFor(field)) return REDACTED;
    if (typeof value !== "object" || value === null) {
      if (!wary) return this.single(value, field);
      return this.secrecy.mayBeSecret(field) ? REDACTED : typeof value === "string" ? maskSecrets(value) : value;
    }
    if (above.has(value)) return "[circular]";

    const entry = (item: unknown, key: Key): [Key, unknown] => {
      const child = this.fields.child(field, key);
      const isNamed =
        item !== undefined && isNamedBeside(value, key) && !isExposed(child) && !this.secrecy.marked.isNotSecret(child);
      const shown = isNamed ? REDACTED : this.#copy(item, child, wary, above);
      return [this.secrecy.key(field, key, child.stack.length > 0), shown];
    };
    above.add(value);
    try {
      if (Array.isArray(value)) return value.map((item, index) => entry(item, index)[1]);
      return isTable(value) ? tableOf(value, entry) : this.#instance(value, field, entry);
    } finally {
      above.delete(value);
    }
  }

  #instance(value: object, field: Field, entry: (item: unknown, key: Key) => [Key, unknown]): unknown {
    if (value instanceof Date) return new Date(value);
    if (value instanceof RegExp)
      return this.single(value.source, field) === value.source ? new RegExp(value) : REDACTED;
    if (value instanceof URL) {
      const isGiven = value === field.top?.value || value.href === field.top?.value;
      const shown = isGiven ? maskSecrets(value.href) : this.secrecy.texts().all.scrub(value.href, true);
      return shown === value.href ? new URL(value) : shown;
    }
    if (value instanceof Set) return new Set([...value].map((item, index) => entry(item, index)[1]));
    if (value instanceof Map) {
      const entries = [...value].map(([key, item]): [unknown, unknown] => {
        const [name, shown] = entry(item, String(key));
        if (typeof key === "object") return [this.#copy(key, this.fields.child(field, name), false, new Set()), shown];
        return [name === String(key) ? key : name, shown];
      });
      return new Map(distinctKeys(entries));
    }
    if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
    // The instance itself could show private state through its own `inspect` or `toJSON`.
    return tableOf({ ...value }, entry);
  }
}

function tableOf(table: object, entry: (item: unknown, key: Key) => [Key, unknown]): unknown {
  return Object.fromEntries(distinctKeys(Object.entries(table).map(([key, item]) => entry(item, key))));
}

/** Keys that are redacted alike are numbered, so that no entry is lost. */
function distinctKeys<K>(entries: readonly (readonly [K, unknown])[]): (readonly [K | string, unknown])[] {
  const counts = new Map<string, number>();
  return entries.map(([key, value]) => {
    if (typeof key !== "string" || !key.includes(REDACTED)) return [key, value];
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return [count > 1 ? `${key} ${count}` : key, value];
  });
}
