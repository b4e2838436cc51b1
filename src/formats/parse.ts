import { decode, type Encodings, normalizeLineEnds } from "../read/decode.js";
import type { FileRecord } from "../read/record.js";
import { asProblem, Problem } from "../report/finding.js";
import type { Limits } from "../report/limits.js";
import { FileText } from "../report/text.js";
import type { Format, ParseContext, Traits } from "./format.js";
import { type Measure, measure } from "./measure.js";
import { refuseCodeFence, withLikelyCause } from "./pasted.js";
import { base64, raw } from "./text.js";

/** What came of parsing a file. It is shared between uses and between reloads, so nothing may change `value`. */
export interface Parsed extends Measure {
  readonly value: unknown;
  readonly traits: Traits;
  readonly text: FileText | undefined;
  readonly warnings: readonly Problem[];
  readonly failure: Problem | undefined;
}

const NOTHING: Measure = { size: 0, depth: 0, dollarKeys: false };

/** Measures what `produce` gives, and turns a `Problem` into a failure. */
export function parsedBy(
  produce: () => unknown,
  limits: Limits,
  context: { readonly traits: Traits } = { traits: {} },
  text?: FileText,
  warnings: readonly Problem[] = [],
): Parsed {
  let value: unknown;
  let failure: Problem | undefined;
  let measured = NOTHING;
  try {
    const produced = produce();
    measured = measure(produced, limits);
    value = produced;
  } catch (caught) {
    failure = withLikelyCause(asProblem(caught), text?.content ?? "");
  }
  const { size, depth, dollarKeys } = measured;
  return { value, traits: context.traits, text, warnings, failure, size, depth, dollarKeys };
}

export function parseFile(
  file: string,
  record: FileRecord,
  format: Format,
  encodings: Encodings,
  limits: Limits,
): Parsed {
  const warnings: Problem[] = [];
  let content: string;
  try {
    content = contentFor(format, record, encodings, warnings);
  } catch (caught) {
    return { ...parsedBy(() => undefined, limits), failure: asProblem(caught) };
  }
  const context: ParseContext = {
    file,
    limits,
    traits: format.traits,
    warn: (message, offset) => warnings.push(new Problem("syntax", message, { offset })),
  };
  const parse = () => {
    if (!format.traits.secret) refuseCodeFence(content);
    return format.parse(content, context);
  };
  return parsedBy(parse, limits, context, new FileText(content, format.locate), warnings);
}

function contentFor(format: Format, record: FileRecord, encodings: Encodings, warnings: Problem[]): string {
  if (format === base64) return Buffer.from(record.content).toString("base64");
  const { text, warning } = decode(record.content, encodings);
  if (warning) warnings.push(warning);
  return format === raw ? text : normalizeLineEnds(text);
}
