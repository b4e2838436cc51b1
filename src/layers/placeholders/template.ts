import { asProblem, Problem } from "../../model/issues/finding.js";
import { listed } from "../../model/issues/wording.js";
import { once } from "../../model/value.js";

/** A text with `${…}` in it, taken apart. */
export type Template = readonly (string | Placeholder)[];

export type Placeholder =
  | { readonly kind: "variable"; readonly name: string; readonly operator: string; readonly operand: Template }
  /** `${?NAME}` */
  | { readonly kind: "optional"; readonly name: string }
  /** `name` is `self` or a resolver's. */
  | {
      readonly kind: "request";
      readonly name: string;
      readonly operand: Template;
      readonly written: string;
      readonly isOptional: boolean;
    };

const ESCAPE = "write $${ to keep it as text";
const MOST_NESTED = 50;

/** `resolvers` are the names that may stand before a colon, if they are known. Throws a `Problem` that says what to write instead. */
export function readTemplate(text: string, resolvers: readonly string[] | undefined, depth = 0): Template {
  const parts: (string | Placeholder)[] = [];
  const balanced = once(() => balancedBraces(text));
  let done = 0;
  for (let start = text.indexOf("${"); start !== -1; start = text.indexOf("${", done)) {
    if (start > done && text[start - 1] === "$") {
      parts.push(`${text.slice(done, start)}{`);
      done = start + 2;
      continue;
    }
    const end = balanced().get(start + 1) ?? firstBrace(text, start + 2);
    if (end === -1) throw new Problem("variable", `this "\${" is not closed; add the "}", or ${ESCAPE}`);
    if (depth > MOST_NESTED) throw new Problem("variable", "these ${…} are nested too deeply");
    parts.push(text.slice(done, start), readPlaceholder(text.slice(start + 2, end), resolvers, depth + 1));
    done = end + 1;
  }
  return [...parts, text.slice(done)].filter((part) => part !== "");
}

/** The offset of the brace that balances each opening one. */
function balancedBraces(text: string): Map<number, number> {
  const open: number[] = [];
  const pairs: Map<number, number> = new Map();
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    if (brace === "{") open.push(index);
    else pairs.set(open.pop() ?? -1, index);
  }
  return pairs;
}

/** Where no brace balances the opening one, as in `${X:-{}`, the first one closes. */
function firstBrace(text: string, from: number): number {
  const first = text.indexOf("}", from);
  return text.slice(from, first).includes("${") ? -1 : first;
}

function readPlaceholder(inside: string, resolvers: readonly string[] | undefined, depth: number): Placeholder {
  const operandOf = (text: string) => readTemplate(text, resolvers, depth);
  const [, mark, prefix = "", reference] = /^(\??)([A-Za-z_][\w-]*):(?![-?+])(.*)$/s.exec(inside) ?? [];
  if (reference !== undefined && (prefix === "self" || !resolvers || resolvers.includes(prefix))) {
    if (reference === "") throw new Problem("variable", `expected a reference after "\${${prefix}:"`);
    if (prefix === "self" && reference.startsWith("."))
      throw new Problem(
        "variable",
        "the path of a ${self:…} starts at the root of the config, so it has no dot in front",
      );
    const isOptional = mark === "?";
    return { kind: "request", name: prefix, operand: operandOf(reference), written: reference, isOptional };
  }
  // With resolvers about, `${aws-sm:key}` is a mistyped one, not the variable `aws` with a default.
  const isUnknownResolver = reference !== undefined && resolvers?.[0] !== undefined && /^[a-z]/.test(prefix);
  const [, name, operator = "", operand = ""] = /^([A-Za-z_]\w*)(?:(:?[-?+])(.*))?$/s.exec(inside) ?? [];
  if (name !== undefined && !isUnknownResolver)
    return { kind: "variable", name, operator, operand: operandOf(operand) };
  if (/^\?[A-Za-z_]\w*$/.test(inside)) return { kind: "optional", name: inside.slice(1) };
  throw new Problem("variable", adviceFor(inside, prefix, reference, resolvers ?? []));
}

function adviceFor(
  inside: string,
  prefix: string,
  reference: string | undefined,
  resolvers: readonly string[],
): string {
  if (inside.startsWith("{")) return "${{ … }} is another tool's template; write $${{ … }} to keep it as text";
  if (reference !== undefined) {
    const known = `the known ones are ${listed(["self", ...resolvers], "and")}`;
    const fallback = /^[\w.]{1,20}$/.test(reference) ? reference : "default";
    return `"${prefix}" is no resolver (${known}); for a variable with a default, write \${${prefix}:-${fallback}}`;
  }
  if (/^[A-Za-z_][\w-]*(?:\.[\w-]+|\[\d+\])+$/.test(inside))
    return `a variable's name has no dots; write \${self:${inside}} to read that key, or $\${${inside}} to keep the text`;
  return `expected \${NAME} or \${NAME:-default} after "\${"; ${ESCAPE}`;
}

/** A placeholder, and where it stands in its text. */
export interface Placed {
  readonly placeholder: Placeholder;
  readonly start: number;
  readonly end: number;
}

/** The outermost placeholders of any text, such as a whole line of a file. What is not a valid one is passed over. */
export function placeholdersIn(text: string): Placed[] {
  const found: Placed[] = [];
  const balanced = once(() => balancedBraces(text));
  for (
    let start = text.indexOf("${");
    start !== -1;
    start = text.indexOf("${", Math.max(start + 2, found.at(-1)?.end ?? 0))
  ) {
    const close = text[start - 1] === "$" ? undefined : balanced().get(start + 1);
    if (close === undefined) continue;
    try {
      found.push({ placeholder: readPlaceholder(text.slice(start + 2, close), undefined, 1), start, end: close + 1 });
    } catch (caught) {
      // What is nested in it would be read again and again.
      asProblem(caught);
      start = close - 1;
    }
  }
  return found;
}

/** The placeholder that is all of a value, if there is one. */
export function lonePlaceholder(value: unknown): Placeholder | undefined {
  if (typeof value !== "string" || !value.startsWith("${")) return undefined;
  const [first] = placeholdersIn(value);
  return first?.start === 0 && first.end === value.length ? first.placeholder : undefined;
}

/** A placeholder and all those inside it. */
export function withNested(placeholder: Placeholder): Placeholder[] {
  const inner = placeholder.kind === "optional" ? [] : placeholder.operand.filter((part) => typeof part !== "string");
  return [placeholder, ...inner.flatMap(withNested)];
}

/** The names of the variables that a text reads, at any depth. */
export function variablesIn(text: string): string[] {
  const all = placeholdersIn(text).flatMap(({ placeholder }) => withNested(placeholder));
  return all.flatMap(({ kind, name }) => (kind === "request" ? [] : name));
}
