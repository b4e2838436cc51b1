import { parseXml, XmlCdata, XmlElement, XmlError, type XmlNode, XmlText } from "@rgrove/parse-xml";
import { branchAt, type Span } from "../model/issues/file-text.js";
import type { Limits } from "../model/issues/issue.js";
import { pastLimit } from "../model/issues/limits.js";
import { Branch } from "./branch.js";
import { countMatches } from "./count.js";
import { type Format, offsetOf, syntaxProblem } from "./format.js";

export const xml: Format = {
  traits: { looseKeys: true, elements: true },
  count: (text, most) => countMatches(text, most, ELEMENTS_AND_ATTRIBUTES),
  parse(text, { limits }) {
    const value = read(text, limits)?.value;
    return value === "" ? undefined : value;
  },
  locate: (text) => read(text)?.span,
};

/** Comments, CDATA, instructions and text are skipped. */
const ELEMENTS_AND_ATTRIBUTES =
  /<!--[\s\S]*?(?:-->|$)|<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<[?!/][^>]*|>[^<]*|\s(?:xmlns|xsi:|xml:)[^=]*=\s*(?:"[^"]*"|'[^']*')|(<[^\s/>]|"[^"]*"|'[^']*')/g;

interface Item {
  readonly value: unknown;
  readonly span: Span;
}

/** With `limits` it gives the value, and without them the spans too. */
function read(text: string, limits?: Limits): Item | undefined {
  if (text.replace(/<!--.*?(?:-->|$)|<\?xml.*?(?:\?>|$)/gs, (part) => (part.endsWith(">") ? "" : "!")).trim() === "")
    return;
  // Pasted text often has blank lines before the declaration. They move behind it, so that no offset changes.
  const source = text.replace(/^(\s+)(<\?xml[^>]*>)/, "$2$1");
  try {
    // Kept comments split the text around them, which would otherwise be one node that holds them too.
    const { root } = parseXml(source, { includeOffsets: true, preserveCdata: true, preserveComments: true });
    return root ? convert(root, text, 0, limits) : undefined;
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const column = [...(source.split("\n", error.line).at(-1) ?? "")].slice(0, error.column - 1).join("").length + 1;
    throw syntaxProblem(reword(error.message), offsetOf(source, error.line, column));
  }
}

/** The library names the element or entity, which may be the tail of a password with a `<` or `&` in it. */
function reword(message: string): string {
  if (/entity|reference/i.test(message)) return 'unknown entity; write "&" as "&amp;" (custom entities are not read)';
  if (message.startsWith("Missing end tag")) return "an element is not closed, or is closed by the wrong end tag";
  return message
    .replace(/(?: for element|: | \(line).*/s, "")
    .replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase());
}

const ATTRIBUTE = /\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')/y;
const NOT_DATA = /^(?:xmlns(?::|$)|xsi:(?:schemaLocation|noNamespaceSchemaLocation)$|xml:space$)/;

function convert(element: XmlElement, text: string, depth: number, limits: Limits | undefined): Item {
  if (limits && depth > limits.nesting) throw pastLimit(limits, "nesting", { offset: element.start });
  const branch = new Branch({}, limits ? undefined : { ...branchAt(element.start), element: true });
  addAttributes(branch, element, text);

  const groups = new Map<string, Item[]>();
  for (const child of element.children) {
    if (!(child instanceof XmlElement)) continue;
    const group = groups.get(child.name) ?? [];
    groups.set(child.name, group);
    group.push(convert(child, text, depth + 1, limits));
  }
  for (const [name, group] of groups) {
    for (const { value, span } of group) branch[group.length > 1 ? "push" : "set"](name, value, span);
  }

  const content = textOf(element, text);
  if (Object.keys(branch.table).length === 0) {
    return { value: content.value, span: { ...content.span, keyStart: element.start, element: true } };
  }
  if (content.value !== "") branch.set("#text", content.value, content.span);
  return { value: branch.table, span: branch.span ?? { start: element.start, end: element.start } };
}

function addAttributes(branch: Branch, element: XmlElement, text: string): void {
  ATTRIBUTE.lastIndex = element.start + element.name.length + 1;
  for (let match = ATTRIBUTE.exec(text); match; match = ATTRIBUTE.exec(text)) {
    const [, name = "", quoted = ""] = match;
    if (NOT_DATA.test(name)) continue;
    const end = ATTRIBUTE.lastIndex;
    const span = { start: end - quoted.length, end, keyStart: match.index + 1 };
    branch.set(name === "inlay-file" ? "$file" : name, element.attributes[name], span);
  }
}

/** An element's own text, less the space around it. CDATA and character references keep theirs. */
function textOf(element: XmlElement, text: string): Item {
  const nodes = element.children.filter((node) => node instanceof XmlText);
  const written = (node: XmlNode) => text.slice(node.start, node.end);
  const filled = nodes.filter((node) => written(node).trim() !== "");
  const first = filled[0];
  const last = filled.at(-1);
  if (!first || !last) return { value: "", span: { start: element.start, end: element.start } };

  const lead = first instanceof XmlCdata ? 0 : written(first).length - written(first).trimStart().length;
  const trail = last instanceof XmlCdata ? 0 : written(last).length - written(last).trimEnd().length;
  const joined = nodes
    .slice(nodes.indexOf(first), nodes.indexOf(last) + 1)
    .map((node) => node.text)
    .join("");
  return {
    value: joined.slice(lead, joined.length - trail),
    span: { start: first.start + lead, end: last.end - trail },
  };
}
