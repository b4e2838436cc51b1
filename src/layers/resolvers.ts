import { measure } from "../formats/measure.js";
import { Problem } from "../model/issues/finding.js";
import { UNCHECKED } from "../model/merge/edits.js";
import { isContainer, isTable, own, propertyOf, type Table } from "../model/value.js";
import { andThen, type Eventually } from "../model/waiting.js";
import type { Call } from "./calls.js";
import { complaintAbout } from "./calls.js";
import type { Loading } from "./loading.js";
import type { Secret } from "./options.js";
import type { Asked } from "./placeholders/fill.js";

/** What a resolver gave: text, or the object or list in a field. `undefined` only for an optional request. */
export type Answer = string | Table | unknown[] | undefined;

/** Answers a `${name:reference}`. A resolver is asked once for each secret. Throws a `Problem` if it fails. */
export function answerOf(request: Asked, loading: Loading): Eventually<Answer> {
  const { calls, resolverTimeout } = loading;
  const { from: name, text, written, isOptional } = request;
  const noted = (answer: Answer) => {
    for (const secret of textsIn(answer)) calls.secrets.add(secret);
    return answer;
  };
  if (typeof request.answer === "string") return noted(request.answer);
  if (name === "self") throw new Problem("variable", "${self:…} cannot set a variable; write it in the config file");
  const resolver = loading.resolvers[name];
  if (loading.offline || !resolver) throw UNCHECKED;
  const isFunction = typeof resolver === "function";
  const [, asked = text, field] = (isFunction ? undefined : /^([^#]*)#(.*)$/s.exec(text)) ?? [];
  const work = (signal: AbortSignal) => (isFunction ? resolver(text, { signal }) : resolver.read(asked, { signal }));
  const call: Call = {
    id: `${name}:${asked}`,
    kind: "resolver",
    name,
    timeout: resolverTimeout,
    mayLease: !isFunction,
    work,
  };
  return andThen(calls.ask(call), (outcome) => {
    const complaint = (wanted: string) => complaintAbout(`the resolver "${name}"`, outcome, wanted, written);
    if (outcome.state !== "done") throw complaint("an answer");
    const { value: given } = outcome;
    if (given === undefined && isOptional) return undefined;
    if (isFunction && typeof given === "string") return noted(given);
    if (isFunction || given === undefined) throw complaint(isFunction ? "text" : "a secret");
    if (!isSecret(given)) throw complaint("{ value } or { fields }, with a positive number for any expiresIn,");
    // The fields that no value reads are secrets too.
    for (const secret of textsIn(given.fields)) calls.unread.add(secret);
    const value = (field === undefined ? (given.value ?? given.fields) : own(given.fields, field)) ?? undefined;
    if (value === undefined && !isOptional) throw complaint("a secret with that field");
    if (!isContainer(value))
      return noted(value instanceof Date ? value.toISOString() : value === undefined ? value : String(value));
    measure(value, loading.limits);
    return noted(value);
  });
}

function isSecret(given: unknown): given is Secret {
  const hasContent = propertyOf(given, "value") !== undefined || isTable(propertyOf(given, "fields"));
  const expiresIn = propertyOf(given, "expiresIn");
  return hasContent && (expiresIn === undefined || (typeof expiresIn === "number" && expiresIn > 0));
}

export function textsIn(answer: unknown): string[] {
  return typeof answer === "string" ? [answer] : isContainer(answer) ? Object.values(answer).flatMap(textsIn) : [];
}
