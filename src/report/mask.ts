import { wordsOf } from "../base/path.js";

export const REDACTED = "[redacted]";

const SECRET_WORDS = / (?:password|passwd|passphrase|token|secret|api ?key|private ?key)\d* /;
/** Plurals count only at the end, and `tokens` not at all: `secretsDir` and `maxTokens` are no secrets. */
const SECRET_PLURALS = / (?:passwords|secrets|api ?keys|private ?keys) $/;

export function readsAsSecret(key: string): boolean {
  if (!/pass|token|secret|key/i.test(key)) return false;
  const words = ` ${wordsOf(key).join(" ")} `;
  return SECRET_WORDS.test(words) || SECRET_PLURALS.test(words);
}

/**
 * People paste passwords into URLs unescaped, so one runs to the last `@`. A port followed by a path, as in
 * `http://host:80/@scope`, is not taken for one.
 */
const URL_PASSWORD = /(:\/\/[^\s:/]*:)(?!\d+\/)((?:(?!:\/\/)\S)+)(?=@)/g;
const URL_PARAMETER = /([?&;]([\w-]+)=)([^\s&;#"']+)/g;

/** Replaces each password in a URL, and each parameter of one that is named like a secret. */
export function maskUrls(text: string, replace: (secret: string) => string = () => REDACTED): string {
  if (!text.includes("://")) return text;
  return text
    .replace(URL_PASSWORD, (_, before: string, secret: string) => before + replace(secret))
    .replace(URL_PARAMETER, (all, before: string, name: string, secret: string) =>
      readsAsSecret(name) ? before + replace(secret) : all,
    );
}

/** Shorter secrets are too likely to be part of an ordinary word, and are only removed where they stand alone. */
const SHORTEST_INSIDE_WORDS = 4;

/** Removes whole secrets from a text. */
export function scrub(text: string, secrets: Iterable<string>): string {
  const hidden = new Uint8Array(text.length);
  const isWord = (at: number) => /\w/.test(text[at] ?? "");
  for (const secret of secrets) {
    if (secret === "") continue;
    for (let at = text.indexOf(secret); at !== -1; at = text.indexOf(secret, at + 1)) {
      const end = at + secret.length;
      if (secret.length >= SHORTEST_INSIDE_WORDS || !(isWord(at - 1) || isWord(end))) hidden.fill(1, at, end);
    }
  }
  return maskUrls(hide(text, hidden));
}

const FRAGMENT = 8;

/** Removes any longer stretch of a secret too, in any case. Parsers quote such stretches when they throw. */
export function scrubFragments(text: string, secrets: Iterable<string>): string {
  const all = [...secrets].join("\0").toLowerCase();
  const hidden = new Uint8Array(text.length);
  for (let at = 0; at + FRAGMENT <= text.length; at++) {
    if (all.includes(text.slice(at, at + FRAGMENT).toLowerCase())) hidden.fill(1, at, at + FRAGMENT);
  }
  return scrub(hide(text, hidden), secrets);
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

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the job
const CONTROLS = /[\u0000-\u0009\u000b-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** Escapes what could move a terminal's cursor or reorder its text. Line feeds are the caller's business. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, unicodeEscape);
}

/** One code unit as `\uXXXX`, which JSON, YAML and regular expressions all read. */
export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Makes text from a file safe to print within one line. */
export function inline(text: string): string {
  return escapeControls(text).replaceAll("\n", "\\n");
}
