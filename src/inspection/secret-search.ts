import { unescape as unescapeUrl } from "node:querystring";
import type { LoadResult } from "../load/options.js";
import { LOAD, type Load } from "../load/result.js";
import { FileText } from "../model/issues/file-text.js";
import { inline } from "../model/issues/wording.js";
import { formatPath, type Path, readPath } from "../model/path.js";
import { SecretTexts } from "../model/secrets/texts.js";
import type { WrittenSecret } from "./written-secrets.js";

// Finds a config's secret values in other text. `inlay scan` and the Vite plugin share it.

const SHORTEST = 8;
/** What development passwords are made of. */
const COMMON_WORDS =
  /password|passwd|pass|secret|changeme|change|postgres(?:ql)?|mysql|redis|mongo|minio|rabbitmq|admin|root|user|guest|test(?:ing)?|example|dummy|default|develop(?:ment)?|dev|production|local(?:host)?|service|account|token|key|api|my|me|12345?6?7?8?9?0?|123|127\.0\.0\.1/gi;

/** Why a secret is not searched for: it would turn up by chance. */
function objectionTo(secret: string): "too short" | "too ordinary" | undefined {
  if (secret.length < SHORTEST) return "too short";
  const isWord = /^(?:[A-Z]?[a-z]{1,11}|[A-Z]{1,12}|\d{1,10})$/.test(secret);
  return isWord || isStandIn(secret) ? "too ordinary" : undefined;
}

/** `changeme` and `postgres` stand in for a password on a developer's machine, and give nothing away. */
function isStandIn(secret: string): boolean {
  return /^[\s_.!-]*\d?$/.test(secret.replace(COMMON_WORDS, ""));
}

/** In longer base64, a text can start at any of three offsets. Each form leaves out the characters that its neighbours change. */
function base64Forms(secret: string): string[] {
  const bytes = Buffer.from(secret);
  return [0, 1, 2].flatMap((offset) => {
    const whole = Buffer.concat([Buffer.alloc(offset), bytes]).toString("base64");
    const form = whole.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
    return [form, form.replaceAll("+", "-").replaceAll("/", "_")];
  });
}

const ESCAPES: Readonly<Record<string, string>> = {
  n: "\n",
  r: "\r",
  t: "\t",
  b: "\b",
  f: "\f",
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
};
const fromCode = (digits: string, base: number) =>
  String.fromCodePoint(Math.min(Number.parseInt(digits, base), 0x10ffff));
const unescaped = (line: string) =>
  line.replace(/\\(?:u\{([\da-f]{1,6})\}|u([\da-f]{4})|x([\da-f]{2})|(.))/gi, (_, a, b, c, sign) =>
    sign === undefined ? fromCode(a ?? b ?? c, 16) : (ESCAPES[sign] ?? sign),
  );

/** Encoders differ in what they escape, so the text is decoded: JSON and JavaScript (twice, for a source map), URLs, HTML. */
const DECODERS: readonly ((line: string) => string)[] = [
  unescaped,
  (line) => (line.includes("\\\\") ? unescaped(unescaped(line)) : line),
  (line) => (line.includes("%") ? unescapeUrl(line) : line),
  (line) => (line.includes("+") ? unescapeUrl(line.replaceAll("+", " ")) : line),
  (line) =>
    line.replace(/&(?:#x([\da-f]{1,6})|#(\d{1,7})|(amp|lt|gt|quot|apos));/gi, (all, hex, decimal, name) =>
      name ? (ESCAPES[name] ?? all) : fromCode(hex ?? decimal, hex ? 16 : 10),
    ),
];

export interface Sighting {
  /** From 1. */
  readonly line: number;
  /** The key that holds the secret, as a message may show it. */
  readonly key: string;
  /** Equal for the same value in any encoding. It is never shown. */
  readonly value: string;
}

export class SecretSearch {
  readonly #skipped = new Map<string, { secret: string; objection: string }>();
  readonly #allowed: readonly Path[];
  /** The longest stretch that one secret can take in any encoding. A stream's chunks overlap by this. */
  readonly reach: number = 0;
  readonly #texts = new SecretTexts();
  readonly #forms = new Map<string, Omit<Sighting, "line">>();
  readonly #searched = new Set<string>();

  /** `allowed` are the dotted keys whose values may appear, with all below them. `*` stands for any key. */
  constructor(loads: readonly Load[], allowed: readonly string[] = []) {
    this.#allowed = allowed.map(readPath);
    const secrets = loads.flatMap(({ report, config }) =>
      [...report().forScripts().secretValues(config)].map(([secret, path]) => ({
        secret,
        path,
        shown: report().secrecy.path(path),
      })),
    );
    for (const { secret, path, shown } of secrets) {
      if (this.#isAllowed(path) || secret.includes("${")) continue;
      const hiddenAt = shown.findIndex((key, at) => key !== path[at]);
      const key = inline(formatPath(hiddenAt === -1 ? shown : shown.slice(0, hiddenAt))) || "(the root)";
      const objection = objectionTo(secret.trim());
      if (objection) {
        this.#skipped.set(key, { secret, objection });
        continue;
      }
      // One line of a PEM key gives it away. One line of prose does not.
      const lines = secret.split("\n").filter((line) => /^[\w+/=-]{32,}$/.test(line));
      for (const form of [secret.trim(), ...lines, ...base64Forms(secret.trim())]) {
        this.#texts.addExactly(form);
        this.#forms.set(form, { key, value: secret });
      }
      this.#searched.add(key);
      this.reach = Math.max(this.reach, 9 * secret.length);
    }
  }

  /** The search for some results or watchers, as they are now. */
  static of(results: readonly LoadResult[], allowed?: readonly string[]): SecretSearch {
    return new SecretSearch(
      results.map((result) => Reflect.get(result, LOAD)),
      allowed,
    );
  }

  /** The keys of which no value is searched for, and why. `found` are values that have turned up in another way. */
  skipped(found: readonly string[] = []): Map<string, string> {
    const left = [...this.#skipped].filter(([key, { secret }]) => !this.#searched.has(key) && !found.includes(secret));
    return new Map(left.map(([key, { objection }]) => [key, objection]));
  }

  /** Whether a secret that is written under its own key counts. It is no chance match, so even a short one does. */
  counts({ path, value }: WrittenSecret): boolean {
    return !this.#isAllowed(path) && !isStandIn(value);
  }

  #isAllowed(path: Path): boolean {
    const fits = (pattern: Path) => pattern.every((key, at) => key === "*" || key === String(path[at]));
    return this.#allowed.some((pattern) => pattern.length <= path.length && fits(pattern));
  }

  /** How many keys' values are searched for. */
  get size(): number {
    return this.#searched.size;
  }

  /** Each key once for each line, in order. */
  find(given: string): Sighting[] {
    if (this.#forms.size === 0) return [];
    // That is enough for UTF-16, where the secret is ASCII.
    const text = given.replaceAll("\0", "");
    const found = new Map<string, Sighting>();
    const note = (secret: string, line: number) => {
      const form = this.#forms.get(secret);
      if (form) found.set(`${line}:${form.key}`, { line, ...form });
    };
    const positions = new FileText(text);
    this.#texts.find(text, (secret, at) => note(secret, positions.position(at).line));
    for (const [index, line] of text.split("\n").entries()) {
      for (const decode of /[\\%&+]/.test(line) ? DECODERS : []) {
        const decoded = decode(line);
        if (decoded !== line) this.#texts.find(decoded, (secret) => note(secret, index + 1));
      }
    }
    return [...found.values()].sort((a, b) => a.line - b.line);
  }
}
