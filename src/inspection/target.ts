// Where `inlay set` has to write.

import { encode } from "../files/encode.js";
import { decode } from "../files/encodings.js";
import { parseQuietly } from "../formats/format.js";
import { MODULE } from "../formats/registry.js";
import { withoutSopsSection } from "../formats/sops/detect.js";
import { jsonOrYaml } from "../formats/yaml/index.js";
import { stemsOf } from "../layers/search/roots.js";
import type { Load } from "../load/result.js";
import { Refusal } from "../model/issues/faults.js";
import type { Span } from "../model/issues/file-text.js";
import { asProblem } from "../model/issues/finding.js";
import { shortPath } from "../model/issues/wording.js";
import { CLEAR, Elements } from "../model/merge/edits.js";
import { locationOf } from "../model/merge/locate.js";
import type { Document, Piece, SopsType } from "../model/merge/piece.js";
import { collectRoot } from "../model/merge/piece.js";
import { isSingle, plainValue, stackAt } from "../model/merge/stack.js";
import type { Path } from "../model/path.js";
import { pathFromRoot, startsWith } from "../model/path.js";
import type { Field } from "../resolve/input/field.js";
import { writtenPiece } from "./outline.js";
import { usesIn } from "./uses.js";

/** A spot in a file, which need not exist yet. */
export interface Target {
  readonly file: string;
  /** A built-in format's name, or `module` or `custom`. */
  readonly format: string;
  /** The keys that lead to the value in that file, as it spells them. */
  readonly keys: Path;
  /** How many of those lead to the part of the file that the config reads, which stays even if it is empty. */
  readonly depth: number;
  /** The file has that value now. */
  readonly isSet: boolean;
  /** What has to be written first: the id of each element of a `mergeBy` list that the file lacks. */
  readonly ids: readonly { readonly keys: Path; readonly value: unknown }[];
  /** `${` and directive keys would run there, so they have to be escaped. */
  readonly interpolates: boolean;
  /** A `${NAME}` that is written there is filled in. */
  readonly takesReferences: boolean;
  /** The file is a `.env` file whose lines are variables. */
  readonly isVariable: boolean;
  readonly sops: SopsType | undefined;
  /** The spans of a text in the file's format. */
  locate(text: string): Span | undefined;
  /** The value of a text in the file's format, or `undefined` if that cannot be parsed. */
  parse(text: string): unknown;
  /** The file's bytes as text, with its own line ends, and a way to encode more text like it. */
  decode(bytes: Buffer): { readonly text: string; encode(text: string): Buffer };
  /** A text of the file, less a section that only SOPS can read. */
  bodyOf(text: string): string;
}

type IsOwn = (file: string) => boolean;

/** The highest file that has the value, or else the highest that has the nearest object or list above it. */
export function targetFor(load: Load, path: Path, isOwn: IsOwn): Target | undefined {
  const along = load.fields.along(path);
  for (const field of along.toReversed()) {
    const isAtValue = field.depth === path.length;
    const fits = (piece: Piece) =>
      isAtValue ? piece.value !== CLEAR : !piece.document.anchor && (!isSingle(piece) || piece.value === null);
    // A merged list has no position of its own, so the layers are asked as they are written.
    const pieces = field.stack.some(({ value }) => value instanceof Elements) ? field.given : field.stack;
    const piece = pieces.findLast((one) => isIn(one.document, isOwn) && fits(one));
    if (!piece) continue;
    if (isAtValue) return targetOfPiece(piece, load);
    return targetBelow(piece.document, pathFromRoot(piece), piece.value, along.slice(field.depth), load);
  }
  // A file that is empty has no pieces.
  const empty = documentsOf(load).findLast(
    ({ document, at }) =>
      isIn(document, isOwn) && (document.role === "config" || document.traits.sops) && startsWith(path, at),
  );
  return empty && targetBelow(empty.document, empty.under, undefined, along.slice(empty.at.length), load);
}

const isIn = ({ origin }: Document, isOwn: IsOwn) => origin.kind === "file" && isOwn(origin.file ?? "");

/** The includes, and after them the layers, so that the last that fits is the most general. */
function documentsOf(load: Load): { document: Document; at: Path; under: Path }[] {
  const included = usesIn(load).filter(({ at }) => at.length > 0);
  return [
    ...included.flatMap(({ document, at, under }) => (document ? { document, at, under } : [])),
    ...load.layers.map(({ document }) => ({ document, at: [], under: [] })),
  ];
}

