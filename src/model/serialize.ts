import { escapedKey, escapedText } from "./escapes.js";
import { escapeControls, unicodeEscape } from "./issues/wording.js";
import { mapLeaves } from "./leaves.js";
import type { Key, Path } from "./path.js";

export interface Style {
  /** Escapes `${` and directive keys, so that the text loads back as the same values. */
  readonly loadable?: boolean;
  /** A comment for the line of a single value. */
  readonly note?: ((path: Path) => string) | undefined;
}

/** A value with the spelling that the user gave it, such as `1.0` or `0755`. It is written as that text. */
export class Spelled {
  constructor(
    readonly value: unknown,
    readonly text: string,
  ) {}
}

type Children = readonly (readonly [Key, unknown])[];

/** An object's or a list's entries, or `undefined` for a single value. */
export function childrenOf(value: unknown): Children | undefined {
  if (Array.isArray(value) || value instanceof Set) return [...[...value].entries()];
  if (
    typeof value !== "object" ||
    value === null ||
    value instanceof Spelled ||
    value instanceof Date ||
    value instanceof URL ||
    value instanceof RegExp
  )
    return undefined;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return entries.filter(([, child]) => child !== undefined).map(([key, child]) => [String(key), child]);
}

const isList = (value: unknown) => Array.isArray(value) || value instanceof Set;
const quoted = (text: string) => escapeControls(JSON.stringify(text)).replace(/[\ufeff\ufffe\uffff]/g, unicodeEscape);

/** Plain only where no YAML version could read it as anything but this text. */
function yamlText(text: string): string {
  const plain =
    /^[A-Za-z_/$][\w./@$-]*(?: [\w./@-]+)*$/.test(text) && !/^(?:true|false|null|yes|no|on|off|y|n)$/i.test(text);
  return plain ? text : quoted(text);
}

function single(value: unknown, yaml: boolean, { loadable }: Style): string {
  if (value instanceof Spelled) return value.text;
  if (value === undefined || value === null) return "null";
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  if (typeof value === "number") return numberText(value, yaml);
  if (childrenOf(value)) return isList(value) ? "[]" : "{}";
  const text =
    value instanceof Date ? String(value.toJSON()) : typeof value === "function" ? "[function]" : String(value);
  return (yaml ? yamlText : quoted)(loadable ? escapedText(text) : text);
}

function numberText(value: number, yaml: boolean): string {
  if (Number.isNaN(value)) return yaml ? ".nan" : '"NaN"';
  if (!Number.isFinite(value)) return (value < 0 ? "-" : "") + (yaml ? ".inf" : "1e999");
  if (Object.is(value, -0)) return "-0.0";
  // Written in full, it would be read back as an exact integer.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

const keyText = (key: Key, { loadable }: Style) => (loadable ? escapedKey(String(key)) : String(key));

/** JSON in which a bigint is exact. With notes, it has comments. */
export function toJson(root: unknown, style: Style = {}): string {
  const lines = (value: unknown, path: Path, lead: string, comma: string): string[] => {
    const indent = "  ".repeat(path.length);
    const children = childrenOf(value);
    if (!children?.length)
      return [indent + lead + single(value, false, style) + comma + (style.note ? ` // ${style.note(path)}` : "")];
    const inner = children.flatMap(([key, child], index) =>
      lines(
        child,
        [...path, key],
        isList(value) ? "" : `${quoted(keyText(key, style))}: `,
        index < children.length - 1 ? "," : "",
      ),
    );
    return [indent + lead + (isList(value) ? "[" : "{"), ...inner, indent + (isList(value) ? "]" : "}") + comma];
  };
  return lines(root, [], "", "").join("\n");
}

export function toJsonLine(value: unknown, style?: Style): string {
  return toJson(value, style).replace(/(,?)\n */g, (_, comma: string) => (comma ? ", " : ""));
}

export function toYaml(root: unknown, style: Style = {}): string {
  const lines = (value: unknown, path: Path): string[] => {
    const children = childrenOf(value);
    if (!children?.length) return [single(value, true, style) + (style.note ? ` # ${style.note(path)}` : "")];
    return children.flatMap(([key, child]) => {
      const [first, ...rest] = lines(child, [...path, key]);
      const indented = rest.map((line) => `  ${line}`);
      if (isList(value)) return [`- ${first}`, ...indented];
      const name = yamlText(keyText(key, style));
      return childrenOf(child)?.length ? [`${name}:`, `  ${first}`, ...indented] : [`${name}: ${first}`];
    });
  };
  return lines(root, []).join("\n");
}

/** Text as comment lines, whatever line breaks it holds. */
export function commented(text: string): string[] {
  return text.split(/\r\n|[\n\r\u0085\u2028\u2029]/).map((line) => `# ${line}`.trimEnd().replace(/\p{Cc}/gu, " "));
}

/** A value with each `Spelled` in it as what it stands for. */
export function unspelled(value: unknown): unknown {
  return mapLeaves(value, (leaf) => (leaf instanceof Spelled ? leaf.value : leaf));
}
