import { isTable, mapValues } from "../base/value.js";
import { maskUrls, REDACTED, readsAsSecret, scrub } from "../report/mask.js";
import type { Slot } from "../validate/slot.js";
import { isSecret, isSecretItself, mayBeSecret } from "./secrets.js";

/** Makes copies that are safe to log. */
export class Redactor {
  constructor(private readonly secrets: () => ReadonlySet<string>) {}

  /** A part of the config. */
  output(value: unknown, slot: Slot): unknown {
    return value !== undefined && isSecret(slot) ? REDACTED : this.#copy(value, slot, false, new Set());
  }

  /** What a layer gave. It was never validated, so it may hold a secret in the wrong place. */
  input(value: unknown, slot: Slot): unknown {
    return isSecret(slot) ? REDACTED : this.#copy(value, slot, true, new Set());
  }

  #copy(value: unknown, slot: Slot, wary: boolean, above: Set<unknown>): unknown {
    if (value === undefined) return value;
    if (isSecretItself(slot)) return REDACTED;
    if (typeof value !== "object" || value === null) {
      if (!wary) return this.#single(value, slot);
      return mayBeSecret(slot) ? REDACTED : typeof value === "string" ? maskUrls(value) : value;
    }
    if (above.has(value)) return "[circular]";

    const child = (item: unknown, key: string | number) => this.#copy(item, slot.child(key), wary, above);
    above.add(value);
    try {
      if (Array.isArray(value)) return value.map(child);
      return isTable(value) ? mapValues(value, child) : this.#instance(value, slot, child);
    } finally {
      above.delete(value);
    }
  }

  /** A value that is not what a layer gave was made by a transform, which may have put a secret in it. */
  #single(value: unknown, slot: Slot): unknown {
    const made = value !== slot.top?.value;
    if (typeof value === "string") return made ? scrub(value, this.secrets()) : maskUrls(value);
    return made && !slot.top && this.secrets().has(String(value)) && typeof value !== "boolean" ? REDACTED : value;
  }

  #instance(value: object, slot: Slot, child: (item: unknown, key: string | number) => unknown): unknown {
    if (value instanceof Date) return new Date(value);
    if (value instanceof RegExp) return new RegExp(value);
    if (value instanceof URL) {
      const shown =
        value === slot.top?.value || value.href === slot.top?.value
          ? maskUrls(value.href)
          : scrub(value.href, this.secrets());
      return shown === value.href ? new URL(value) : shown;
    }
    if (value instanceof Set) return new Set([...value].map(child));
    if (value instanceof Map) {
      return new Map(
        [...value].map(([key, item]) => [key, readsAsSecret(String(key)) ? REDACTED : child(item, String(key))]),
      );
    }
    if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
    // The instance itself could show private state through its own `inspect` or `toJSON`.
    return mapValues({ ...value }, child);
  }
}
