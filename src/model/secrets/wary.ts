// The guesses that hide a value only from people: in errors, `redacted()`, `explain`, `diff` and the editor. A script
// still gets it, from `get`, `exposed()` and the formats that write variables. Every new guess belongs here, since
// one that takes a value from a script breaks that script.
import { type Key, wordsOf } from "../path.js";

/** How the tokens of well-known services start, and the webhooks whose address is all that a sender needs. */
const WELL_KNOWN =
  /(?<![A-Za-z\d])(?:(?:gh[pousr]_|github_pat_|glpat-|[sr]k_(?:live|test)_|whsec_|xox[abeprs]-|xapp-\d-|sk-(?:ant|proj)-|AGE-SECRET-KEY-)\w|npm_[A-Za-z\d]{36}|hvs\.[\w-]{20})|hooks\.slack\.com\/(?:services|workflows|triggers)\/\w|discord(?:app)?\.com\/api\/(?:v\d+\/)?webhooks\/\w/;

export const hasWellKnownToken = (text: string) => WELL_KNOWN.test(text);

/** Whether a key's name alone is reason to be wary of what it holds. */
export function isWaryName(key: Key | undefined): boolean {
  if (typeof key !== "string" || !/salt|tokens/i.test(key)) return false;
  return / salts? $|^ tokens $| (?:allowed|valid) ?tokens $/.test(` ${wordsOf(key).join(" ")} `);
}

/** Whether people should not see a value under a key. A number of `tokens` is a count, and a switch is no secret. */
export function isHiddenFromPeople(key: Key | undefined, value: unknown): boolean {
  if (typeof value === "string" && hasWellKnownToken(value)) return true;
  if (!isWaryName(key) || typeof value === "boolean" || value === null) return false;
  return typeof value === "object" || !/^tokens$/i.test(String(key));
}
