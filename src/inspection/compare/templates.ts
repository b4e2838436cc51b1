// Offline, `${DB_HOST:-x}` and `${DB_HSOT:-x}` give the same value, and in production they do not. So a value that
// reads a variable is also compared as it is written.

import { variablesIn } from "../../layers/placeholders/template.js";
import { textsIn } from "../../layers/resolvers.js";
import type { Load } from "../../load/result.js";
import { isPinned } from "../../load/watch/changes.js";
import { inline, REDACTED } from "../../model/issues/wording.js";
import { isList } from "../../model/merge/edits.js";
import { locationOf } from "../../model/merge/locate.js";
import { hasPlaceholder } from "../../model/merge/piece.js";
import type { Stack } from "../../model/merge/stack.js";
import { itemsOf, plainValue } from "../../model/merge/stack.js";
import { formatPath, pathId, startsWith } from "../../model/path.js";
import { isSecretVariable } from "../../model/secrets/names.js";
import { toJson } from "../../model/serialize.js";
import { originOf } from "../../resolve/blame.js";
import { mayVanish } from "../../resolve/input/children.js";
import type { Field } from "../../resolve/input/field.js";
import { eachField } from "../fields.js";
import { isOnlyReferences } from "../values.js";
import type { Difference } from "./values.js";

/** What the layers write at one path, as far as a variable can decide the value. */
interface Written {
  readonly field: Field;
  readonly texts: readonly string[];
}

/** The paths whose `${…}` differ. `known` are the changes of the values themselves, which are not repeated. */
export function templateChanges(
  before: Load,
  after: Load,
  known: readonly Difference[],
  normalize: (text: string) => string,
): Difference[] {
  const old = templatesOf(before);
  const now = templatesOf(after);
  const textOf = (written: Written | undefined) => normalize(written?.texts.join("\0") ?? "");
  return [...new Set([...now.keys(), ...old.keys()])].flatMap((id): Difference[] => {
    const field = (now.get(id) ?? old.get(id))?.field;
    if (!field || textOf(old.get(id)) === textOf(now.get(id))) return [];
    const load = now.has(id) ? after : before;
    const { secrecy } = load.report();
    const path = secrecy.path(field.path);
    if (known.some((change) => startsWith(path, change.path))) return [];
    const was = shown(before, old.get(id)?.field ?? before.fields.at(field.path));
    const is = shown(after, now.get(id)?.field ?? after.fields.at(field.path));
    const writer = field.given.findLast(hasPlaceholder);
    const change = {
      path,
      label: inline(formatPath(path)) || "(the root)",
      type: was === undefined ? "added" : is === undefined ? "removed" : "changed",
      before: was,
      after: is,
      secret: secrecy.isSecret(field) || toJson(was) === toJson(is),
      restartRequired: load.fields.along(field.path).some((at) => isPinned(load, at.path)),
      origin: secrecy.origin(writer ? locationOf(writer).origin : originOf(field)),
    } as const;
    return [change];
  });
}

function templatesOf({ fields }: Load): Map<string, Written> {
  const found = new Map<string, Written>();
  for (const { field, isReplaced } of eachField(fields)) {
    const texts = isReplaced
      ? []
      : [
          ...deciding(field)
            .filter(hasPlaceholder)
            .map(({ value }) => String(value)),
          ...vanishingElements(field),
        ];
    if (texts.length > 0) found.set(pathId(field.path), { field, texts });
  }
  return found;
}

/** The highest piece, and those below it that count where a `${?NAME}` sets nothing. */
function deciding({ given }: Field): Stack {
  return given.slice(
    Math.max(
      0,
      given.findLastIndex((piece) => !mayVanish(piece)),
    ),
  );
}

/** A `${?NAME}` that sets nothing in a list leaves no element to compare. */
function vanishingElements({ given }: Field): string[] {
  const lists = given.filter(({ value }) => isList(value));
  const elements = lists.flatMap((list) => itemsOf([list]).flat());
  return elements.filter(mayVanish).map(({ value }) => String(value));
}

function shown({ report }: Load, field: Field): unknown {
  const value = plainValue(field.given);
  const isHidden = field.given.some(({ document }) => document.traits.hidden);
  if (value === undefined || (isOnlyReferences(value) && !isHidden)) return value;
  const hasSecretDefault = textsIn(value).flatMap(variablesIn).some(isSecretVariable);
  return isHidden || hasSecretDefault || report().secrecy.isSecret(field)
    ? REDACTED
    : report().redactor.input(value, field);
}
