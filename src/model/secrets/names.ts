import { wordsOf } from "../path.js";

const KEYS = "(?:api|private|access|signing|encryption|secret|master|account|hmac|licen[cs]e) ?key";
/** These count at the end of a longer word too, as in `PGPASSWORD` and `clientsecret`. */
const ENDINGS = `password|passwd|passphrase|token|secret|credential|${KEYS}`;
const SECRET_WORDS = new RegExp(`(?:${ENDINGS}| (?:pwd|authorization|basic auth|session ?id|vcap services))\\d* `);
/** These count only at the end, and `tokens` not at all: `secretsDir`, `passThrough` and `maxTokens` are no secrets. */
const LAST_WORDS = new RegExp(`(?:(?:password|secret|credential|${KEYS})s|(?: |db|smtp|ssh)pass\\d*| set cookie) $`);

/** A last word that makes a key a setting about a secret, not the secret: `tokenTtl`, `passwordMinLength`. */
const ABOUT_ONE =
  / (?:ttl|length|len|enabled?|disabled?|required|timeout|lifetime|expiry|expires(?: in| after)?|expiration|age|ms|seconds|secs|minutes|hours|days|duration|interval|count|limit|size|rounds|attempts|policy|type|algorithm|issuer|audience|endpoint|(?<!secret )ur[il]) $/;
/** Switches such as `withCredentials`, and other senses of "pass". */
const NO_SECRET =
  /^ (?:with|allow|use|require|enable|is|has) | (?:first|second|single|multi|two|render|proxy|by) pass $/;

/** Whether a key or a variable is named like a secret. */
export function readsAsSecret(key: string): boolean {
  if (key === "_auth") return true;
  if (!/pass|token|secret|key|pwd|cred|auth|session|vcap|cookie/i.test(key)) return false;
  const words = ` ${wordsOf(key).join(" ")} `;
  return (SECRET_WORDS.test(words) || LAST_WORDS.test(words)) && !ABOUT_ONE.test(words) && !NO_SECRET.test(words);
}

/** A shell keeps the working folder in `PWD`. */
export function isSecretVariable(name: string): boolean {
  return name !== "PWD" && readsAsSecret(name);
}
