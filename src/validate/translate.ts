import { formatPath, type Key, type Path } from "../base/path.js";
import { isList } from "../merge/edits.js";
import { placeOf } from "../merge/place.js";
import type { Finding } from "../report/finding.js";
import type { Origin } from "../report/issue.js";
import { listed, nearest } from "../report/nearest.js";
import { childOf } from "../shape/shape.js";
import type { SchemaIssue } from "../shape/valibot.js";
import { placeToBlame } from "./blame.js";
import { remarkOn } from "./site.js";
import type { Slot } from "./slot.js";
import type { Slots } from "./slots.js";
import { unknownKey } from "./unknown-keys.js";

export interface Translator {
  readonly slots: Slots;
  /** Whether an issue's message is this package's, not one that the schema's author wrote. */
  isOurs(issue: SchemaIssue): boolean;
  variableFor(path: Path): string | undefined;
  mainFile(): Origin | undefined;
}

/** Turns one of valibot's issues into findings that point at the layers. */
export function translate(issue: SchemaIssue, translator: Translator, base: Path = []): Finding[] {
  const remark = remarkOn(issue);
  if (remark?.finding) return [remark.finding];
  const path = [...base, ...(issue.path ?? []).map(({ key }): Key => (typeof key === "number" ? key : String(key)))];
  const slot = translator.slots.at(path);
  const ours = translator.isOurs(issue);
  const last = issue.path?.at(-1);

  if (issue.type.startsWith("strict_") && issue.expected === "never" && last) {
    const found = allUnknownKeys(issue, slot, last.input, translator.slots);
    return ours ? found : found.map((finding) => ({ ...finding, message: issue.message, foreign: "written" }));
  }
  if (ours && issue.type === "union" && issue.issues) {
    const found = fromBranches(issue.issues, path, slot, translator);
    if (found) return found;
  }

  const finding: Finding = { code: remark?.code ?? "invalid", message: issue.message, path, ...placeToBlame(slot) };
  const fixed = [slot, slot.parent].some((at) => at?.shape.messages.includes(issue.message));
  const foreign = ours || fixed ? undefined : remark ? remark.foreign : "written";
  if (issue.input === undefined && !slot.top) return [missing(finding, slot, ours, translator)];
  if (!ours && !remark?.expectation) return [{ ...finding, foreign }];
  if (last?.origin === "key") return [{ ...finding, message: `invalid key: ${issue.message}`, ...placeOfKey(slot) }];
  if (typeof issue.input !== "symbol") return [{ ...finding, got: { value: issue.input } }];

  // A refusal: its text says what is wrong and, after a semicolon, what to do.
  const [message = "", hint] = String(issue.input.description).split("; ");
  const value = slot.top?.value;
  return [{ ...finding, ...(ours && { message, hint }), got: { value: isList(value) ? [] : value } }];
}

const placeOfKey = (slot: Slot) => (slot.top ? placeOf(slot.top, true) : {});

function missing(finding: Finding, slot: Slot, ours: boolean, translator: Translator): Finding {
  const { parent, key } = slot;
  const variable = translator.variableFor(finding.path);
  const strays = [...(parent?.fields.keys() ?? [])];
  const stray = nearest(
    String(key),
    strays.filter((name) => !parent?.shape.keys().entries.has(name)),
  );
  const advice = [
    ...(stray === undefined ? [] : [`"${stray}" may be a misspelling of it`]),
    ...(variable === undefined ? [] : [`set it in the config or with ${variable}`]),
  ];
  const foreign = ours || parent?.shape.messages.includes(finding.message) ? undefined : "written";
  // Where no layer has the parent, the config file is still the place to go.
  const origin = finding.origin.kind === "default" ? (translator.mainFile() ?? finding.origin) : finding.origin;
  return {
    ...finding,
    origin,
    message: ours ? "missing" : finding.message,
    hint: advice.join("; ") || undefined,
    foreign,
  };
}

/** valibot stops at the first. */
function allUnknownKeys(issue: SchemaIssue, first: Slot, input: unknown, slots: Slots): Finding[] {
  const parent = first.parent ?? first;
  const keys: Key[] = Array.isArray(input) ? [...input.keys()] : Object.keys(Object(input));
  const others = keys.map((key) => slots.at([...parent.path, key])).filter((slot) => !slot.shape.declared);
  const found = [...new Set([first, ...others])].flatMap((slot) => unknownKey(slot, false));
  if (found.length > 0) return found;
  return [
    {
      code: "unknown-key",
      message: issue.type === "strict_tuple" ? "unknown element" : "unknown key",
      path: first.path,
      ...placeToBlame(first),
    },
  ];
}

/** A union's own issue only lists types. Where a branch had the right type, what it objected to says more. */
function fromBranches(
  issues: readonly SchemaIssue[],
  path: Path,
  slot: Slot,
  translator: Translator,
): Finding[] | undefined {
  const telling = issues.filter((issue) => issue.path || issue.kind !== "schema" || issue.issues || remarkOn(issue));
  const found = telling.flatMap((issue) => translate(issue, translator, path));
  const kind = isList(slot.top?.value) ? "list" : "object";
  const rivals = slot.scope.view.branches(slot.shape).filter((branch) => branch.kind === kind);
  const deeper = found.filter(
    (finding) =>
      finding.path.length > path.length && typeof finding.path[path.length] === (kind === "list" ? "number" : "string"),
  );
  if (deeper.length === 0) return found.length > 0 ? found.slice(0, 1) : undefined;
  if (rivals.length < 2) return deeper;
  // A bad value under a key that only one branch has shows which branch was meant.
  const hasKey = ({ path: keys }: Finding) =>
    rivals.filter((branch) => childOf(branch, keys[path.length] ?? "").declared);
  const meant = deeper.filter((finding) => hasKey(finding).length === 1 && translator.slots.at(finding.path).top);
  if (meant.length > 0) return meant;

  const reasons = deeper.map((finding) => `${formatPath(finding.path.slice(path.length))}: ${finding.message}`);
  const message = `fits none of the schema's ${rivals.length} alternatives (${listed([...new Set(reasons)].slice(0, 6), "or")})`;
  const foreign = deeper.find((finding) => finding.foreign)?.foreign;
  return [{ code: "invalid", message, path, ...placeToBlame(slot), foreign }];
}
