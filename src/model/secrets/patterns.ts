import { REDACTED } from "../issues/wording.js";
import { isSecretVariable, readsAsSecret } from "./names.js";

type Replace = (secret: string) => string;

/** Whether a text has any of the signs that the patterns below need. */
export const mayHoldSecrets = (text: string) => /[=:]|--|Bearer /.test(text);

/** People paste passwords into URLs unescaped, so one runs to the last `@`. */
const USER_AND_PASSWORD = /([a-z]{0,20}):\/\/([^\s:/]*):((?:(?!:\/\/)\S)*)(?=@)/gi;
const TOKEN_AS_USER = /((?:http|ws)s?:\/\/)([^\s:/@?#]+)(?=@)/gi;
const ASSIGNMENT = /(?<![\w.-])([\w.-]{1,200}) ?= ?/g;
const QUOTED = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\{[^}\n]*\}/y;
const IN_QUERY = /[^\s&;#"']+/y;
/** Up to the next `key=` or flag, since a password may hold a space or a semicolon. */
const UP_TO_NEXT = /.+?(?=;\s*[\w .-]{1,40}=|[\s&,]+[\w.-]{1,200}=|\s+--?\w|;?\s*$)/my;
const SIGNED_URL_PARAMETERS = /^(?:sig|signature|x-(?:amz|goog)-signature|key|code|auth)$/i;
/** The first group says whether the second is a secret. */
const NAMED = [
  /("([\w.-]{1,200})"\s*:\s*")((?:[^"\\]|\\.)+)/g,
  /((?<!\S)--([\w.-]{1,200}) +)([^\s-]\S*)/g,
  /(^["']?([A-Z][\w-]{0,200}): +)([^"'\n]+)/g,
];
const ALWAYS = [/(\bBearer +)([\w.~+/=-]{8,})/g, /(-----BEGIN [A-Z ]*PRIVATE KEY-----\s*)([^-]+)/g];

/** Replaces what is a secret by its looks: in a URL, a connection string, a command line, a header or JSON. */
export function maskSecrets(text: string, replace: Replace = () => REDACTED): string {
  if (!mayHoldSecrets(text)) return text;
  let masked = text.includes("=") ? maskAssignments(text, replace) : text;
  if (masked.includes("://") && masked.includes("@")) masked = maskUserInfo(masked, replace);
  for (const pattern of NAMED) {
    masked = masked.replace(pattern, (all, before: string, name: string, secret: string) =>
      readsAsSecret(name) ? before + replace(secret) : all,
    );
  }
  for (const pattern of ALWAYS)
    masked = masked.replace(pattern, (_, before: string, secret: string) => before + replace(secret));
  return masked;
}

function maskUserInfo(text: string, replace: Replace): string {
  return text
    .replace(USER_AND_PASSWORD, (all, scheme: string, user: string, password: string) => {
      const isWeb = /^(?:http|ws)s?$/i.test(scheme);
      // A port and a path, as in `http://host:80/@scope`.
      if (/^\d+\/(?:.*\/)?$/.test(password) || (isWeb && /^\d+\/.*[/?]/.test(password))) return all;
      if (isWeb && /^(?:x-oauth-basic)?$/.test(password)) return `${scheme}://${replace(user)}:${password}`;
      return password === "" ? all : `${scheme}://${user}:${replace(password)}`;
    })
    .replace(TOKEN_AS_USER, (_, before: string, secret: string) => before + replace(secret));
}

function maskAssignments(text: string, replace: Replace): string {
  let masked = "";
  let done = 0;
  for (const { 0: head, 1: name = "", index } of text.matchAll(ASSIGNMENT)) {
    const isInQuery = /[?&]/.test(text.charAt(index - 1));
    const isSecret = isSecretVariable(name) || (name === "PWD" && text.includes(";"));
    if (index < done || !(isSecret || (isInQuery && SIGNED_URL_PARAMETERS.test(name)))) continue;
    const start = index + head.length;
    const matchAt = (pattern: RegExp) => {
      pattern.lastIndex = start;
      return pattern.exec(text)?.[0];
    };
    const quoted = matchAt(QUOTED);
    const written = quoted ?? (text[start] === ";" ? undefined : matchAt(isInQuery ? IN_QUERY : UP_TO_NEXT));
    if (written === undefined) continue;
    const edge = quoted ? 1 : 0;
    masked += text.slice(done, start + edge) + replace(written.slice(edge, written.length - edge));
    done = start + written.length - edge;
  }
  return masked + text.slice(done);
}
