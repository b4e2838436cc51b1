import { Problem } from "../report/finding.js";
import { readsAsSecret } from "../report/mask.js";

/** A variable's value. An empty one counts as unset. */
export type Lookup = (name: string) => string | undefined;

const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-((?:(?!\$\{)[^}])*))?\})?/g;

/** Fills in each `${VAR}`, in one pass: what a variable holds is not looked at again. */
export function interpolate(text: string, lookup: Lookup): { text: string; secret: boolean } {
  let secret = false;
  const filled = text.replace(REFERENCE, (reference, name?: string, fallback?: string) => {
    if (reference === "$${") return "${";
    if (name === undefined) {
      throw new Problem("variable", 'expected ${NAME} or ${NAME:-default} after "${"; write $${ to keep it as text');
    }
    const value = lookup(name) ?? fallback;
    if (value === undefined) {
      const advice = `set it, give a default as in \${${name}:-default}, or write $\${${name}} to keep the text`;
      throw new Problem("variable", `the variable ${name} is not set; ${advice}`);
    }
    secret ||= readsAsSecret(name);
    return value;
  });
  return { text: filled, secret };
}
