import { asText, isTable } from "../base/value.js";
import { OPTIONS } from "../include/reference.js";
import { spotOf } from "../merge/place.js";
import type { Finding } from "../report/finding.js";
import { syntaxFrame, valueFrame } from "../report/frame.js";
import type { Issue } from "../report/issue.js";
import { escapeControls, inline, maskUrls, REDACTED, scrub, scrubFragments } from "../report/mask.js";
import type { Spot } from "../report/text.js";
import type { Slot } from "../validate/slot.js";
import type { Slots } from "../validate/slots.js";
import { isSecret, isSingle, mayBeSecret } from "./secrets.js";

const LONGEST_VALUE = 80;
/** A code frame shows the public neighbours of a value in objects and lists up to this size, and masks them in larger ones. */
const MOST_NEIGHBOURS = 100;

const KUBERNETES =
  "Kubernetes sets such variables for a Service of the same name: set enableServiceLinks: false, or use another envPrefix";

/** Makes findings fit to show. Every issue, warning and code frame passes through here. */
export class Censor {
  constructor(
    private readonly slots: Slots,
    private readonly secrets: () => ReadonlySet<string>,
  ) {}

  issue(finding: Finding): Issue {
    const { code, path, origin, got } = finding;
    const injected = origin.kind === "env" && /^(?:tcp|udp|sctp):\/\//.test(asText(got?.value) ?? "");
    const hint = injected ? KUBERNETES : finding.hint;
    const message = this.#message(finding) + (got ? `, got ${this.#describe(got.value, this.slots.at(path))}` : "");
    const whole = hint ? `${message}; ${hint}` : message;
    // Other messages may quote a key or path, whose line breaks must not pass for the error's own.
    const hasOwnLines = code === "cycle" || (code === "invalid" && !got);
    return { code, message: hasOwnLines ? escapeControls(whole) : inline(whole), path, origin };
  }

  frame(finding: Finding): string | undefined {
    const { text, origin } = finding;
    if (!text || !origin.line || !origin.column) return undefined;
    if (finding.unparsed) return syntaxFrame(text, origin.line, origin.column);
    const shown = new Set(finding.directive ? spotsOfDirective(finding.directive) : []);
    if (!finding.opaque) this.#addPublic(this.slots.at(finding.path), shown);
    return valueFrame(text, origin.line, origin.column, shown, (value) => scrub(value, this.secrets()));
  }

  #message({ message, foreign, quotesValue, path, code }: Finding): string {
    if (foreign === "thrown") return scrubFragments(message, this.secrets());
    if (foreign) return scrub(message, this.secrets());
    // In a password, what looks like a variable's name may be part of the password.
    if (quotesValue && mayBeSecret(this.slots.at(path)) && !isWholeReference(this.slots.at(path))) {
      return "a ${…} in this secret names no variable that is set; write $${ to keep it as text";
    }
    // A secret that was given where a path belongs.
    const namesFile = code === "not-found" || code === "unreadable" || code === "forbidden";
    if (!namesFile || path.length === 0) return maskUrls(message);
    const slot = this.slots.at(path);
    const given = slot.stack.map((piece) => piece.value).filter((value) => typeof value === "string");
    return scrub(message, slot.shape.secret || slot.scope.view.holdsSecret(slot.shape) ? given.filter(isNoPath) : []);
  }

  #describe(value: unknown, slot: Slot): string {
    if (Array.isArray(value)) return "a list";
    if (isTable(value)) return "an object";
    if (value === null || value === undefined) return value === null ? "null" : "nothing";
    if (mayBeSecret(slot)) return REDACTED;
    if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid date" : value.toISOString();
    if (typeof value === "object") return `an instance of ${value.constructor?.name}`;
    if (typeof value === "function") return "a function";
    const text = scrub(String(value), this.secrets());
    if (typeof value !== "string") return text;
    return JSON.stringify(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text);
  }

  /** Adds the spots of a slot, its children and its siblings, where those are single values known to be public. */
  #addPublic(slot: Slot, shown: Set<Spot>): void {
    const family = (parent: Slot | undefined) => {
      const keys = parent && !isSecret(parent) ? [...parent.children.keys()] : [];
      return parent && keys.length <= MOST_NEIGHBOURS ? keys.map((key) => parent.child(key)) : [];
    };
    for (const member of [slot, ...family(slot), ...family(slot.parent)]) {
      const piece = member.top;
      if (!piece || !isSingle(piece) || mayBeSecret(member)) continue;
      const { anchor, role } = piece.mount.document;
      const spot = anchor ? role === "variable" && spotOf(anchor) : spotOf(piece);
      if (spot) shown.add(spot);
    }
  }
}

/** `${NAME}` alone, or one with a name as people write them. */
const isWholeReference = (slot: Slot) => /^\$\{\w+\}$|\$\{[A-Z][A-Z_]{2,}\d*\}/.test(String(slot.top?.value));
const isNoPath = (text: string) => !/^[^\n]*\.\w{2,6}$/.test(text);

/** Any other key under a `$file` was indented too far, and its value could be anything. */
function spotsOfDirective(spot: Spot): Spot[] {
  if (!spot.children) return [spot];
  return [...spot.children].flatMap(([key, child]) =>
    typeof key === "number" || OPTIONS.includes(key) ? spotsOfDirective(child) : [],
  );
}
