// YAML or JSON that is no config, such as a stream of manifests, read by the loader's own parsers and within its limits.

import { decode, normalizeLineEnds } from "../files/encodings.js";
import { parseFile } from "../formats/parse.js";
import { rc, yaml } from "../formats/yaml/index.js";
import { UsageError } from "../model/issues/faults.js";
import { FileText } from "../model/issues/file-text.js";
import { asProblem } from "../model/issues/finding.js";
import { DEFAULT_LIMITS, pastLimit } from "../model/issues/limits.js";
import { inline } from "../model/issues/wording.js";
import type { Path } from "../model/path.js";
import { isPromise } from "../model/waiting.js";

/** A position in a file. */
export interface Spot {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface DataDocument {
  readonly value: unknown;
  /** Where the value at a path stands, or else the nearest one above it. */
  spotOf(path: Path): Spot;
  /** Whether the text at a path has no quotes, tag or `|`, so that a reader is left to guess its type. */
  isBare(path: Path): boolean;
  /** Where a position inside the text at a path stands. Only a literal block has a line for each of its own. */
  spotWithin(path: Path, line: number, column: number): Spot;
}

const TOO_MUCH = `it has more than ${DEFAULT_LIMITS.values} values or ${DEFAULT_LIMITS.nesting} levels of nesting, which are the limits`;

/** Throws a `UsageError` that names the line, and quotes nothing of it. */
export function readDocuments(text: string, file: string): DataDocument[] {
  const whole = new FileText(text);
  const limits = DEFAULT_LIMITS;
  let values = 0;
  return partsOf(text).flatMap(({ start, content }) => {
    const format = /^\s*[{[]/.test(content) ? rc : yaml;
    const parsed = parseFile(file, { content }, format, {}, { limits, canWait: false, sops: true });
    if (isPromise(parsed)) throw new TypeError("expected a format that does not wait");
    values += parsed.size;
    const failure = parsed.failure ?? (values > limits.values ? pastLimit(limits, "values") : undefined);
    const spotAt = (offset: number) => ({ file, ...whole.position(start + offset) });
    if (failure) {
      const { line, column } = spotAt(failure.where.offset ?? 0);
      const message = failure.code === "limit" ? TOO_MUCH : failure.message;
      throw new UsageError(`${inline(file)}:${line}:${column}: ${message}`);
    }
    const spanOf = (path: Path) => parsed.text?.nearest(path)?.span ?? { start: 0, end: 0 };
    const spotWithin = (path: Path, line: number, column: number) => {
      const { start: offset } = spanOf(path);
      const first = spotAt(offset);
      const isLiteral = /\|[+\-\d]*[ \t]*(?:#.*)?\n *$/.test(content.slice(Math.max(0, offset - 200), offset));
      return isLiteral ? { file, line: first.line + line - 1, column: first.column + column - 1 } : first;
    };
    const isBare = (path: Path) => {
      const { start: offset } = spanOf(path);
      const before = content.slice(Math.max(0, offset - 200), offset);
      return !/["']/.test(content.charAt(offset)) && !/(?:["']|!!str|[|>][+\-\d]*)\s*$/.test(before);
    };
    const { value } = parsed;
    return value === undefined || value === null
      ? []
      : { value, spotOf: (path: Path) => spotAt(spanOf(path).start), isBare, spotWithin };
  });
}

/** A marker at the start of a line ends a document, whatever stands around it. */
function partsOf(text: string): { start: number; content: string }[] {
  const parts: { start: number; content: string }[] = [];
  let start = 0;
  for (const { 0: marker, index } of text.matchAll(/^(?:---|\.\.\.)(?=\s|$)/gm)) {
    parts.push({ start, content: text.slice(start, index) });
    start = index + marker.length;
  }
  return [...parts, { start, content: text.slice(start) }];
}

/** A file's bytes as text with LF line ends. Throws a `UsageError` if they are too many, or are no text. */
export function readText(bytes: Uint8Array, file: string): string {
  if (bytes.length > DEFAULT_LIMITS.fileBytes)
    throw new UsageError(
      `${inline(file)} has more than ${DEFAULT_LIMITS.fileBytes} bytes, which is the limit for one file`,
    );
  try {
    return normalizeLineEnds(decode(bytes, {}).text);
  } catch (caught) {
    throw new UsageError(`${inline(file)} ${asProblem(caught).message}`);
  }
}
