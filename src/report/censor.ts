import { OPTIONS } from "../layers/include/reference.js";
import type { Span } from "../model/issues/file-text.js";
import type { Finding } from "../model/issues/finding.js";
import type { Issue } from "../model/issues/issue.js";
import { escapeControls, inline, REDACTED } from "../model/issues/wording.js";
import { spanOf } from "../model/merge/locate.js";
import { isSingle } from "../model/merge/stack.js";
import { SecretTexts } from "../model/secrets/texts.js";
import { asText, isTable } from "../model/value.js";
import { type Field, isExposed } from "../resolve/input/field.js";
import type { FieldTree } from "../resolve/tree.js";
import { syntaxFrame, valueFrame } from "./frame.js";
import { isResolverReference } from "./secrecy/gather.js";
import type { Secrecy } from "./secrecy/index.js";

const LONGEST_VALUE = 80;
/** A code frame shows the public neighbours of a value in objects and lists up to this size, and masks them in larger ones. */
const MOST_NEIGHBOURS = 100;

const KUBERNETES =
  "Kubernetes sets such variables for a Service of the same name: set enableServiceLinks: false, or use another envPrefix";

/** Makes findings fit to show. Every issue, warning and code frame passes through here. */
export class Censor {
  constructor(
    private readonly fields: FieldTree,
    private readonly secrecy: Secrecy,
  ) {}

  issue(finding: Finding): Issue {
    const { code, got } = finding;
    const path = this.secrecy.path(finding.path);
    const origin = this.secrecy.origin(finding.origin);
    const injected = origin.kind === "env" && /^(?:tcp|udp|sctp):\/\//.test(asText(got?.value) ?? "");
    // A hint may spell a hidden key as a variable.
    const hint = injected ? KUBERNETES : path.every((key, at) => key === finding.path[at]) ? finding.hint : undefined;
    const value = got ? `, got ${this.#describe(got.value, this.fields.at(finding.path))}` : "";
    const { keys } = this.secrecy.texts();
    const withoutKeys = (text: string) => text.replace(/"[^"]*"/g, (quoted) => keys.remove(quoted));
    const message = withoutKeys(this.#message({ ...finding, message: this.secrecy.withoutPaths(finding.message) }));
    const whole = message + value + (hint ? `; ${withoutKeys(hint)}` : "");
    // Other messages may quote a key or path, whose line breaks must not pass for the error's own.
    const hasOwnLines = finding.hasLines || code === "cycle" || (code === "invalid" && !got);
    const rule = code === "invalid" && finding.rule && { rule: finding.rule };
    return { code, message: hasOwnLines ? escapeControls(whole) : inline(whole), path, origin, ...rule };
  }

  /** The issue as a browser may see it. The terminal's version hides secrets, but shows the host of a database, say. */
  exposedIssue(finding: Finding): Issue {
    const { code, foreign, got: _got, hint: _hint, ...bare } = finding;
    if (this.#isExposed(finding)) return this.issue(finding);
    const quotesNothing = !foreign && /^(?:invalid|syntax|encoding|unknown-key|limit|restart-required)$/.test(code);
    return this.issue({ ...bare, code, ...(!quotesNothing && { message: `${code}; the terminal has the reason` }) });
  }

  #isExposed({ code, path }: Finding): boolean {
    const field = this.fields.at(path);
    // Text that stands where an object or a list belongs could be anything.
    const isOneValue = isSingle(field.top) && field.shape.kind !== "object" && field.shape.kind !== "list";
    return code === "invalid" && isExposed(field) && isOneValue && !this.secrecy.mayBeSecret(field);
  }

  /** For a browser, a value is shown only if the finding is about it and it is exposed. */
  frame(finding: Finding, forBrowser = false): string | undefined {
    const { text, origin } = finding;
    if (!text || !origin.line || !origin.column) return undefined;
    const { all, keys } = this.secrecy.texts();
    if (finding.unparsed)
      return syntaxFrame(text, origin.line, origin.column, /\.(?:ini|toml|cfg|conf)$/i.test(origin.file ?? ""));
    const field = this.fields.at(finding.path);
    const shown = new Set<Span | undefined>();
    if (!forBrowser) {
      for (const span of [text.spanAt(["$schema"]), ...(finding.directive ? spansOfDirective(finding.directive) : [])])
        shown.add(span);
      if (!finding.opaque) this.#addPublic(field, shown);
    } else if (field.top && this.#isExposed(finding)) shown.add(spanOf(field.top));
    const clean = { value: (value: string) => all.scrub(value), key: (key: string) => keys.remove(key) };
    return valueFrame(text, origin.line, origin.column, shown, clean);
  }

  #message(finding: Finding): string {
    const { message, foreign, quotesValue, path, code, undefinedName, reference } = finding;
    if (reference !== undefined) {
      const rest = (part: string) =>
        this.#message({ ...finding, message: part, reference: undefined, quotesValue: false });
      return message.split(`"${reference}"`).map(rest).join(`"${reference}"`);
    }
    const { all, held } = this.secrecy.texts();
    const field = this.fields.at(path);
    if (undefinedName && (this.secrecy.isSecret(field) || undefinedName.near.some(this.secrecy.marked.namesSecret)))
      return message.replace(`${undefinedName.name} is`, "a name on this line is");
    if (foreign === "thrown") return this.#withoutInput(held.removeWords(all.scrubStretches(message)), field);
    if (foreign) return this.#withoutInput(held.removeWords(all.scrub(message)), field);
    if (quotesValue && this.secrecy.mayBeSecret(field)) {
      if (code === "invalid") return "this number has a leading zero and is read as decimal; write 0o for an octal one";
      // In a password, what looks like a variable's name or its default may be part of the password.
      if (isWholeReference(field)) return this.#withoutVariables(message.replace(/:-[^}]*\}/, ":-default}"), field);
      return "a ${…} in this secret names no variable that is set; write $${ to keep it as text";
    }
    const namesFile = code === "not-found" || code === "unreadable" || code === "forbidden" || code === "directive";
    if (!namesFile) return message;
    // A secret that was given where a path belongs.
    const given = new SecretTexts();
    if (path.length > 0 && this.secrecy.marked.holdsSecret(field)) {
      for (const { value } of field.stack) if (typeof value === "string" && isNoPath(value)) given.add(value);
    }
    return given.scrub(message);
  }

  /** A reference may have been made from a secret variable. */
  #withoutVariables(message: string, { top }: Field): string {
    const used = new SecretTexts();
    for (const name of top?.filled?.variables ?? []) used.add(this.fields.walk.includer.environment.textOf(name) ?? "");
    return used.scrubStretches(message);
  }

