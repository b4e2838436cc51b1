import { REDACTED } from "../issues/wording.js";
import { cached, once, unicodePattern } from "../value.js";
import { maskSecrets } from "./patterns.js";

/** Shorter secrets are too likely to be part of an ordinary word, and are only removed where they stand alone. */
const SHORTEST_INSIDE_WORDS = 4;
/** The length of a stretch that gives a secret away. */
const STRETCH = 8;
/** The stretches of a longer text are not indexed. */
const LONGEST_INDEXED = 20_000;
const HASHES = 1 << 14;
const hashAt = (text: string, at: number) =>
  (text.charCodeAt(at) * 29791 +
    text.charCodeAt(at + 1) * 961 +
    text.charCodeAt(at + 2) * 31 +
    text.charCodeAt(at + 3)) &
  (HASHES - 1);
/** A longer secret is compared only where this much of it has been found. */
const LONGEST_COMPARED = 64;

const WORD = "[\\p{L}\\p{N}]+";

/** Known secrets, for finding them in other text. A search costs the same however many there are. */
export class SecretTexts {
  readonly #whole = new Set<string>();
  /** The lengths of the secrets that start with each few characters. */
  readonly #lengths = new Map<string, Set<number>>();

  /** The lengths of the longer ones, by their first `LONGEST_COMPARED` characters. */
  readonly #long = new Map<string, Set<number>>();
  /** Has a 1 at the hash of each secret's first four characters, which rules out most offsets at once. */
  readonly #starts = new Uint8Array(HASHES);
  #hasShort = false;

  /** Removes from a message all that it quotes of one text. */
  static quotedFrom(message: string, text: string): string {
    const secrets = new SecretTexts();
    secrets.add(text);
    return secrets.scrub(hideStretches(message, [text.toLowerCase()]));
  }

  get size(): number {
    return this.#whole.size;
  }

  /** Adds a secret as it may turn up: whole, line by line, or escaped in JSON or a URL. Gives it back. */
  add(secret: string): string {
    const lines = secret.includes("\n") ? secret.split("\n").map((line) => line.trim()) : [];
    const forms = [secret, secret.trim(), ...lines.filter((line) => line.length >= STRETCH)];
    if (secret.length <= LONGEST_INDEXED && /[^\w.-]/.test(secret)) forms.push(...escapedForms(secret));
    for (const form of forms) this.addExactly(form);
    return secret;
  }

