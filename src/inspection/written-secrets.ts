// The secrets that stand in the config's own files as plain text.

import { isCiphertext } from "../formats/sops/detect.js";
import { lonePlaceholder, placeholdersIn, withNested } from "../layers/placeholders/template.js";
import type { Load } from "../load/result.js";
import { inline } from "../model/issues/wording.js";
import { locationOf } from "../model/merge/locate.js";
import { lineageOf } from "../model/merge/piece.js";
import { isSingle } from "../model/merge/stack.js";
import type { Path } from "../model/path.js";
import { isSecretVariable } from "../model/secrets/names.js";
import { maskSecrets } from "../model/secrets/patterns.js";
import { hasWellKnownToken } from "../model/secrets/wary.js";
import { type Field, isExposed } from "../resolve/input/field.js";
import { eachField } from "./fields.js";
import { keyLabel } from "./unknowns.js";

export interface WrittenSecret {
  readonly file: string;
  readonly line: number;
  readonly path: Path;
  /** The key or the variable, as a message may show it. */
  readonly key: string;
  readonly value: string;
}

/** A reference such as `${DB_PASSWORD}`, a ciphertext and the path of a secret's file are no secrets. */
export function writtenSecrets(load: Load): WrittenSecret[] {
  return [...inFields(load), ...inDotenvFiles(load)].filter(({ value }) => value.trim() !== "");
}

function* inFields({ fields, report }: Load): Generator<WrittenSecret> {
  const { secrecy } = report().forScripts();
  const paths = new Set(fields.walk.includer.givenPaths.map(({ value }) => value));
  const isMistypedSecret = ({ parent, key, shape }: Field) => {
    const meant = typeof key === "string" && !shape.declared ? parent?.shape.keys().nearest(key) : undefined;
    return parent !== undefined && meant !== undefined && secrecy.isSecret(fields.child(parent, meant));
  };
  for (const { field } of eachField(fields)) {
    for (const piece of field.given.filter(isSingle)) {
      const written = lineageOf(piece).at(-1) ?? piece;
      const { file, line = 1, name } = locationOf(piece).origin;
      const text =
        typeof written.value === "string" || typeof written.value === "number" ? String(written.value) : undefined;
      const namesFile = paths.has(text) || (piece.document.traits.secret && name?.toUpperCase().endsWith("_FILE"));
      if (file === undefined || text === undefined || namesFile) continue;
      const isSecret = secrecy.isSecret(fields.apart(field, [piece])) || isMistypedSecret(field);
      if (!isSecret && (isExposed(field) || secrecy.marked.isNotSecret(field))) continue;
      const key = keyLabel(report().secrecy.path(field.path));
      const mayRefer = written.document.role === "config" || name !== undefined;
      for (const value of secretsIn(text, isSecret, mayRefer)) yield { file, line, path: field.path, key, value };
    }
  }
}

/** A `.env` file holds other programs' passwords too, which no key of the config reads. */
function* inDotenvFiles({ fields, layers }: Load): Generator<WrittenSecret> {
  const setters = new Set(layers.map(({ document }) => document.origin.name));
  for (const group of fields.walk.includer.environment.groups) {
    for (const name of group.root ? Object.keys(group.values) : []) {
      const { file, line = 1 } = group.locationOf(name).origin;
      if (file === undefined || group.sealed(name) || setters.has(name)) continue;
      for (const value of secretsIn(group.get(name) ?? "", isSecretVariable(name), true))
        yield { file, line, path: [name], key: inline(name), value };
    }
  }
}

/** All of a secret text. In any other, what looks like a secret, and in a reference, the default of a secret one. */
function secretsIn(text: string, isSecret: boolean, mayRefer: boolean): string[] {
  if (isCiphertext(text)) return [];
  const placeholders = mayRefer ? placeholdersIn(text).flatMap(({ placeholder }) => withNested(placeholder)) : [];
  if (placeholders.length === 0 && (isSecret || hasWellKnownToken(text))) return [text];
  const isWhole = isSecret && lonePlaceholder(text) !== undefined;
  const found = placeholders.flatMap((one) =>
    one.kind === "variable" && one.operator.endsWith("-") && (isWhole || isSecretVariable(one.name))
      ? one.operand.filter((part) => typeof part === "string")
      : [],
  );
  maskSecrets(text, (secret) => {
    if (!secret.includes("${")) found.push(secret);
    return secret;
  });
  return found;
}
