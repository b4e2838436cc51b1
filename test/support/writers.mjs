import { dump } from "js-yaml";
import { stringify } from "smol-toml";

const isTable = (value) => typeof value === "object" && !Array.isArray(value);
const entries = (table, keep) => Object.entries(table).filter(([, value]) => keep(value));

function ini(table, path = []) {
  const lines = entries(table, (value) => !isTable(value)).flatMap(([key, value]) =>
    Array.isArray(value) ? value.map((item) => `${key}[] = "${item}"`) : [`${key} = "${value}"`],
  );
  const sections = entries(table, isTable).flatMap(([key, value]) => [
    `[${[...path, key].join(".")}]`,
    ini(value, [...path, key]),
  ]);
  return [...lines, ...sections].join("\n");
}

function xml(value, name = "config") {
  if (Array.isArray(value)) return value.map((item) => xml(item, name)).join("\n");
  if (!isTable(value)) return `<${name}>${String(value).replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</${name}>`;
  const { $file, ...rest } = value;
  const children = Object.entries(rest).map(([key, child]) => xml(child, key));
  return [`<${name}${$file ? ` inlay-file="${$file}"` : ""}>`, ...children, `</${name}>`].join("\n");
}

/** Writes an object in each config format that has positions. */
export const WRITERS = {
  json: (value) => JSON.stringify(value),
  jsonc: (value) => `// note\n${JSON.stringify(value, null, 2)}`,
  json5: (value) => JSON.stringify(value, null, 1).replace(/^( *)"(\w+)":/gm, "$1$2:"),
  yaml: (value) => dump(value, { lineWidth: -1 }),
  yml: (value) => dump(value, { flowLevel: 1, lineWidth: -1 }),
  toml: stringify,
  ini: (value) => ini(value),
  xml: (value) => xml(value),
};
