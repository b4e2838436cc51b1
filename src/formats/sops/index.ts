// A file that SOPS has encrypted: the decrypted values, with the positions of the encrypted text.

import { FileText, type Span } from "../../model/issues/file-text.js";
import { Problem } from "../../model/issues/finding.js";
import type { Limits } from "../../model/issues/issue.js";
import { Sealed, UNCHECKED } from "../../model/merge/edits.js";
import type { SopsType } from "../../model/merge/piece.js";
import type { Key } from "../../model/path.js";
import { entriesOf, isTable, mapValues, own } from "../../model/value.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import type { Format } from "../format.js";
import { type Parsed, parsedFrom } from "../parse.js";
import type { Encrypted } from "./detect.js";
import { isCiphertext, isSopsKey, withoutSopsSection } from "./detect.js";
import { decrypt, type Running } from "./program.js";

interface Opening extends Running {
  readonly limits: Limits;
  readonly offline: boolean;
  readonly allowCode: boolean;
}

/** Parses a text in the format that the file's name asks for. */
type Parse = (content: string | Uint8Array) => Eventually<Parsed>;

/** SOPS turns a comment in a YAML list into one more element. */
const isComment = (text: unknown) => typeof text === "string" && /^ENC\[.*,type:comment\]$/.test(text);

export function openEncrypted(
  { text, type }: Encrypted,
  format: Format,
  parse: Parse,
  opening: Opening,
): Eventually<Parsed> {
  const { offline, allowCode, limits } = opening;
  if (!offline && !allowCode)
    throw new Problem("forbidden", "this file is encrypted with SOPS, and allowCode: false runs no program");
  if (type === "binary" || format.traits.secret) return openWhole(text, type, format, parse, opening);
  const body = withoutSopsSection(text, type);
  return andThen(parse(body), (encrypted) => {
    if (encrypted.failure) return encrypted;
    const skeleton = Object.fromEntries(entriesOf(encrypted.value).filter(([key]) => !isSopsKey(key, type)));
    const positions = new FileText(body, (content) => withoutComments(format.locate?.(content), content));
    const read = (plain: Buffer) =>
      type === "ini" ? parsedFrom(fromSections(skeleton, body, plain), limits) : parse(plain);
    const opened = offline ? undefined : andThen(decrypt(text, type, opening), read);
    return andThen(opened, (plain) => {
      // The decrypted text has other lines, and must not be shown.
      if (plain?.failure)
        return { ...plain, text: undefined, failure: new Problem(plain.failure.code, plain.failure.message) };
      const value = sealed(skeleton, plain ? plain.value : UNCHECKED);
      const traits = { ...encrypted.traits, reread: undefined, sops: type };
      const warnings = plain && type === "dotenv" ? atTheirLines(plain, positions) : [];
      return { ...parsedFrom(value, limits, traits), text: positions, warnings };
    });
  });
}

/**
 * Moves the warnings of a decrypted `.env` file to the encrypted lines. One that matters is a value that ends at `#`:
 * `sops exec-env` gives all of that, and nobody can see the `#`. The warnings name the variable and quote no value.
 */
function atTheirLines({ warnings, text }: Parsed, encrypted: FileText): Problem[] {
  const lines = [...(warnings.length > 0 ? (text?.spanAt([])?.children ?? []) : [])];
  return warnings.flatMap(({ code, message, where }) => {
    const [name] = lines.find(([, { start }]) => start === where.offset) ?? [];
    const span = name === undefined ? undefined : encrypted.spanAt([name]);
    return span ? new Problem(code, `once it is decrypted, ${message}`, { offset: span.start }) : [];
  });
}

/** Goes through the encrypted value and the decrypted one side by side. What SOPS left plain stays as it is. */
function sealed(encrypted: unknown, plain: unknown): unknown {
  const below = (key: Key) => (plain === UNCHECKED ? plain : own(plain, key));
  if (isCiphertext(encrypted)) return plain === undefined ? undefined : new Sealed(plain);
  if (Array.isArray(encrypted))
    return encrypted.filter((item) => !isComment(item)).map((item, index) => sealed(item, below(index)));
  return isTable(encrypted) ? mapValues(encrypted, (child, key) => sealed(child, below(key))) : encrypted;
}

/** Replaces each ciphertext of an INI file by the value that SOPS's JSON has for its section and key. */
function fromSections(encrypted: unknown, text: string, json: Buffer): unknown {
  const sections = JSON.parse(String(json));
  const values = new Map<unknown, unknown>();
  let section = "DEFAULT";
  for (const [, header, key = "", ciphertext] of text.matchAll(/^(?:\[(.*)\]|([^;#\n].*?) *= (ENC\[.*\]))$/gm)) {
    section = header ?? section;
    values.set(ciphertext, own(own(sections, section), key.replace(/^([`"])(.*)\1$/, "$2")));
  }
  const plain = (one: unknown): unknown =>
    Array.isArray(one) ? one.map(plain) : isTable(one) ? mapValues(one, plain) : values.get(one);
  return plain(encrypted);
}

function withoutComments(span: Span | undefined, text: string): Span | undefined {
  if (!span?.children) return span;
  const kept = [...span.children].filter(
    ([key, { start, end }]) => typeof key !== "number" || !isComment(text.slice(start, end)),
  );
  const children = kept.map(
    ([key, child], index) => [typeof key === "number" ? index : key, withoutComments(child, text) ?? child] as const,
  );
  return {
    start: span.start,
    end: span.end,
    ...(span.keyStart !== undefined && { keyStart: span.keyStart }),
    children: new Map(children),
  };
}

/** All of it is secret, its keys too, and every value stands at the one line of ciphertext. */
function openWhole(text: string, type: SopsType, format: Format, parse: Parse, opening: Opening): Eventually<Parsed> {
  const secrecy = { data: true, secret: true, hidden: true, sops: "binary" } as const;
  if (opening.offline) {
    const isText = format.traits.secret === true;
    return { ...parsedFrom(isText ? UNCHECKED : undefined, opening.limits, secrecy), isUnknown: !isText };
  }
  const position = new FileText(text).position(text.indexOf("ENC["));
  const placed = ({ code, message }: Problem) => new Problem(code, message, position);
  return andThen(andThen(decrypt(text, type, opening), parse), (plain) => {
    const isEnv = format.traits.data && !format.traits.looseKeys;
    return {
      ...plain,
      value:
        isEnv && isTable(plain.value)
          ? mapValues(plain.value, (value) => (value === "" ? value : new Sealed(value)))
          : plain.value,
      traits: { ...plain.traits, ...secrecy, reread: undefined },
      text: plain.text && Object.assign(plain.text, { position: () => position }),
      warnings: plain.warnings.map(placed),
      failure: plain.failure && placed(plain.failure),
    };
  });
}
