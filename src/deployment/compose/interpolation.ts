// Compose fills in `${NAME}` from the shell that it runs in, which is not known here.

/** A variable's value, or `undefined` if it is not known. `null` says that it is not set, as far as anyone can tell. */
export type Known = (name: string) => string | undefined | null;

const NAME = /[A-Za-z_]\w*/y;

/** A text with its defaults filled in, and `$$` as one `$`. `undefined` if it needs a variable that is not known. */
export function interpolate(text: string, known: Known = () => null): string | undefined {
  let result = "";
  let done = 0;
  for (let at = text.indexOf("$"); at !== -1; at = text.indexOf("$", done)) {
    const [value, end] = substitutionAt(text, at + 1, known);
    if (value === undefined) return undefined;
    result += text.slice(done, at) + value;
    done = end;
  }
  return result + text.slice(done);
}

/** What follows a `$`, and where that ends. */
function substitutionAt(text: string, start: number, known: Known): [value: string | undefined, end: number] {
  if (text[start] === "$") return ["$", start + 1];
  if (text[start] !== "{") {
    NAME.lastIndex = start;
    const name = NAME.exec(text)?.[0];
    return name === undefined ? ["$", start] : [known(name) ?? undefined, start + name.length];
  }
  const end = closingBrace(text, start);
  const [, name = "", operator = "", operand = ""] = /^(\w*)(:?[-+?])?(.*)$/s.exec(text.slice(start + 1, end)) ?? [];
  const value = known(name);
  const isSet = typeof value === "string" && (value !== "" || !operator.startsWith(":"));
  if (operator.endsWith("-") && !isSet && value !== undefined) return [interpolate(operand, known), end + 1];
  if (operator.endsWith("+") && typeof value === "string") return [isSet ? interpolate(operand, known) : "", end + 1];
  return [value ?? undefined, end + 1];
}

function closingBrace(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < text.length; at++) {
    if (text[at] === "{") depth++;
    if (text[at] === "}" && --depth === 0) return at;
  }
  return text.length;
}
