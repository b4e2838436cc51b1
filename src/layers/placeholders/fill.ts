import { Problem } from "../../model/issues/finding.js";
import { type Placeholder, readTemplate, type Template } from "./template.js";

/** A variable's value: `""` if it is set but empty. */
export type Lookup = (name: string) => string | undefined;

/** A required variable is not set. */
export class UnsetVariable extends Problem {}

/** What is left of a placeholder that only the merged config or a resolver can answer. */
export interface Request {
  /** `"self"`, or a resolver's name. */
  readonly from: string;
  readonly reference: string;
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
  if (placeholder.kind === "self" || placeholder.kind === "resolver") {
    const reference = textOf(fillVariables(placeholder.operand, lookup, used), "another ${…}");
    const from = placeholder.kind === "self" ? "self" : placeholder.name;
    return reference === undefined ? undefined : [{ from, reference }];
  }
  const { name } = placeholder;
  const { operator = "", operand = [] } = placeholder.kind === "variable" ? placeholder : {};
  const value = lookup(name);
  // Only the forms with no colon tell an empty variable from one that is not set.
  const isSet = value !== undefined && (value !== "" || operator.length === 1);
  if (operator.endsWith("+")) return isSet ? fillVariables(operand, lookup, used) : [];
  used.push(name);
  if (isSet) return [value];
  if (placeholder.kind === "optional") return undefined;
  if (operator.endsWith("-")) return fillVariables(operand, lookup, used);
  const written = operand.map((part) => (typeof part === "string" ? part : "${…}")).join("");
  const advice = `set it, give a default as in \${${name}:-default}, or write $\${${name}} to keep the text`;
  throw new UnsetVariable("variable", `the variable ${name} is not set${written ? `: ${written}` : `; ${advice}`}`);
}

/** The text of parts that may hold only variables, since they stand `within` a path or another placeholder. */
export function textOf(parts: readonly (string | Request)[] | undefined, within: string): string | undefined {
  const request = parts?.find((part) => typeof part !== "string");
  if (request)
    throw new Problem(
      "variable",
      `\${${request.from}:…} cannot stand inside ${within}; use a variable, and write its default as \${NAME:-default}`,
    );
  return parts?.join("");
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

/** The path of an include, with its variables filled in. `undefined` if a `${?NAME}` leaves the include out. */
export function fillPath(written: string, lookup: Lookup, used: string[]): string | undefined {
  if (!written.includes("${")) return written;
  return textOf(fillVariables(readTemplate(written, undefined), lookup, used), "the path of an include");
}
