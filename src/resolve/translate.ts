import { type Names, namesFor } from "../layers/variables/names.js";
import type { Finding } from "../model/issues/finding.js";
import type { Origin } from "../model/issues/issue.js";
import { spellerFor } from "../model/issues/nearest.js";
import { listed } from "../model/issues/wording.js";
import { isList } from "../model/merge/edits.js";
import { locationOf } from "../model/merge/locate.js";
import { includeOf } from "../model/merge/piece.js";
import { formatPath, type Path, pathId } from "../model/path.js";
import type { SchemaIssue } from "../model/shape/adapter.js";
import { childOf } from "../model/shape/shape.js";
import { cached, isNewIn, once } from "../model/value.js";
import { hintForThrown, locationToBlame, pieceToBlame } from "./blame.js";
import type { Field } from "./input/field.js";
import { reasonOf } from "./input/refusal.js";
import { unknownKey } from "./input/unknown-keys.js";
import type { FieldTree } from "./tree.js";

/** Turns a schema's issues into findings that point at the layers. One serves one run. */
export class Translator {
  /** The objects whose unknown keys have all been listed. */
  readonly #listed = new Set<string>();
  readonly #strays = new Map<Field, (typed: string) => string | undefined>();

  readonly #names: () => Names;
  private readonly most: number;

  /** `main` is the lowest config file. */
  constructor(
    private readonly fields: FieldTree,
    private readonly main: Origin | undefined,
  ) {
    const { loading, stack } = fields.walk;
    this.#names = once(() => namesFor(stack, loading));
    this.most = loading.limits.issues;
  }

  /** Adds the schema's issues to the loader's `known` findings. If all are dropped as repeats, one is kept, to fail. */
  after(known: readonly Finding[], issues: readonly SchemaIssue[]): Finding[] {
    const found = [...known];
    for (const issue of issues) {
      if (found.length - known.length <= this.most) for (const finding of this.#translate(issue)) found.push(finding);
    }
    const [first] = issues;
    if (!first || found.some(({ warning }) => !warning)) return found;
    const location = locationToBlame(this.fields.at(first.path));
    return [...found, { code: "invalid", message: first.message, path: first.path, ...location, foreign: "written" }];
  }

  #translate(issue: SchemaIssue): Finding[] {
    if (issue.finding) return [issue.finding];
    const { path, input, wording } = issue;
    const along = this.fields.along(path);
    // The loader has said what is wrong with this value, or with the one that it is in.
    const field = along.at(-1) ?? this.fields.root;
    if (isReported(field) || along.some((above) => isReported(above) && typeof above.top?.value !== "object"))
      return [];
    if (issue.about === "unknown-key") return this.#unknownKeys(issue, field);
    const fromBranches = issue.branches && this.#fromBranches(issue.branches, path, field);
    if (fromBranches) return fromBranches.map((one) => ({ rule: issue.rule, ...one }));

    const isOurs = wording === "loader";
    const isFixed = along.slice(-2).some((at) => messagesOf(at).includes(issue.message));
    const foreign = isOurs || isFixed ? undefined : wording === "library" ? "thrown" : wording;
    const { code = "invalid", rule } = issue;
    const finding: Finding = { code, message: issue.message, path, ...locationToBlame(field), foreign, rule };
    if (input === undefined && !field.top && wording !== "thrown") return [this.#missing(finding, field, isOurs)];
    if (!isOurs) return [{ ...finding, hint: wording === "thrown" ? hintForThrown(field) : undefined }];
    if (issue.about === "key")
      return [{ ...finding, message: `invalid key: ${issue.message}`, ...(field.top && locationOf(field.top, true)) }];
    const reason = reasonOf(input);
    if (!reason) return [{ ...finding, got: { value: input }, hint: hintFor(field, input) }];
    const value = (field.top ?? field.stack.findLast((piece) => piece.value === null))?.value;
    const { message = issue.message, hint } = reason;
    return [{ ...finding, message, hint, got: { value: isList(value) ? [] : value } }];
  }

  #missing(finding: Finding, field: Field, isOurs: boolean): Finding {
    const { parent, key } = field;
    const { loading } = this.fields.walk;
    const name = loading.prefix === undefined ? undefined : this.#names().variableFor(finding.path);
    const variables = [...(name ? [loading.prefix + name] : []), ...(field.union ?? field).shape.marks.variables];
    const stray = parent && this.#strayIn(parent)(String(key));
    const advice = [
      ...(stray === undefined ? [] : [`"${stray}" may be a misspelling of it`]),
      ...(variables.length === 0 ? [] : [`set it in the config or with ${variables.join(" or ")}`]),
    ];
    const location = hasSectionAbove(field) ? {} : this.#wholeConfig(finding);
    const message = isOurs ? "missing" : finding.message;
    return { ...finding, ...location, message, hint: advice.join("; ") || undefined, missing: true };
  }

