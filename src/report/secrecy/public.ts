// The fast path of the search for secrets: a plainly public value, such as `host: db`, needs no field.
// `test/resolve/shortcuts.test.mjs` compares the results with those of a build without this file.

import type { Stack } from "../../model/merge/stack.js";
import { isSecretVariable, namesASecret, readsAsSecret } from "../../model/secrets/names.js";
import { maskSecrets, mayHoldSecrets } from "../../model/secrets/patterns.js";
import { hasWellKnownToken, isWaryName } from "../../model/secrets/wary.js";
import { childOf, type Shape } from "../../model/shape/shape.js";
import { isTable } from "../../model/value.js";

export function isPlainlyPublic([piece, second]: Stack, shape: Shape): boolean {
  if (!piece || second || piece.filled || piece.document.from?.picked) return false;
  const { traits, anchor } = piece.document;
  return (
    !traits.secret &&
    !isSecretVariable(traits.shortName ?? "") &&
    !traits.reread &&
    !anchor &&
    looksPublic(piece.value, shape, new Set())
  );
}

/** One word cannot hold an embedded secret such as `password=x`. */
const ONE_WORD = /^\w[\w.-]*$/;

function looksPublic(value: unknown, shape: Shape, seen: Set<unknown>): boolean {
  if (typeof value === "string") {
    if (hasWellKnownToken(value)) return false;
    if (ONE_WORD.test(value)) return true;
    const isFolded = (shape.kind !== "string" && /^\s*[{[]/.test(value)) || value.includes("${");
    return !isFolded && !value.startsWith("--") && (!mayHoldSecrets(value) || maskSecrets(value) === value);
  }
  if (typeof value !== "object" || value === null) return true;
  // An alias leads to the same object many times.
  if (Array.isArray(value)) {
    if (seen.has(value)) return true;
    if (typeof value[0] === "object") seen.add(value);
    return value.every((item, index) => looksPublic(item, childOf(shape, index), seen));
  }
  if (!isTable(value) || namesASecret(value)) return false;
  const { entries } = shape.keys();
  for (const key in value) {
    // The keys that the schema declares have been judged with it.
    const entry = entries.get(key);
    if (!entry && (readsAsSecret(key) || isWaryName(key) || mayHoldSecrets(key))) return false;
    if (!looksPublic(value[key], entry ?? childOf(shape, key), seen)) return false;
  }
  return true;
}
