// A text from the command line, as the value that is to be written.

import { isJson, json, parseJson } from "../formats/json/index.js";
import type { Load } from "../load/result.js";
import { escaped } from "../model/escapes.js";
import type { Span } from "../model/issues/file-text.js";
import { collectRoot, hasPlaceholder } from "../model/merge/piece.js";
import { isSingle, plainValue } from "../model/merge/stack.js";
import type { Key, Path } from "../model/path.js";
import { Spelled, toJsonLine } from "../model/serialize.js";
import { typeOf } from "../model/shape/infer.js";
import { asText, isContainer, isTable, mapValues, own } from "../model/value.js";
import { openAndBuild } from "../resolve/input/build.js";
import { isStringable } from "../resolve/input/convert.js";
import type { Field } from "../resolve/input/field.js";

/**
 * In the type that the schema wants, as for a variable. What does not fit stays text, and the load of the edited file
 * then says why. A number that was typed in another way than it prints keeps its spelling.
 */
export async function typedAt({ fields, settings }: Load, path: Path, text: string): Promise<unknown> {
  const field = fields.at(path);
  const declared = (field.union ?? field).shape;
  // With no schema, a value has the type of the one that it replaces, and a new element that of the one before it.
  const isNewElement = field.stack.length === 0 && typeof field.key === "number" && field.key > 0;
  const like = isNewElement ? fields.at([...path.slice(0, -1), Number(field.key) - 1]) : field;
  const current = plainValue(like.stack.filter(({ document: { traits } }) => !traits.textual && !traits.lines));
  const hasType = current !== undefined && current !== null && !like.given.some(hasPlaceholder);
  const shape = declared.kind === "any" && hasType ? typeOf(current) : { ...declared, defaults: [] };
  const takesParts = settings.view
    .branches(shape)
    .some(({ kind }) => kind === "object" || kind === "list" || kind === "any");
  // JSON is written as it is given, with no defaults filled in.
  if (takesParts && /^\s*[{[]/.test(text) && isJson(text, settings.limits))
    return withSpellings(parseJson(text, settings.limits), json.locate?.(text), text);
  if (shape.fromFile) return text;
  if (shape.kind === "any") return losslessJson(text);

  const document = {
    origin: { kind: "override" },
    folder: settings.cwd,
    traits: { data: true },
    role: "other",
  } as const;
  const { built } = await openAndBuild(field.parent, field.key, shape, collectRoot(document, text), fields.walk);
  const isPlain = (value: unknown) => value === null || typeof value === "string" || isStringable(value);
  const input = built.input instanceof Set ? [...built.input] : built.input;
  if (Array.isArray(input)) return input.every(isPlain) ? input : text;
  return isPlain(input) ? spelled(input, text.trim()) : text;
}

/** `false` and `3` are a boolean and a number. `007` and `1.10` are text, since a number would print otherwise. */
function losslessJson(text: string): unknown {
  if (text === "null") return null;
  if (text === "true" || text === "false") return text === "true";
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

const spelled = (value: unknown, text: string) =>
  typeof value === "number" && String(value) !== text ? new Spelled(value, text) : value;

function withSpellings(value: unknown, span: Span | undefined, text: string): unknown {
  const below = (child: unknown, key: Key) => withSpellings(child, span?.children?.get(key), text);
  if (Array.isArray(value)) return value.map(below);
  if (isTable(value)) return mapValues(value, below);
  return span ? spelled(value, text.slice(span.start, span.end)) : value;
}

/** Whether a file gives this value at a path, whatever a higher layer does. */
export function isWrittenAs({ fields }: Load, path: Path, file: string, value: unknown): boolean {
  // The path may be inside a list or a section that a higher layer replaces, so the file's own pieces are followed.
  const gives = (field: Field, [key, ...below]: Path): boolean => {
    if (key === undefined)
      return field.given.some((piece) => piece.document.origin.file === file && standsFor(plainValue([piece]), value));
    const replaced = field.given.filter((piece) => !isSingle(piece) && !field.live.includes(piece));
    const holders = [field, ...replaced.map((piece) => fields.apart(field, [piece]))];
    return holders.some((holder) => gives(fields.child(holder, key), below));
  };
  return gives(fields.root, path);
}

/** Formats with no types hold any value as text, and a file's own `$${` is the `${` that was asked for. */
export function standsFor(given: unknown, wanted: unknown): boolean {
  if (wanted instanceof Spelled) return given === wanted.text || standsFor(given, wanted.value);
  if (isTable(wanted) && isTable(given))
    return Object.entries(wanted).every(([key, child]) => key.startsWith("$") || standsFor(own(given, key), child));
  if (!isContainer(wanted)) return asText(given)?.replaceAll("$${", "${") === String(wanted).replaceAll("$${", "${");
  if (given === toJsonLine(wanted) || given === toJsonLine(escaped(wanted))) return true;
  const items = typeof given === "string" ? given.trim().split("\n") : given;
  return (
    Array.isArray(wanted) &&
    Array.isArray(items) &&
    items.length === wanted.length &&
    wanted.every((item, at) => standsFor(items[at], item))
  );
}