  /** Where no layer has the parent, the config file is the place to go. Its top is to blame only if it is the only file. */
  #wholeConfig({ origin }: Finding): Partial<Finding> {
    if (!this.main) return {};
    const file = { ...this.main, includedFrom: [] };
    if (this.fields.walk.loading.reader.files.length > 1) return { origin: file, text: undefined };
    return origin.kind === "default" ? { origin: { ...file, line: 1, column: 1 } } : {};
  }

  #strayIn(parent: Field): (typed: string) => string | undefined {
    return cached(this.#strays, parent, () => {
      const { entries } = this.fields.view.overlay(parent.shape).keys();
      const names = [...this.fields.childrenOf(parent).keys()];
      return spellerFor(names.filter((name): name is string => typeof name === "string" && !entries.has(name)));
    });
  }

  /** valibot reports only an object's first unknown key, so the others are listed here. */
  #unknownKeys(issue: SchemaIssue, first: Field): Finding[] {
    const { parent, key = "" } = first;
    const inWords = (finding: Finding): Finding =>
      issue.wording === "loader" ? finding : { ...finding, message: issue.message, foreign: "written" };
    const own = { code: "unknown-key", path: issue.path, ...locationToBlame(first) } as const;
    const message = typeof key === "number" ? "unknown element" : "unknown key";
    if (!parent?.shape.strict || first.shape.declared) return [inWords({ ...own, message, opaque: true })];
    if (!isNewIn(this.#listed, pathId(parent.path))) return [];
    const found: Finding[] = [];
    for (const [name, stack] of this.fields.childrenOf(parent).entries()) {
      if (found.length > this.most || childOf(parent.shape, name).declared) continue;
      const finding = unknownKey(parent, name, stack, this.fields.view);
      if (finding) found.push(inWords(finding));
    }
    return found.length > 0 ? found : [inWords({ ...own, message: "unknown key" })];
  }

  /** A union's own issue only lists types. Where a branch had the right type, what it objected to says more. */
  #fromBranches(issues: readonly SchemaIssue[], path: Path, field: Field): Finding[] | undefined {
    const telling = issues.filter((issue) => !issue.wrongType);
    const found = telling.flatMap((issue) => this.#translate(issue));
    const kind = isList(field.top?.value) ? "list" : "object";
    const isDeeper = ({ path: keys }: Finding) => typeof keys[path.length] === (kind === "list" ? "number" : "string");
    const deeper = found.filter(isDeeper);
    if (deeper.length === 0) return telling.length > 0 ? found.slice(0, 1) : undefined;
    const rivals = this.fields.view.branches(field.shape).filter((branch) => branch.kind === kind);
    if (rivals.length < 2) return deeper;
    // A bad value under a key that only one branch has shows which branch was meant.
    const owners = ({ path: keys }: Finding) =>
      rivals.filter((branch) => childOf(branch, keys[path.length] ?? "").declared);
    const isSet = (finding: Finding) => this.fields.at(finding.path).top !== undefined;
    const meant = deeper.filter(
      (finding) => finding.code !== "unknown-key" && owners(finding).length === 1 && isSet(finding),
    );
    if (meant.length > 0) return meant;

    const reasons = deeper.map((finding) => `${formatPath(finding.path.slice(path.length))}: ${finding.message}`);
    const message = `fits none of the schema's ${rivals.length} alternatives (${listed([...new Set(reasons)].slice(0, 6), "or")})`;
    const foreign = deeper.find((finding) => finding.foreign)?.foreign;
    return [{ code: "invalid", message, path, ...locationToBlame(field), foreign, fitsNoBranch: true }];
  }
}

/** Whether a layer has written a section above a missing key. */
function hasSectionAbove(field: Field): boolean {
  const piece = pieceToBlame(field);
  return piece !== undefined && !rootOf(field).live.includes(piece);
}

const rootOf = (field: Field): Field => (field.parent ? rootOf(field.parent) : field);

function isReported(field: Field): boolean {
  return field.built.isReported || (field.union !== undefined && isReported(field.union));
}

const messagesOf = ({ shape, union }: Field): readonly string[] => [
  ...shape.notes.messages,
  ...(union ? messagesOf(union) : []),
];

function hintFor({ shape, top }: Field, input: unknown): string | undefined {
  const isText =
    typeof input === "string" && top && includeOf(top) && top.document.traits.secret && top.document.traits.data;
  const wantsParts = [shape, ...shape.options].some(({ kind }) => kind === "object");
  if (!isText || !wantsParts) return undefined;
  const format = /\.properties$/i.test(top.document.origin.file ?? "") ? "properties" : "yaml";
  return `this file was read as text, since its extension names no format; say which it is, as in $file: { path, format: ${format} }, or in the "formats" option`;
}
