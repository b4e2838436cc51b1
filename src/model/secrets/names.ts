import { type Key, wordsOf } from "../path.js";
import { asText, isObjectLike, own } from "../value.js";

const KEYS = "(?:api|private|access|signing|encryption|secret|master|account|hmac|licen[cs]e) ?key";
/** These count at the end of a longer word too, as in `PGPASSWORD` and `clientsecret`. */
const ENDINGS = `password|passwd|passphrase|token|secret|credential|${KEYS}`;
const SECRET_WORDS = new RegExp(`(?:${ENDINGS}| (?:pwd|authorization|basic auth|session ?id|vcap services))\\d* `);
/** `tokens` needs one of these before it, since `maxTokens` and `designTokens` are no secrets. */
const TOKENS =
  "(?:api|access|auth|oauth|bearer|refresh|session|secret|private|admin|service|client|bot|deploy|webhook|git(?:hub|lab)|slack|npm) ?token";
/** These count only at the end: `secretsDir` and `passThrough` are no secrets. */
const LAST_WORDS = new RegExp(
  `(?:(?:password|passphrase|secret|credential|${KEYS}|${TOKENS})s|(?: |db|smtp|ssh)pass\\d*| set cookie) $`,
);

/** A last word that makes a key a setting about a secret, not the secret: `tokenTtl`, `passwordMinLength`. */
const ABOUT_ONE =
  / (?:ttl|length|len|enabled?|disabled?|required|timeout|lifetime|expiry|expires(?: in| after)?|expiration|age|ms|seconds|secs|minutes|hours|days|duration|interval|count|limit|size|rounds|attempts|policy|type|algorithm|issuer|audience|endpoint|(?<!secret )ur[il]) $/;
/** The name of a secret that is kept elsewhere, as Kubernetes and Helm charts have them. */
const NAME_OF_ONE = / secrets? (?:names?|refs?|key ref) $| image pull secrets $| existing secret /;
/** Switches such as `withCredentials`, and other senses of "pass". */
const NO_SECRET =
  /^ (?:with|allow|use|require|enable|is|has) | (?:first|second|single|multi|two|render|proxy|by) pass $/;

/** Whether a key or a variable is named like a secret. */
export function readsAsSecret(key: string): boolean {
  if (key === "_auth") return true;
  if (!/pass|token|secret|key|pwd|cred|auth|session|vcap|cookie/i.test(key)) return false;
  const words = ` ${wordsOf(key).join(" ")} `;
  const isNamed = SECRET_WORDS.test(words) || LAST_WORDS.test(words);
  return isNamed && ![ABOUT_ONE, NAME_OF_ONE, NO_SECRET].some((exception) => exception.test(words));
}

/** `passwordFile` and `privateKeyPath` say where a secret is. */
const namesPlace = (key: string) =>
  /^(?:path|file|filename|dir|directory|folder|location)$/.test(wordsOf(key).at(-1) ?? "");

/** A shell keeps the working folder in `PWD`. */
export function isSecretVariable(name: string): boolean {
  return name !== "PWD" && readsAsSecret(name) && !namesPlace(name);
}

/** Whether a value is a secret by its key. Under a key that names a place, a path is none, but anything else may be the secret itself. */
export function isSecretUnder(key: Key | undefined, value: unknown): boolean {
  if (typeof value === "boolean") return false;
  const isPath = value === undefined || (typeof value === "string" && /^[^\n]*$/.test(value) && /[./\\]/.test(value));
  return typeof key === "string" && readsAsSecret(key) && !(isPath && namesPlace(key));
}

/** In `{ name: DB_PASSWORD, value: x }` and `["--password", "x"]`, the name is beside the value. */
export function isNamedBeside(holder: unknown, key: Key | undefined): boolean {
  if (!Array.isArray(holder)) return /^value$/i.test(String(key)) && namesASecret(holder);
  const flag = asText(holder[Number(key) - 1]) ?? "";
  return /^--[\w.-]+$/.test(flag) && isSecretVariable(flag);
}

const NAMES = ["name", "key", "Name", "Key"];

/** Whether an object says, in a key such as `name`, that its `value` is a secret. */
export function namesASecret(holder: unknown): boolean {
  return isObjectLike(holder) && NAMES.some((key) => key in holder && isSecretVariable(asText(own(holder, key)) ?? ""));
}
