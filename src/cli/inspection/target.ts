// Where `inlay set` has to write, and what.

import { isDeepStrictEqual } from "node:util";
import { decode } from "../../files/encodings.js";
import { isJson, parseJson } from "../../formats/json/index.js";
import { stemsOf } from "../../layers/search/roots.js";
import type { Load } from "../../load/result.js";
import type { Span } from "../../model/issues/file-text.js";
import { shortPath } from "../../model/issues/wording.js";
import { CLEAR, Elements, isList } from "../../model/merge/edits.js";
import { locationOf } from "../../model/merge/locate.js";
import { collectRoot, type Document, type Piece } from "../../model/merge/piece.js";
import { isSingle, plainValue, type Stack } from "../../model/merge/stack.js";
import type { Key } from "../../model/path.js";
import { type Path, pathFromRoot } from "../../model/path.js";
import { typeOf } from "../../model/shape/infer.js";
import { keyFor } from "../../model/shape/shape.js";
import { isTable, mapValues } from "../../model/value.js";
import { openAndBuild } from "../../resolve/input/build.js";
import { isStringable } from "../../resolve/input/convert.js";
import type { Field } from "../../resolve/input/field.js";
import { Refusal } from "./faults.js";
import { writtenPiece } from "./outline.js";
import { toJsonLine } from "./serialize.js";

/** A spot in a file, which need not exist yet. */
export interface Target {
  readonly file: string;
  /** A built-in format's name, or `module` or `custom`. */
  readonly format: string;
  /** The keys that lead to the value in that file, as it spells them. */
  readonly keys: Path;
  /** The file has that value now. */
  readonly isSet: boolean;
  /** `${` and directive keys would run there, so they have to be escaped. */
  readonly interpolates: boolean;
  /** The file's `--input-type`, if SOPS has encrypted it. */
  readonly sops: string | undefined;
  /** The spans of a text in the file's format. */
  locate(text: string): Span | undefined;
  /** The file's bytes as text, with its own line ends. */
  decode(bytes: Uint8Array): { readonly text: string; readonly encoding?: string };
}

/** The highest file that has the value, or else the highest that has the nearest object or list above it. */
export function targetFor(load: Load, path: Path, isOwn: (file: string) => boolean): Target | undefined {
  const along = load.fields.along(path);
  const keys = along.flatMap(({ key }) => key ?? []);
  const isInOwnFile = ({ document }: Piece) => document.origin.kind === "file" && isOwn(document.origin.file ?? "");
  for (const field of along.toReversed()) {
    const rest = keys.slice(field.depth);
    const fits = (piece: Piece) =>
      rest.length === 0 ? piece.value !== CLEAR : !piece.document.anchor && (!isSingle(piece) || piece.value === null);
    // A merged list has no position of its own, so the layers are asked as they are written.
    const pieces = field.stack.some(({ value }) => value instanceof Elements) ? field.given : field.stack;
    const piece = pieces.findLast((one) => isInOwnFile(one) && fits(one));
    if (!piece) continue;
    const written = rest.length === 0 ? writtenPiece(piece) : piece;
    if (!written) {
      const { file = "", line } = locationOf(piece).origin;
      throw new Refusal(
        `this value is a part of the text at ${shortPath(file, load.settings.cwd)}:${line}, so set all of that instead`,
      );
    }
    return targetIn(written.document, [...pathFromRoot(written), ...rest], rest.length === 0, load);
  }
  // A file that is empty has no pieces.
  const empty = load.layers.findLast(
    ({ document: { role, traits, origin } }) => (role === "config" || traits.sops) && isOwn(origin.file ?? ""),
  );
  return empty && targetIn(empty.document, keys, false, load);
}

export function overlayTarget(load: Load, overlay: string, path: Path): Target {
  const { roots, settings } = load;
  const main = roots.findLast((root) => !root.overlay);
  const { formats } = settings;
  const [stem] = stemsOf(main ? [main] : roots, settings);
  const own = main && !main.key ? formats.extensionOf(main.file) : "";
  const extension = /^\.(?:json[c5]?|ya?ml|toml|ini)$/i.test(own) ? own : ".yaml";
  const traits = { format: extension.slice(1).toLowerCase() };
  const document = {
    origin: { kind: "file", file: `${stem}.${overlay}${extension}` },
    folder: "",
    traits,
    role: "config",
  } as const;
  return targetIn(
    document,
    load.fields.along(path).flatMap(({ key }) => key ?? []),
    false,
    load,
  );
}

