import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import type { MarksOption } from "../../index.js";
import { MODULE } from "./module.js";
import { findSchemaImport } from "./schema-import.js";

const HEADER = "// Written by inlay-config/vite.";

/** Types the virtual module by the schema's own type if TypeScript can import it, and else by the exposed values. */
export function writeDeclarations(
  vite: ResolvedConfig,
  where: string | false | undefined,
  marks: MarksOption | undefined,
  exposed: unknown,
): void {
  if (where === false) return;
  const file = resolve(vite.root, where ?? join(existsSync(join(vite.root, "src")) ? "src" : "", "inlay-config.d.ts"));
  const schema = vite.configFile === undefined ? undefined : findSchemaImport(vite.configFile);
  const paths = Object.entries(marks ?? {}).flatMap(([path, one]) => (one?.exposed ? [[path, { exposed: true }]] : []));
  const specifier =
    schema && `./${relative(dirname(file), schema.file).replaceAll("\\", "/")}`.replace(/^\.\/(?=\.\.\/)/, "");
  const type = schema
    ? `import("inlay-config").ExposedOf<typeof import(${JSON.stringify(specifier?.replace(/ts$/, "js"))}).${schema.name}, ${JSON.stringify(Object.fromEntries(paths))}>`
    : typeOf(exposed, "  ");
  const text = `${HEADER} Edits to this file are lost.
declare module "${MODULE}" {
  const config: ${type};
  export default config;
}
`;
  try {
    const old = existsSync(file) ? readFileSync(file, "utf8") : undefined;
    if (old === text) return;
    if (old !== undefined && !old.startsWith(HEADER))
      throw new Error('it is a file of your own; set the option "types"');
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    vite.logger.warn(`inlay-config cannot write ${file}: ${Object(error).message}`);
  }
}

function typeOf(value: unknown, indent: string): string {
  const anyOf = (items: Iterable<unknown>) =>
    [...new Set([...items].map((item) => typeOf(item, indent)))].join(" | ") || "unknown";
  if (value === null) return "null";
  if (typeof value !== "object") return typeof value === "function" ? "unknown" : typeof value;
  if (Array.isArray(value)) return `Array<${anyOf(value)}>`;
  if (value instanceof Set) return `Set<${anyOf(value)}>`;
  if (value instanceof Map) return `Map<${anyOf(value.keys())}, ${anyOf(value.values())}>`;
  const known = [Date, RegExp, URL].find((kind) => value instanceof kind);
  const fields = Object.entries(value).map(
    ([key, child]) => `${indent}  ${JSON.stringify(key)}: ${typeOf(child, `${indent}  `)};\n`,
  );
  return known?.name ?? `{\n${fields.join("")}${indent}}`;
}
