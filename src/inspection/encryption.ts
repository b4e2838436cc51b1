// Edits of a file that SOPS has encrypted.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { devNull } from "node:os";
import { normalizeLineEnds } from "../files/encodings.js";
import { parseFile } from "../formats/parse.js";
import { Formats, MODULE } from "../formats/registry.js";
import { openEncrypted } from "../formats/sops/index.js";
import { OLDEST, sopsEnv, sopsProblem } from "../formats/sops/program.js";
import type { Surroundings } from "../layers/loading.js";
import { differences } from "../load/watch/differences.js";
import { Refusal } from "../model/issues/faults.js";
import { asProblem, codeOf } from "../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../model/issues/limits.js";
import { mapLeaves } from "../model/leaves.js";
import { Sealed } from "../model/merge/edits.js";
import type { Path } from "../model/path.js";
import { startsWith, valueAt } from "../model/path.js";
import { toJsonLine } from "../model/serialize.js";
import { isTable, mapValues } from "../model/value.js";
import { andThen } from "../model/waiting.js";
import type { Target } from "./target.js";
import { standsFor } from "./typed.js";

/** Makes a load take the new value in the draft of such a file for what it will be once it is encrypted: a secret. */
export function sealing({ file, keys }: Target): Surroundings {
  const seal = (leaf: unknown) =>
    leaf === undefined || leaf === null || leaf === "" || leaf instanceof Sealed ? leaf : new Sealed(leaf);
  const sealAt = (value: unknown, [key, ...rest]: Path): unknown => {
    if (key === undefined) return mapLeaves(value, seal);
    if (Array.isArray(value)) return value.map((item, at) => (at === key ? sealAt(item, rest) : item));
    return isTable(value) ? mapValues(value, (child, name) => (name === key ? sealAt(child, rest) : child)) : value;
  };
  return {
    open: (opened, _, open) =>
      opened === file ? andThen(open(), (parsed) => ({ ...parsed, value: sealAt(parsed.value, keys) })) : open(),
  };
}

/**
 * Has the real `sops` set a value in `copy`, or with `undefined` remove one, and then decrypts the result. Throws a
 * `Refusal` unless that has the value, and all else as it was. `written` is the value as `sops` is to store it.
 */
export async function editEncrypted(copy: string, target: Target, value: unknown, written: unknown): Promise<void> {
  const { keys } = target;
  const before = await decrypted(copy, target);
  for (const step of stepsFor(keys, valueAt(before, keys), written)) runSops(copy, target, step);

  const after = await decrypted(copy, target);
  // Without an element, those after it move up.
  const scope = value === undefined && typeof keys.at(-1) === "number" ? keys.slice(0, -1) : keys;
  const isElsewhere = (path: Path) => !startsWith(path, scope) && !startsWith(scope, path);
  const hasValue =
    value === undefined ? scope !== keys || valueAt(after, keys) === undefined : standsFor(valueAt(after, keys), value);
  if (!hasValue || differences(before, after).some(isElsewhere))
    throw new Refusal("sops would not give this value back under this key; use sops edit");
}

/** One run of `sops set`, or with no value, of `sops unset`. */
interface Step {
  readonly keys: Path;
  readonly value: unknown;
}

/** sops takes no list as a value, so a list is set element by element. */
function stepsFor(keys: Path, old: unknown, value: unknown): Step[] {
  if (!Array.isArray(value)) return [{ keys, value }];
  const removal = (at: Path): Step => ({ keys: at, value: undefined });
  const isOfOtherKind = old !== undefined && !Array.isArray(old);
  // A list comes to be with its first element, so a new empty one has one for a moment.
  const elements = value.length === 0 && !Array.isArray(old) ? [null] : value;
  const length = Math.max(elements.length, Array.isArray(old) ? old.length : 0);
  const surplus = Array.from({ length: length - value.length }, (_, at) => length - 1 - at);
  return [
    ...(isOfOtherKind ? [removal(keys)] : []),
    ...elements.flatMap((element, at) => stepsFor([...keys, at], Array.isArray(old) ? old[at] : undefined, element)),
    ...surplus.map((at) => removal([...keys, at])),
  ];
}

function runSops(copy: string, { sops: type = "yaml" }: Target, { keys, value }: Step): void {
  // sops takes a key as it stands between the quotes, with no escapes.
  const index = keys.map((key) => (typeof key === "number" ? `[${key}]` : `["${key}"]`)).join("");
  const types = ["--input-type", type, "--output-type", type];
  const args = value === undefined ? ["unset", ...types] : ["set", ...types, "--value-stdin"];
  const env = sopsEnv();
  // The value goes through a pipe, and what sops prints is dropped.
  const input = value === undefined ? "" : toJsonLine(value);
  const { status, error } = spawnSync("sops", ["--config", devNull, ...args, copy, index], { env, input });
  if (status === 0) return;
  const call = { text: readFileSync(copy, "utf8"), env, needs: OLDEST.set };
  throw new Refusal(sopsProblem(status ?? codeOf(error), call).message);
}

/** The file's values, as a load would read them. */
async function decrypted(file: string, target: Target): Promise<unknown> {
  const format = new Formats().named(target.format);
  if (format === undefined || format === MODULE) throw new Refusal("only sops edit can change a file of this format");
  const opening = {
    limits: DEFAULT_LIMITS,
    canWait: false,
    offline: false,
    allowCode: true,
    sops: true,
    signal: undefined,
    env: {},
  };
  const parse = (content: string | Uint8Array) => parseFile(file, { content }, format, {}, opening);
  const encrypted = { text: normalizeLineEnds(readFileSync(file, "utf8")), type: target.sops ?? "yaml" };
  try {
    const { value, failure } = await openEncrypted(encrypted, format, parse, opening);
    if (failure) throw failure;
    return mapLeaves(value, (leaf) => (leaf instanceof Sealed ? leaf.value : leaf));
  } catch (caught) {
    throw new Refusal(asProblem(caught).message);
  }
}
