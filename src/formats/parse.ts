import { andThen, attempt, type Eventually } from "../base/waiting.js";
import { decode } from "../read/decode.js";
import type { FileRecord } from "../read/record.js";
import { type Encodings, normalizeLineEnds } from "../read/text.js";
import { FileText } from "../report/file-text.js";
import { asProblem, Problem } from "../report/finding.js";
import { type Limits, pastLimit } from "../report/limits.js";
import type { Format, ParseContext, Traits } from "./format.js";
import { type Measure, measure } from "./measure.js";
import { refuseCodeFence } from "./pasted.js";
import { base64, raw } from "./text.js";

const causes = (): typeof import("./likely-cause.js") => require("./likely-cause.js");

/** What came of parsing a file. It is shared between uses and between reloads, so nothing may change `value`. */
export interface Parsed extends Measure {
  readonly value: unknown;
  readonly traits: Traits;
  readonly text: FileText | undefined;
  readonly warnings: readonly Problem[];
  readonly failure: Problem | undefined;
}

/** Measures a value that needs no parsing. */
export function parsedFrom(value: unknown, limits: Limits, traits: Traits = {}): Parsed {
  try {
    const { size, depth, dollarKeys } = measure(value, limits);
    return { value, traits, text: undefined, warnings: [], failure: undefined, size, depth, dollarKeys };
  } catch (caught) {
    return failedWith(caught, traits);
  }
}

function failedWith(caught: unknown, traits: Traits): Parsed {
  const failure = asProblem(caught);
  return { value: undefined, traits, text: undefined, warnings: [], failure, size: 0, depth: 0, dollarKeys: false };
}

/** Measures what `produce` gives, and turns a `Problem` into a failure. */
export function parsedBy(produce: () => unknown, limits: Limits): Eventually<Parsed> {
  return attempt(
    () => andThen(produce(), (value) => parsedFrom(value, limits)),
    (caught) => failedWith(caught, {}),
  );
}

export function parseFile(
  file: string,
  record: FileRecord,
  format: Format,
  encodings: Encodings,
  { limits, canWait }: Pick<ParseContext, "limits" | "canWait">,
): Eventually<Parsed> {
  const warnings: Problem[] = [];
  const context: ParseContext = {
    file,
    limits,
    canWait,
    traits: format.traits,
    warn(message, offset) {
      if (warnings.length <= limits.issues) warnings.push(new Problem("syntax", message, { offset }));
    },
  };
  let text: FileText | undefined;
  const parse = () => {
    text = new FileText(contentFor(format, record, encodings, warnings), format.locate);
    if (!format.traits.secret) refuseCodeFence(text.content);
    // A value takes a character at the least.
    const offset = text.content.length > limits.values ? format.count?.(text.content, limits.values) : undefined;
    if (offset !== undefined) throw pastLimit(limits, "values", { offset });
    return format.parse(text.content, context);
  };
  return andThen(parsedBy(parse, limits), (parsed) => {
    const failure = parsed.failure && causes().withLikelyCause(parsed.failure, text?.content ?? "");
    return { ...parsed, traits: context.traits, text, warnings, failure };
  });
}

function contentFor(format: Format, record: FileRecord, encodings: Encodings, warnings: Problem[]): string {
  if (format === base64) return Buffer.from(record.content).toString("base64");
  const { text, warning } = decode(record.content, encodings);
  if (warning) warnings.push(warning);
  return format === raw ? text : normalizeLineEnds(text);
}
