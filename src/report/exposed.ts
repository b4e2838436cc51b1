import type { Finding } from "../model/issues/finding.js";
import type { Key } from "../model/path.js";
import { markFinder } from "../model/shape/check.js";
import { childOf, type Shape } from "../model/shape/shape.js";
import { asText, isTable } from "../model/value.js";
import { locationToBlame } from "../resolve/blame.js";
import { type Field, isExposedItself } from "../resolve/input/field.js";
import type { FieldTree } from "../resolve/tree.js";
import type { Secrecy } from "./secrecy/index.js";
import type { Reason } from "./secrecy/marked.js";

const WHY: Readonly<Record<Reason | "password", string>> = {
  mark: "it is marked secret too",
  origin: "it comes from a secret file or a resolver",
  reference: "it is made from a secret, or is the same value as one",
  name: "a key above it, or a variable that sets it, is named like a secret",
  password: "it is a URL with a password",
};

/** The part of a config that may go to a browser, and a finding for each secret that is marked for that. */
export function exposedPart(
  config: unknown,
  fields: FieldTree,
  secrecy: Secrecy,
): { value: unknown; findings: Finding[] } {
  const { view } = fields;
  const holdsExposed = markFinder(view, "exposed");
  const findings: Finding[] = [];
  const above = new Set<unknown>();

  function forbid(field: Field, why: keyof typeof WHY): undefined {
    const message = `this is exposed to browsers, but ${WHY[why]}; take away one or the other`;
    findings.push({ code: "forbidden", message, path: field.path, ...locationToBlame(field), opaque: true });
    return undefined;
  }

  /** `later` are the shapes that later stages of a pipe above have for this value. */
  function pick(value: unknown, field: Field, later: readonly Shape[]): unknown {
    if (value === undefined || above.has(value)) return undefined;
    if (isExposedItself(field) || later.some((shape) => shape.marks.exposed)) {
      for (let at = field.parent; at; at = at.parent) {
        const reason = secrecy.reasonFor(at);
        if (reason) return forbid(field, reason);
      }
      return whole(value, field);
    }
    const stages = [...later, ...field.shape.later].map((shape) => view.overlay(view.resolve(shape)));
    const shapes = [field.shape, ...(field.union ? [field.union.shape] : []), ...stages];
    if (!shapes.some(holdsExposed)) return undefined;
    if (value === null) return null;
    const stagesAt = (key: Key) => stages.map((shape) => childOf(shape, key));
    const below = (item: unknown, key: Key) => pick(item, fields.child(field, key), stagesAt(key));
    return Array.isArray(value) || isTable(value) ? copy(value, field, below) : undefined;
  }

  function whole(value: unknown, field: Field): unknown {
    const reason = secrecy.reasonFor(field);
    if (reason && value !== undefined) return forbid(field, reason);
    const text = value instanceof URL ? value.href : typeof value === "boolean" ? undefined : asText(value);
    if (text !== undefined && value !== null) {
      if (/:\/\/[^\s:/@]*:[^\s/@]+@/.test(text) && !secrecy.marked.isNotSecret(field)) return forbid(field, "password");
      const { held } = secrecy.texts();
      const isMade = text.trim() !== asText(field.top?.value)?.trim();
      return isMade && (held.remove(text, true) !== text || (text.length > 5 && held.isPart(text)))
        ? forbid(field, "reference")
        : value;
    }
    if (above.has(value)) return undefined;
    const below = (item: unknown, key: Key) => whole(item, fields.child(field, key));
    if (Array.isArray(value) || isTable(value)) return copy(value, field, below);
    // A set, a map or an instance is handed on as it is, once all in it has been looked at.
    if (typeof value === "object" && value !== null && !ArrayBuffer.isView(value)) {
      above.add(value);
      const parts = value instanceof Set ? [...value] : value instanceof Map ? Object.fromEntries(value) : { ...value };
      copy(parts, field, below);
      above.delete(value);
    }
    return value;
  }

  function copy(value: object, field: Field, below: (item: unknown, key: Key) => unknown): unknown {
    above.add(value);
    const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
    const copied = entries.map(([key, item]) => [key, below(item, key)] as const);
    above.delete(value);
    if (Array.isArray(value)) return copied.map(([, item]) => item);
    const kept = copied.filter(([, item]) => item !== undefined);
    for (const [key] of kept) {
      const child = fields.child(field, key);
      if (secrecy.key(field, key, child.stack.length > 0) !== key) forbid(child, "reference");
    }
    return Object.fromEntries(kept);
  }

  return { value: pick(config, fields.root, []) ?? {}, findings };
}