function targetIn(
  { origin, traits, prefix = [], role, text }: Document,
  keys: Path,
  isSet: boolean,
  { settings }: Load,
): Target {
  const { formats, interpolate, encoding } = settings;
  const name = traits.format ?? "module";
  const isJson = /^\s*[{/]/.test(text?.content ?? "");
  const format =
    name === "rc" ? (isJson ? "json" : "yaml") : ({ yml: "yaml", jsonc: "json", dotenv: "env" }[name] ?? name);
  return {
    file: origin.file ?? "",
    format,
    keys: [...prefix, ...keys],
    isSet,
    interpolates: interpolate && role === "config",
    sops: traits.sops,
    locate: (content) => Object(formats.named(format)).locate?.(content),
    decode: (bytes) => decode(bytes, { fallback: encoding }),
  };
}

/** As for a variable. What does not fit stays text, and the load of the edited file then says why. */
export async function typedAt({ fields, settings }: Load, path: Path, text: string): Promise<unknown> {
  const field = fields.at(path);
  const declared = (field.union ?? field).shape;
  const current = plainValue(field.stack.filter((piece) => !piece.document.traits.textual));
  const shape = declared.kind === "any" && current !== undefined ? typeOf(current) : { ...declared, defaults: [] };
  const isJsonText = /^\s*[{[]/.test(text) && isJson(text, settings.limits);
  const takesParts = settings.view
    .branches(shape)
    .some(({ kind }) => kind === "object" || kind === "list" || kind === "any");
  // JSON is written as it is given, with no defaults filled in.
  if (isJsonText && takesParts) return parseJson(text, settings.limits);
  if (shape.fromFile) return text;
  const document = {
    origin: { kind: "override" },
    folder: settings.cwd,
    traits: { data: true },
    role: "other",
  } as const;
  const { built } = await openAndBuild(field.parent, field.key, shape, collectRoot(document, text), fields.walk);
  const isPlain = (value: unknown) => value === null || typeof value === "string" || isStringable(value);
  const input = built.input instanceof Set ? [...built.input] : built.input;
  return isPlain(input) || (Array.isArray(input) && input.every(isPlain)) ? input : text;
}

export function realPathOf({ fields }: Load, path: Path): Path {
  const above: Key[] = [];
  for (const key of path) {
    const { shape, top } = fields.at(above);
    const holder = fields.view.overlay(shape);
    const isIndex = /^\d+$/.test(String(key)) && (top ? isList(top.value) : holder.kind === "list");
    above.push(isIndex ? Number(key) : keyFor(holder, String(key)));
  }
  return above;
}

export function isWrittenAs({ fields }: Load, [...path]: Path, file: string, value: unknown): boolean {
  // Formats with no types hold any value as text, and a file's own `$${` is the `${` that was asked for.
  const asTexts = (one: unknown): unknown =>
    Array.isArray(one)
      ? one.map(asTexts)
      : isTable(one)
        ? mapValues(one, asTexts)
        : String(one).replaceAll("$${", "${");
  const isSame = (stack: Stack) => {
    const given = plainValue(stack);
    return (
      isDeepStrictEqual(asTexts(given), asTexts(value)) ||
      given === toJsonLine(value) ||
      (isTable(value) && isTable(given))
    );
  };
  // The path may be inside a list or a section that a higher layer replaces, so the file's own pieces are followed.
  const gives = (field: Field, rest: Path): boolean => {
    const [key, ...below] = rest;
    const own = field.given.filter(({ document }) => document.origin.file === file);
    if (key === undefined) return own.some((piece) => isSame([piece]));
    const replaced = field.given.filter((piece) => !isSingle(piece) && !field.live.includes(piece));
    return [field, ...replaced.map((piece) => fields.apart(field, [piece]))].some((one) =>
      gives(fields.child(one, key), below),
    );
  };
  return gives(fields.root, path);
}
