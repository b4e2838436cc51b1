// The new text of the file, and what the edit throws away.

import type { Target } from "../../inspection/index.js";
import { referencesIn } from "../../inspection/index.js";
import { escaped } from "../../model/escapes.js";
import { Refusal } from "../../model/issues/faults.js";
import type { Span } from "../../model/issues/file-text.js";
import { FileText } from "../../model/issues/file-text.js";
import { inline, listed, REDACTED } from "../../model/issues/wording.js";
import { formatPath, valueAt } from "../../model/path.js";
import { Spelled, toJsonLine, unspelled } from "../../model/serialize.js";
import { isContainer, isTable, keysOf } from "../../model/value.js";
import type { Edited } from "./file.js";
import { editFile } from "./file.js";
import type { Plan } from "./plan.js";
import type { EditRequest } from "./request.js";
import { isOnlyEntry } from "./yaml.js";

export interface Draft extends Edited {
  /** The value that was asked for, in the schema's type. `undefined` for `unset`. */
  readonly value: unknown;
  /** The target, or for `unset` the highest section above it that would be left empty. */
  readonly target: Target;
  /** It was written unescaped, and has a `${…}` in it. */
  readonly isReference: boolean;
  readonly warnings: readonly string[];
}

export async function draftOf(plan: Plan, { text, flags }: EditRequest): Promise<Draft> {
  const { main, path, bytes = Buffer.alloc(0) } = plan;
  refuseForSops(plan.target, bytes);
  const before = plan.target.bodyOf(plan.target.decode(bytes).text.replace(/\r+\n?/g, "\n"));
  const held = plan.target.parse(before);
  if (text === undefined) {
    const target = withEmptySections(plan, before, held);
    return { ...editFile(bytes, target, undefined), value: undefined, target, isReference: false, warnings: [] };
  }

  const { target } = plan;
  if (text === "" && target.isVariable)
    throw new Refusal(
      `a variable sets ${plan.key} there, and an empty variable counts as unset; to remove it, use inlay unset`,
    );
  const isReference = flags.raw === true && referencesIn(text).length > 0;
  if (isReference && !target.takesReferences)
    throw new Refusal("a ${…} in it would stay text, so --raw cannot write a reference there");
  const typed = isReference && !/^\s*[{[]/.test(text) ? text : await main.inspection.typed(path, text);
  // In a format with no types, the user's own text is the spelling of any value.
  const isTextual = target.format === "ini" || target.format === "env";
  const value =
    isTextual && !isContainer(typed) && typeof typed !== "string" ? new Spelled(unspelled(typed), text) : typed;
  const edited = editFile(bytes, target, target.interpolates && !flags.raw && !target.sops ? escaped(value) : value);
  const warnings = [
    ...replacedValue(plan, held, value),
    ...lostComments(before, target.bodyOf(edited.text), target, held),
  ];
  return { ...edited, value, target, isReference, warnings };
}

function refuseForSops({ sops, keys }: Target, bytes: Buffer): void {
  // `sops set` would say that all is well, and change nothing.
  if (sops === "binary") throw new Refusal("SOPS has encrypted it whole, so only sops edit can change it");
  if (sops && keys.some((key) => typeof key === "number") && /- ENC\[.*type:comment\]/.test(String(bytes)))
    throw new Refusal("a list in it has comments, which sops counts as elements; use sops edit");
}

/** An empty section would switch an optional one on. It stays only where the schema needs it and no other file has it. */
function withEmptySections({ main: { inspection }, path, oldPath, target }: Plan, text: string, held: unknown): Target {
  let { keys } = target;
  let inConfig = oldPath ?? path;
  while (keys.length > target.depth + 1 && inConfig.length > 1) {
    const section = valueAt(held, keys.slice(0, -1));
    const [name] = keys.slice(-2);
    const above = inConfig.slice(0, -1);
    const isElsewhere = inspection.filesAt(above).some((file) => file !== target.file);
    const isPlainSection = isTable(section) && typeof name === "string" && !name.startsWith("$");
    const isLastKey = target.format === "yaml" ? isOnlyEntry(text, keys) : keysOf(section).length <= 1;
    if (!isPlainSection || !isLastKey || (inspection.keyAt(above).isRequired && !isElsewhere)) break;
    keys = keys.slice(0, -1);
    inConfig = above;
  }
  return { ...target, keys };
}

/** A section that takes the place of a single value throws that away, and so does the reverse. */
function replacedValue({ main: { inspection }, path, target }: Plan, held: unknown, value: unknown): string[] {
  const { keys, file } = target;
  const isSingle = (one: unknown) => one !== undefined && one !== null && !isContainer(one);
  const depth = keys.findIndex((_, at) => isSingle(valueAt(held, keys.slice(0, at + 1))));
  const old = valueAt(held, keys);
  const isAbove = depth !== -1 && depth < keys.length - 1;
  const changesKind = isTable(value)
    ? isSingle(old)
    : !isContainer(value) && isContainer(old) && keysOf(old).length > 0;
  if (!isAbove && !changesKind) return [];
  const at = isAbove ? path.slice(0, path.length - (keys.length - 1 - depth)) : path;
  const found = inspection.explain(at);
  const own = [found, ...(found?.overridden ?? [])].find((one) => one?.origin.file === file);
  const was = own === undefined || own.value === REDACTED || target.sops ? REDACTED : toJsonLine(own.value);
  return [`this replaces all of ${inline(formatPath(inspection.shownPath(at)))}, which was ${was}`];
}

/** A comment may hold a secret, so only its line is named. */
function lostComments(before: string, after: string, target: Target, held: unknown): string[] {
  // A single value is changed in its place, and SOPS has encrypted the comments.
  if (target.sops || !isContainer(valueAt(held, target.keys))) return [];
  const kept = commentsIn(after, target).map(({ text }) => text);
  const lost = commentsIn(before, target).filter(({ text }) => {
    const at = kept.indexOf(text);
    if (at !== -1) kept.splice(at, 1);
    return at === -1;
  });
  if (lost.length === 0) return [];
  const lines = listed(
    lost.map(({ line }) => String(line)),
    "and",
  );
  return [
    lost.length === 1
      ? `the comment on line ${lines} goes with its entry`
      : `the comments on lines ${lines} go with their entries`,
  ];
}

function commentsIn(text: string, { locate, format }: Target): { text: string; line: number }[] {
  const sign = format.startsWith("json")
    ? /\/\/.*|\/\*[\s\S]*?\*\//g
    : format === "ini"
      ? /(?<=^|\s)[#;].*/gm
      : /(?<=^|\s)#.*/gm;
  const found = [...text.matchAll(sign)];
  const values: Span[] = [];
  const visit = (span: Span): void => {
    if (!span.children) values.push(span);
    for (const child of span.children?.values() ?? []) visit(child);
  };
  const root = found.length > 0 ? locate(text) : undefined;
  if (root) visit(root);
  const inValue = new Uint8Array(text.length);
  for (const { start, end } of values) inValue.fill(1, start, end);
  const positions = new FileText(text);
  return found
    .filter(({ index }) => !inValue[index])
    .map(({ 0: comment, index }) => ({ text: comment.trim(), line: positions.position(index).line }));
}