/** The spot at which a file has a key under its path from before a `movedFrom`. */
export function targetAtOldPath(load: Load, path: Path, isOwn: IsOwn): Target | undefined {
  const unmoved = load.layers.flatMap(({ expanded }) =>
    expanded ? collectRoot(expanded.document, expanded.value) : [],
  );
  const piece = stackAt(unmoved, path).findLast(({ document }) => isIn(document, isOwn));
  return piece && targetOfPiece(piece, load);
}

/** A spot in an overlay that does not exist yet. */
export function overlayTarget(load: Load, overlay: string, path: Path): Target {
  const { roots, settings } = load;
  const main = roots.findLast((root) => !root.overlay);
  const [stem] = stemsOf(main ? [main] : roots, settings);
  const own = main && !main.key ? settings.formats.extensionOf(main.file) : "";
  const extension = /^\.(?:json[c5]?|ya?ml|toml|ini)$/i.test(own) ? own : ".yaml";
  const document = {
    origin: { kind: "file", file: `${stem}.${overlay}${extension}` },
    folder: "",
    traits: { format: extension.slice(1).toLowerCase() },
    role: "config",
  } as const;
  return targetBelow(document, [], undefined, load.fields.along(path), load);
}

function targetOfPiece(piece: Piece, load: Load): Target {
  const written = writtenPiece(piece);
  if (written) return { ...targetIn(written.document, pathFromRoot(written), load), isSet: true };
  const { file = "", line } = locationOf(piece).origin;
  throw new Refusal(
    `this value is a part of the text at ${shortPath(file, load.settings.cwd)}:${line}, so set all of that instead`,
  );
}

/** A new spot below `held`, which a document has at `above`. `fields` lead from there to the value. */
function targetBelow(document: Document, above: Path, held: unknown, fields: readonly Field[], load: Load): Target {
  const keys = [...above];
  const ids: Target["ids"][number][] = [];
  for (const field of fields.slice(1)) {
    const mergeBy = typeof field.key === "number" ? field.parent?.shape.marks.mergeBy : undefined;
    if (mergeBy === undefined) {
      keys.push(field.key ?? "");
      continue;
    }
    // The file has only the elements that it changes, so this one goes at the end of its own list.
    keys.push(field === fields[1] && Array.isArray(held) ? held.length : 0);
    const value = plainValue(load.fields.child(field, mergeBy).given);
    if (value !== undefined) ids.push({ keys: [...(document.prefix ?? []), ...keys, mergeBy], value });
  }
  return { ...targetIn(document, keys, load), ids };
}

/** The one name of a document's format: `yaml` for `.yml`, and what a file with no extension turns out to be. */
export function formatOf({ traits, text }: Pick<Document, "traits" | "text">): string {
  const name = traits.format ?? "module";
  if (name === "rc") return jsonOrYaml(text?.content ?? "");
  return { yml: "yaml", jsonc: "json", dotenv: "env" }[name] ?? name;
}

function targetIn(document: Document, keys: Path, { settings, fields }: Load): Target {
  const { origin, traits, prefix = [], role, from } = document;
  const format = formatOf(document);
  const named = settings.formats.named(format);
  const parser = named === MODULE ? undefined : named;
  const isVariable = fields.walk.includer.environment.groups.some(
    ({ root }) => root?.document.origin.file === origin.file,
  );
  const interpolates = settings.interpolate && role === "config";
  return {
    file: origin.file ?? "",
    format,
    keys: [...prefix, ...keys],
    depth: prefix.length + (from?.picked ?? 0),
    isSet: false,
    ids: [],
    interpolates,
    takesReferences: !traits.sops && (interpolates || (isVariable && settings.dotenv?.expand === true)),
    isVariable,
    sops: traits.sops,
    locate: (text) => parser?.locate?.(text),
    parse(text) {
      try {
        return parser && parseQuietly(parser, text);
      } catch (caught) {
        return void asProblem(caught);
      }
    },
    decode(bytes) {
      const { text, encoding = "utf-8" } = decode(bytes, { fallback: settings.encoding });
      return { text, encode: (more) => encode(more, encoding, bytes) };
    },
    bodyOf: (text) => withoutSopsSection(text, traits.sops),
  };
}
