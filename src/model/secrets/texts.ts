import { REDACTED } from "../issues/wording.js";
import { cached, once, unicodePattern } from "../value.js";
import { maskSecrets } from "./patterns.js";

/** Shorter secrets are too likely to be part of an ordinary word, and are only removed where they stand alone. */
const SHORTEST_INSIDE_WORDS = 4;
/** The length of a stretch that gives a secret away. */
const STRETCH = 8;
/** The stretches of a longer text are not indexed. */
const LONGEST_INDEXED = 20_000;
/** A longer secret is searched for, not compared at every position. */
const LONGEST_COMPARED = 64;

const WORD = "[\\p{L}\\p{N}]+";

/** Known secrets, for finding them in other text. A search costs the same however many there are. */
export class SecretTexts {
  readonly #whole = new Set<string>();
  /** The lengths of the secrets that start with each few characters. */
  readonly #lengths = new Map<string, Set<number>>();

  /** The longer ones, by their start. */
  readonly #long = new Map<string, Set<string>>();

  /** Removes from a message all that it quotes of one text. */
  static quotedFrom(message: string, text: string): string {
    const secrets = new SecretTexts();
    secrets.add(text);
    return secrets.scrub(hideStretches(message, [text.toLowerCase()]));
  }

  get size(): number {
    return this.#whole.size;
  }

  /** Adds a secret as it may turn up: whole, line by line, or escaped in JSON or a URL. */
  add(secret: string): void {
    const lines = secret.includes("\n") ? secret.split("\n").map((line) => line.trim()) : [];
    const forms = [secret, secret.trim(), ...lines.filter((line) => line.length >= STRETCH)];
    if (secret.length <= LONGEST_INDEXED && /[^\w.-]/.test(secret)) forms.push(...escapedForms(secret));
    for (const form of forms) {
      if (form === "") continue;
      this.#whole.add(form);
      if (form.length > LONGEST_COMPARED) cached(this.#long, form.slice(0, STRETCH), () => new Set()).add(form);
      else cached(this.#lengths, form.slice(0, SHORTEST_INSIDE_WORDS), () => new Set()).add(form.length);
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
    const long = new Set<string>();
    for (let at = 0; at < text.length; at++) {
      const isStart = !isWord(at - 1);
      for (let size = isStart ? 1 : SHORTEST_INSIDE_WORDS; size <= SHORTEST_INSIDE_WORDS; size++) {
        for (const length of this.#lengths.get(text.slice(at, at + size)) ?? []) {
          const found = text.slice(at, at + length);
          const isPlainWord =
            length < SHORTEST_INSIDE_WORDS || (!isMade && length < STRETCH && /^[A-Za-z]+$/.test(found));
          const counts = !isPlainWord || (isStart && !isWord(at + length));
          if (counts && this.#whole.has(found)) hidden.fill(1, at, at + length);
        }
      }
      if (this.#long.size > 0 && this.#long.has(text.slice(at, at + STRETCH))) long.add(text.slice(at, at + STRETCH));
    }
    for (const secret of [...long].flatMap((start) => [...(this.#long.get(start) ?? [])]))
      for (let at = text.indexOf(secret); at !== -1; at = text.indexOf(secret, at + secret.length))
        hidden.fill(1, at, at + secret.length);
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
    const [words, stretches, quarters] = [new Set<string>(), new Set<string>(), new Set<string>()];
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
