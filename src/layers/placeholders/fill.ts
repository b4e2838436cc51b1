import type { Whereabouts } from "../../model/issues/finding.js";
import { Problem } from "../../model/issues/finding.js";
import { UNCHECKED } from "../../model/merge/edits.js";
import { andThen, type Eventually, mapAll } from "../../model/waiting.js";
import { type Placeholder, readTemplate, type Template } from "./template.js";

/** A text whose variables are filled in. */
export type Parts = readonly (string | Request)[];

/** A variable's value: `""` if it is set but empty. One from a `.env` file may hold requests, or throw a `Problem`. */
export type Lookup = (name: string) => string | Parts | undefined;

/** A required variable is not set. */
export class UnsetVariable extends Problem {
  constructor(
    readonly variable: string,
    message: string,
    where?: Whereabouts,
  ) {
    super("variable", message, where);
  }
}

/** What is left of a placeholder that only the merged config or a resolver can answer. */
export interface Request {
  /** `"self"`, or a resolver's name. */
  readonly from: string;
  readonly reference: Parts;
  /** The reference as the file has it. Messages show this, since what is filled into it may be a secret. */
  readonly written: string;
  /** For a variable that SOPS had encrypted. It goes the way of a resolver's answer, which makes it secret and data. */
  readonly answer?: string | typeof UNCHECKED;
  /** With no answer, the whole text sets nothing. */
  readonly isOptional: boolean;
}

/**
 * Fills in the variables, in one pass: what a variable holds is not looked at again. Gives `undefined` if a `${?NAME}`
 * is unset. The variables that the text stands for are added to `used`.
 */
export function fillVariables(template: Template, lookup: Lookup, used: string[]): (string | Request)[] | undefined {
  const parts: (string | Request)[] = [];
  let fault: unknown;
  for (const part of template) {
    try {
      const filled = typeof part === "string" ? [part] : fillOne(part, lookup, used);
      if (!filled) return undefined;
      parts.push(...filled);
    } catch (caught) {
      // A `${?NAME}` further on may yet take the whole value away.
      fault ??= caught;
    }
  }
  if (fault) throw fault;
  return parts;
}

function fillOne(placeholder: Placeholder, lookup: Lookup, used: string[]): (string | Request)[] | undefined {
  if (placeholder.kind === "request") {
    const reference = fillVariables(placeholder.operand, lookup, used);
    const { name: from, written, isOptional } = placeholder;
    return reference && [{ from, reference, written, isOptional }];
  }
  const { name } = placeholder;
  const { operator = "", operand = [] } = placeholder.kind === "variable" ? placeholder : {};
  const value = lookup(name);
  // Only the forms with no colon tell an empty variable from one that is not set.
  const isSet = value !== undefined && (value !== "" || operator.length === 1);
  if (operator.endsWith("+")) return isSet ? fillVariables(operand, lookup, used) : [];
  used.push(name);
  if (isSet) return [value].flat();
  if (placeholder.kind === "optional") return undefined;
  if (operator.endsWith("-")) return fillVariables(operand, lookup, used);
  const written = operand.map((part) => (typeof part === "string" ? part : "${…}")).join("");
  const advice = `set it, give a default as in \${${name}:-default}, or write $\${${name}} to keep the text`;
  throw new UnsetVariable(name, `the variable ${name} is not set${written ? `: ${written}` : `; ${advice}`}`);
}

/** Joins parts, with the answer to each request, the innermost first. `undefined` if a `${?…}` has no answer. */
export function joinParts(
  parts: Parts,
  answer: (request: Asked) => Eventually<string | undefined>,
): Eventually<string | undefined> {
  const textOf = (part: string | Request) =>
    typeof part === "string"
      ? part
      : andThen(joinParts(part.reference, answer), (reference) =>
          reference === undefined ? undefined : answer({ ...part, text: reference }),
        );
  return andThen(mapAll(parts, textOf), (texts) => (texts.includes(undefined) ? undefined : texts.join("")));
}

/** Joins parts that need no resolver. */
export function knownText(parts: Parts): string | undefined {
  const texts = parts.map((part) => (typeof part === "string" ? part : part.answer));
  return texts.every((text) => typeof text === "string") ? texts.join("") : undefined;
}

/** A request whose reference has become text. */
export interface Asked extends Request {
  readonly text: string;
}

/** Whether a `${?NAME}` takes the whole text away. */
export function setsNothing(text: string, lookup: Lookup): boolean {
  try {
    return fillVariables(readTemplate(text, undefined), lookup, []) === undefined;
  } catch {
    // It is reported when the text is filled in.
    return false;
  }
}

/**
 * The path of an include, with its variables filled in. `undefined` if a `${?NAME}` leaves the include out. `quote`
 * gets the text of each variable.
 */
export function fillPath(
  written: string,
  read: Lookup,
  used: string[],
  quote = (text: string) => text,
): string | undefined {
  const lookup: Lookup = (name) => {
    const value = read(name);
    const text = typeof value === "object" ? knownText(value) : value;
    if (typeof value === "object" && value.some((part) => typeof part !== "string" && part.answer === UNCHECKED))
      throw UNCHECKED;
    return text === undefined ? value : quote(text);
  };
  if (!written.includes("${")) return written;
  const parts = fillVariables(readTemplate(written, undefined), lookup, used);
  const request = parts?.find((part) => typeof part !== "string");
  if (!request) return parts?.join("");
  const advice = "use a variable, and write its default as ${NAME:-default}";
  throw new Problem("variable", `\${${request.from}:…} cannot stand inside the path of an include; ${advice}`);
}
