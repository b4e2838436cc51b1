import { REDACTED } from "../issues/wording.js";
import { isSecretVariable } from "./names.js";

// What is a secret by its looks. The text may be anyone's, so each search here takes time in proportion to its length.

type Range = readonly [start: number, end: number];

/** Whether a text has any of the signs that the searches below need. */
export const mayHoldSecrets = (text: string) => /[=:]|--|Bearer /.test(text);

/** Replaces the secrets in a URL, a connection string, a command line, a header or JSON. */
export function maskSecrets(text: string, replace: (secret: string) => string = () => REDACTED): string {
  if (!mayHoldSecrets(text)) return text;
  const found = [...inAssignments(text), ...inLogins(text), ...afterNames(text)].sort(
    (a, b) => a[0] - b[0] || b[1] - a[1],
  );
  let masked = "";
  let done = 0;
  for (const [start, end] of found) {
    if (end <= done || start === end) continue;
    const hidden = replace(text.slice(start, end));
    if (start >= done) masked += text.slice(done, start) + hidden;
    done = end;
  }
  return masked + text.slice(done);
}

/** The offset of the quote that closes the one at `start`, on its line. */
function closingQuote(text: string, start: number): number | undefined {
  for (let at = start + 1; at < text.length && text[at] !== "\n"; at += text[at] === "\\" ? 2 : 1)
    if (text[at] === text[start]) return at;
  return undefined;
}

/** Finds the next match at or after offsets that only grow, without going over any stretch twice. */
function finder(text: string, pattern: RegExp): (from: number) => number {
  let next = -1;
  return (from) => {
    pattern.lastIndex = from;
    if (next < from) next = pattern.exec(text)?.index ?? text.length;
    return next;
  };
}

const ASSIGNMENT = /(?<![\w.-])([\w.-]{1,200}) ?= ?/g;
/** The next `key=` or flag. A password may hold a space or a semicolon, so it runs up to that. */
const NEXT_SETTING = /;\s{0,20}[\w .-]{1,40}=|(?<![\s&,])[\s&,]+[\w.-]{1,200}=|(?<!\s)\s+--?\w|\n/g;
const SIGNED_URL_PARAMETERS = /^(?:sig|signature|x-(?:amz|goog)-signature|key|code|auth)$/i;

function* inAssignments(text: string): Generator<Range> {
  if (!text.includes("=")) return;
  const closingBrace = finder(text, /[}\n]/g);
  const endInQuery = finder(text, /[\s&;#"']/g);
  const nextSetting = finder(text, NEXT_SETTING);
  const isConnectionString = text.includes(";");
  let done = 0;
  for (const { 0: head, 1: name = "", index } of text.matchAll(ASSIGNMENT)) {
    const start = index + head.length;
    const isInQuery = /[?&]/.test(text.charAt(index - 1));
    const isSecret =
      isSecretVariable(name) ||
      (name === "PWD" && isConnectionString) ||
      (isInQuery && SIGNED_URL_PARAMETERS.test(name));
    const first = text.charAt(start);
    if (index < done || !isSecret || /^[;\n]?$/.test(first)) continue;
    const closer = /["']/.test(first)
      ? closingQuote(text, start)
      : first === "{" && text[closingBrace(start)] === "}"
        ? closingBrace(start)
        : undefined;
    const bare = () =>
      text
        .slice(start, isInQuery ? endInQuery(start) : nextSetting(start + 1))
        .trimEnd()
        .replace(/;$/, "");
    done = closer ?? start + bare().length;
    yield [closer ? start + 1 : start, done];
  }
}

/** These stand before a colon and an `@` without being a user: `mailto:ann@host`, `npm:name@latest`. */
const NO_USER =
  /^(?:mailto|sips?|xmpp|acct|npm|jsr|pkg|node|docker|workspace|patch|github|gitlab|bitbucket|git|user|group|serviceAccount)$/;
const HOST = /^(?!sha\d+:|v\d)(?:[A-Za-z[(/]|\d+\.\d+\.\d+\.\d)/;

/** People paste passwords unescaped, so one runs to the last `@` of its word. */
function* inLogins(text: string): Generator<Range> {
  if (!text.includes("@")) return;
  for (const { 0: word, index } of text.matchAll(/\S+/g)) {
    const [first = "", ...urls] = word.split("://");
    const bare = /^(?:jdbc:oracle:\w+:[\w$#]+\/|(?:[\w.-]+=)?["']?([\w.%+-]+):)/.exec(first);
    const host = first.slice(first.lastIndexOf("@") + 1);
    // "user" is both a kind of principal, as in `user:ann@example.com`, and what people call a user.
    const isLogin =
      !NO_USER.test(bare?.[1] ?? "") || (bare?.[1] === "user" && !/^[\w-]+(?:\.[\w-]+)+["',]*$/.test(host));
    if (bare && isLogin && host !== first && HOST.test(host))
      yield [index + bare[0].length, Math.max(index + bare[0].length, index + first.length - host.length - 1)];
    let start = index + first.length + 3;
    let before = first;
    for (const url of urls) {
      const [from = 0, to = 0] = inUserInfo(url, /(?<![a-z])(?:http|ws)s?$/i.test(before.slice(-6)));
      yield [start + from, start + to];
      [start, before] = [start + url.length + 3, url];
    }
  }
}

/** The password in what follows a URL's `://`. On the web, a token may stand in the place of the user. */
function inUserInfo(rest: string, isWeb: boolean): Range | [] {
  const [, user = "", after] = /^([^:/]*)(.?)/.exec(rest) ?? [];
  const end = rest.lastIndexOf("@");
  const token = isWeb ? /^[^:/@?#]+(?=@)/.exec(rest)?.[0] : undefined;
  if (after !== ":" || end <= user.length) return [0, token?.length ?? 0];
  const password = rest.slice(user.length + 1, end);
  // A port and a path, as in `http://host:80/@scope`.
  const path = /^\d+\//.test(password) ? password.slice(password.indexOf("/")) : undefined;
  if (path && (path.endsWith("/") || (isWeb && /[/?]/.test(path.slice(1))))) return [0, token?.length ?? 0];
  return isWeb && /^(?:x-oauth-basic)?$/.test(password) ? [0, user.length] : [user.length + 1, end];
}

/** The first group, where there is one, says whether the second is a secret. */
const NAMED = [
  /(?<!\S)--([\w.-]{1,200}) +([^\s-]\S*)/g,
  /^["']?([A-Z][\w-]{0,200}): +([^"'\n]+)/g,
  /\bBearer +()([\w.~+/=-]{8}[\w.~+/=-]*)/g,
  /-----BEGIN [A-Z ]{0,40}PRIVATE KEY-----\s*()([^-\s][^-]*)/g,
];

function* afterNames(text: string): Generator<Range> {
  for (const pattern of NAMED) {
    for (const { 0: all, 1: name, 2: secret = "", index } of text.matchAll(pattern))
      if (!name || isSecretVariable(name)) yield [index + all.length - secret.length, index + all.length];
  }
  let done = 0;
  for (const { 0: head, 1: name = "", index } of text.matchAll(/"([\w.-]{1,200})"\s*:\s*(?=")/g)) {
    if (index < done || !isSecretVariable(name)) continue;
    done = closingQuote(text, index + head.length) ?? text.length;
    yield [index + head.length + 1, done];
  }
}