  /** A library's or a user's message may quote the value that it is about, shortened or not. */
  #withoutInput(message: string, field: Field): string {
    const value = field.top?.value;
    const text =
      typeof value === "boolean" || value === null || isResolverReference(field.top) ? undefined : asText(value);
    return text !== undefined && this.secrecy.mayBeSecret(field) ? SecretTexts.quotedFrom(message, text) : message;
  }

  #describe(value: unknown, field: Field): string {
    if (Array.isArray(value)) return "a list";
    if (isTable(value)) return "an object";
    if (value === null || value === undefined) return value === null ? "null" : "nothing";
    if (this.secrecy.mayBeSecret(field)) return REDACTED;
    if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid date" : value.toISOString();
    if (typeof value === "object") return `an instance of ${value.constructor?.name}`;
    if (typeof value === "function") return "a function";
    const { all, held } = this.secrecy.texts();
    const isMade = String(value) !== asText(field.top?.value);
    const text = isMade && held.isPart(String(value)) ? REDACTED : all.scrub(String(value), isMade);
    if (typeof value !== "string") return text;
    return JSON.stringify(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text);
  }

  /** Adds the spans of a field, its children and its siblings, where those are single values known to be public. */
  #addPublic(field: Field, shown: Set<Span | undefined>): void {
    const family = (parent: Field | undefined) => {
      const children = parent && !this.secrecy.isSecret(parent) ? this.fields.childrenOf(parent) : [];
      const count = "size" in children ? children.size : children.length;
      return parent && count <= MOST_NEIGHBOURS
        ? [...children.keys()].map((key) => this.fields.child(parent, key))
        : [];
    };
    for (const member of [field, ...family(field), ...family(field.parent)]) {
      const piece = member.top;
      if (!piece || !isSingle(piece) || this.secrecy.mayBeSecret(member)) continue;
      const { anchor, role } = piece.document;
      const span = anchor ? role === "variable" && spanOf(anchor) : spanOf(piece);
      if (span) shown.add(span);
    }
  }
}

/** `${NAME}` alone, or one with a name as people write them. */
const isWholeReference = ({ top }: Field) =>
  /^\$\{(?:\w+|[a-z]+:[^}]+|[a-z]+(?:\.[a-z]+)+)\}$|\$\{[A-Z][A-Z_]{2,}\d*[:?}]|\$\{(?:self:|\{ )/.test(
    String(top?.value),
  );
const isNoPath = (text: string) => !/^[^\n]*\.\w{2,6}$/.test(text);

/** Any other key under a `$file` was indented too far, and its value could be anything. */
function spansOfDirective(span: Span): Span[] {
  if (!span.children) return [span];
  return [...span.children].flatMap(([key, child]) =>
    typeof key === "number" || OPTIONS.includes(key) ? spansOfDirective(child) : [],
  );
}
