import type { Encodings } from "../files/bytes.js";
import { decode, normalizeLineEnds } from "../files/encodings.js";
import type { FileRecord } from "../files/record.js";
import { FileText } from "../model/issues/file-text.js";
import { asProblem, Problem } from "../model/issues/finding.js";
import type { Limits } from "../model/issues/issue.js";
import { pastLimit } from "../model/issues/limits.js";
import type { Traits } from "../model/merge/piece.js";
import { andThen, attempt, type Eventually } from "../model/waiting.js";
import { type Format, type ParseContext, refuseCodeFence } from "./format.js";
import { type Measure, measure } from "./measure.js";
import { sopsTypeOf } from "./sops/detect.js";
import { base64, raw } from "./text.js";

/** What came of parsing a file. It is shared between uses and between reloads, so nothing may change `value`. */
export interface Parsed extends Measure {
  readonly value: unknown;
  readonly traits: Traits;
  readonly text: FileText | undefined;
  readonly warnings: readonly Problem[];
  readonly failure: Problem | undefined;
  /** Offline, nothing is known of a file that was encrypted whole, not even its keys. */
  readonly isUnknown?: boolean;
}

/** Measures a value that needs no parsing. */
export function parsedFrom(value: unknown, limits: Limits, traits: Traits = {}): Parsed {
  try {
    const { size, depth, dollarKeys, gap } = measure(value, limits);
    const moves = `element ${gap?.at(-1)} is undefined and sets nothing, so the later elements move up; write null to keep their places, or filter the list`;
    const warnings = gap ? [new Problem("invalid", moves, { at: gap.slice(0, -1) })] : [];
    return { value, traits, text: undefined, warnings, failure: undefined, size, depth, dollarKeys };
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
  record: Pick<FileRecord, "content">,
  format: Format,
  encodings: Encodings,
  { limits, canWait, sops }: Pick<ParseContext, "limits" | "canWait"> & { readonly sops: boolean },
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
    const content = text?.content ?? "";
    const explained = (problem: Problem) =>
      !sops && sopsTypeOf(content, file)
        ? new Problem(problem.code, `${problem.message} (${NEEDS_SOPS})`, problem.where)
        : problem;
    const failure = parsed.failure && explained(withLikelyCause(parsed.failure, content));
    if (warnings[0]) warnings[0] = explained(warnings[0]);
    return { ...parsed, traits: context.traits, text, warnings: [...warnings, ...parsed.warnings], failure };
  });
}

function contentFor(
  format: Format,
  record: Pick<FileRecord, "content">,
  encodings: Encodings,
  warnings: Problem[],
): string {
  if (format === base64) return Buffer.from(record.content).toString("base64");
  const { text, warning } = decode(record.content, encodings);
  if (warning) warnings.push(warning);
  return format === raw ? text : normalizeLineEnds(text);
}

const NEEDS_SOPS = "SOPS has encrypted this file; set the option sops: true, or pass --sops";

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/[\u00a0\u202f]/, "has a no-break space: replace it with a plain one"],
  [/[\u200b\ufeff]/, "has an invisible zero-width character: remove it"],
  [/[\u2018\u2019\u201c\u201d]/, "has curly quotes: use straight ones"],
  [/^\s*```/, "is a Markdown code fence: remove it"],
  [/^(?:<{7}|={7}|>{7})/, "is a merge conflict marker"],
];

/** Adds the likely cause to a syntax error near something that is hard to see. A parser may only notice a line later. */
function withLikelyCause(problem: Problem, text: string): Problem {
  const { offset } = problem.where;
  if (problem.code !== "syntax" || offset === undefined || /^\s*```/.test(text)) return problem;
  const end = text.indexOf("\n", offset);
  const lines = text.slice(0, end === -1 ? undefined : end).split("\n");
  const above = lines.slice(0, -1).findLastIndex((line) => line !== "");
  for (const index of [lines.length - 1, above]) {
    const cause = CAUSES.find(([sign]) => sign.test(lines[index] ?? ""))?.[1];
    if (cause) return new Problem("syntax", `${problem.message} (line ${index + 1} ${cause})`, problem.where);
  }
  return problem;
}