  addExactly(text: string): void {
    if (text === "") return;
    this.#whole.add(text);
    const head = text.slice(0, LONGEST_COMPARED);
    this.#starts[hashAt(head, 0)] = 1;
    this.#hasShort ||= text.length < SHORTEST_INSIDE_WORDS;
    cached(this.#lengths, head.slice(0, SHORTEST_INSIDE_WORDS), () => new Set()).add(head.length);
    if (text !== head) cached(this.#long, head, () => new Set()).add(text.length);
  }

  /** Calls `found` with each secret in a text, and its offset. This is the one scanner, for redaction and for `inlay scan`. */
  find(text: string, found: (secret: string, at: number) => void): void {
    const ends = new Map<number, number>();
    for (let at = 0; at < text.length; at++) {
      if (!this.#starts[hashAt(text, at)] && !this.#hasShort) continue;
      for (let size = this.#hasShort ? 1 : SHORTEST_INSIDE_WORDS; size <= SHORTEST_INSIDE_WORDS; size++) {
        for (const length of this.#lengths.get(text.slice(at, at + size)) ?? []) {
          const head = text.slice(at, at + length);
          if (this.#whole.has(head)) found(head, at);
          if (length === LONGEST_COMPARED) this.#findLong(text, at, ends, found);
        }
      }
    }
  }

  /** Tries the secrets that are longer than their head. `ends` has, by length, where the last match of that length ended. */
  #findLong(text: string, at: number, ends: Map<number, number>, found: (secret: string, at: number) => void): void {
    for (const length of this.#long.get(text.slice(at, at + LONGEST_COMPARED)) ?? []) {
      // Inside a match, one of the same length is not tried: a run of one letter would cost its length squared.
      if (at < (ends.get(length) ?? 0)) continue;
      const secret = text.slice(at, at + length);
      if (!this.#whole.has(secret)) continue;
      ends.set(length, at + length);
      found(secret, at);
    }
  }

  has(text: string): boolean {
    return this.#whole.has(text);
  }

  /** Removes whole secrets, and what looks like one. */
  scrub(text: string, isMade = false): string {
    return maskSecrets(this.remove(text, isMade));
  }

  /**
   * Removes whole secrets, and nothing else. With the secret `admin`, the word `admins` stays, unless a transform has
   * made the text and so may have joined the secret to something.
   */
  remove(text: string, isMade = false): string {
    if (this.#whole.size === 0) return text;
    const hidden = new Uint8Array(text.length);
    const isWord = (at: number) => /\w/.test(text[at] ?? "");
    this.find(text, (secret, at) => {
      const { length } = secret;
      const isPlainWord = length < SHORTEST_INSIDE_WORDS || (!isMade && length < STRETCH && /^[A-Za-z]+$/.test(secret));
      if (!isPlainWord || (!isWord(at - 1) && !isWord(at + length))) hidden.fill(1, at, at + length);
    });
    return hide(text, hidden);
  }

  /** Removes any longer stretch of a secret too, in any case. Parsers quote such stretches when they throw. */
  scrubStretches(text: string): string {
    const { stretches, long } = this.#index();
    return this.scrub(hideStretches(text, long, stretches));
  }

  /** Whether a text is a piece of a secret, as splitting or slicing one gives. */
  isPart(text: string): boolean {
    if (text.length < 3 || this.#whole.size === 0) return false;
    const { words, stretches, quarters } = this.#index();
    const lower = text.toLowerCase();
    if (words.has(lower)) return true;
    const [size, known] = lower.length >= STRETCH ? [STRETCH, stretches] : [SHORTEST_INSIDE_WORDS, quarters];
    for (let at = 0; at + size <= lower.length; at++) if (!known.has(lower.slice(at, at + size))) return false;
    return lower.length >= size;
  }

  /** Removes the longer words of a secret from a text that may have been put together from its pieces. */
  removeWords(text: string): string {
    if (this.#whole.size === 0) return text;
    return text.replace(unicodePattern(WORD, "g"), (word) =>
      word.length > 5 && this.#index().words.has(word.toLowerCase()) ? REDACTED : word,
    );
  }

  readonly #index = once(() => {
    const words = new Set<string>();
    const stretches = new Set<string>();
    const quarters = new Set<string>();
    const long: string[] = [];
    for (const secret of this.#whole) {
      const lower = secret.toLowerCase();
      if (lower.length > LONGEST_INDEXED) long.push(lower);
      else {
        for (const word of lower.match(unicodePattern(WORD, "g")) ?? []) words.add(word);
        for (let at = 0; at + STRETCH <= lower.length; at++) stretches.add(lower.slice(at, at + STRETCH));
        for (let at = 0; at + 4 <= lower.length; at++) quarters.add(lower.slice(at, at + 4));
      }
    }
    return { words, stretches, quarters, long };
  });
}

function escapedForms(secret: string): string[] {
  const forms = [JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret.toWellFormed())];
  try {
    return [...forms, decodeURIComponent(secret)];
  } catch {
    return forms;
  }
}

/** Hides each stretch of a text that is `known`, or is in one of the lower-case `secrets`. */
function hideStretches(text: string, secrets: readonly string[], known?: ReadonlySet<string>): string {
  const stretchAt = (at: number) => text.slice(at, at + STRETCH).toLowerCase();
  const isSecret = new Map<string, boolean>();
  for (let at = 0; at + STRETCH <= text.length; at++) isSecret.set(stretchAt(at), known?.has(stretchAt(at)) === true);
  for (const secret of secrets) {
    for (let at = 0; at + STRETCH <= secret.length; at++)
      if (isSecret.has(secret.slice(at, at + STRETCH))) isSecret.set(secret.slice(at, at + STRETCH), true);
  }
  const hidden = new Uint8Array(text.length);
  for (let at = 0; at + STRETCH <= text.length; at++) if (isSecret.get(stretchAt(at))) hidden.fill(1, at, at + STRETCH);
  return hide(text, hidden);
}

function hide(text: string, hidden: Uint8Array): string {
  if (!hidden.includes(1)) return text;
  let shown = "";
  for (let at = 0; at < text.length; at++) {
    if (!hidden[at]) shown += text[at];
    else if (!hidden[at - 1]) shown += REDACTED;
  }
  return shown;
}
