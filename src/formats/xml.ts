import type { XmlElement, XmlNode } from "@rgrove/parse-xml";
import { once } from "../base/value.js";
import { type Limits, pastLimit } from "../report/limits.js";
import { branchAt, type Spot } from "../report/text.js";
import { Branch } from "./branch.js";
import { type Format, offsetOf, syntaxProblem } from "./format.js";

export const xml: Format = {
  traits: { looseKeys: true, elements: true },
  parse(text, { limits }) {
    const value = read(text, limits)?.value;
    return value === "" ? undefined : value;
  },
  locate: (text) => read(text)?.spot,
};

const library = once((): typeof import("@rgrove/parse-xml") => require("@rgrove/parse-xml"));

interface Item {
  readonly value: unknown;
  readonly spot: Spot;
}

function read(text: string, limits?: Limits): Item | undefined {
  if (text.replace(/<!--.*?(?:-->|$)|<\?xml.*?\?>/gs, (part) => (part.endsWith(">") ? "" : "!")).trim() === "") return;
  const { parseXml, XmlError } = library();
  // Pasted text often has blank lines before the declaration. They move behind it, so that no offset changes.
  const source = text.replace(/^(\s+)(<\?xml[^>]*>)/, "$2$1");
  try {
    const { root } = parseXml(source, { includeOffsets: true, preserveCdata: true });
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
  const branch = new Branch({}, { ...branchAt(element.start), element: true });
  addAttributes(branch, element, text);

  const groups = new Map<string, Item[]>();
  for (const child of element.children) {
    if (!(child instanceof library().XmlElement)) continue;
    const group = groups.get(child.name) ?? [];
    groups.set(child.name, group);
    group.push(convert(child, text, depth + 1, limits));
  }
  for (const [name, group] of groups) {
    for (const { value, spot } of group) branch[group.length > 1 ? "push" : "set"](name, value, spot);
  }

  const content = textOf(element, text);
  if (Object.keys(branch.table).length === 0) {
    return { value: content.value, spot: { ...content.spot, keyStart: element.start, element: true } };
  }
  if (content.value !== "") branch.set("#text", content.value, content.spot);
  return { value: branch.table, spot: branch.spot };
}

function addAttributes(branch: Branch, element: XmlElement, text: string): void {
  ATTRIBUTE.lastIndex = element.start + element.name.length + 1;
  for (let match = ATTRIBUTE.exec(text); match; match = ATTRIBUTE.exec(text)) {
    const [, name = "", quoted = ""] = match;
    if (NOT_DATA.test(name)) continue;
    const end = ATTRIBUTE.lastIndex;
    const spot = { start: end - quoted.length, end, keyStart: match.index + 1 };
    branch.set(name === "inlay-file" ? "$file" : name, element.attributes[name], spot);
  }
}

/** An element's own text, less the space around it. CDATA and character references keep theirs. */
function textOf(element: XmlElement, text: string): Item {
  const { XmlText, XmlCdata } = library();
  const nodes = element.children.filter((node) => node instanceof XmlText);
  const written = (node: XmlNode) => text.slice(node.start, node.end);
  const filled = nodes.filter((node) => written(node).trim() !== "");
  const [first, last] = [filled[0], filled.at(-1)];
  if (!first || !last) return { value: "", spot: { start: element.start, end: element.start } };

  const lead = first instanceof XmlCdata ? 0 : written(first).length - written(first).trimStart().length;
  const trail = last instanceof XmlCdata ? 0 : written(last).length - written(last).trimEnd().length;
  const joined = nodes
    .slice(nodes.indexOf(first), nodes.indexOf(last) + 1)
    .map((node) => node.text)
    .join("");
  return {
    value: joined.slice(lead, joined.length - trail),
    spot: { start: first.start + lead, end: last.end - trail },
  };
}
