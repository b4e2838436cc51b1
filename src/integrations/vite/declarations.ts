import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { ResolvedConfig } from "vite" with { "resolution-mode": "import" };
import { propertyOf } from "../../model/value.js";
import type { Live } from "./live.js";
import { MODULE, SERVER_MODULE } from "./module.js";
import { findSchemaImport } from "./schema-import.js";

const HEADER = "// Written by inlay-config/vite.";

/** Types the virtual modules by the schema's own type if TypeScript can import it, and else by the exposed values. */
export function writeDeclarations(
  vite: ResolvedConfig,
  where: string | false | undefined,
  { watcher, options, module }: Live,
): void {
  const exposed = watcher.exposed();
  if (where === false) return;
  const file = resolve(vite.root, where ?? join(existsSync(join(vite.root, "src")) ? "src" : "", "inlay-config.d.ts"));
  const imported = module || vite.configFile === undefined ? undefined : findSchemaImport(vite.configFile);
  const [source, keys] = module?.schemaAt ? [module.file, module.schemaAt] : [imported?.file, [imported?.name]];
  const specifier =
    source &&
    `./${relative(dirname(file), source).replaceAll("\\", "/")}`.replace(/^\.\/(?=\.\.\/)/, "").replace(/ts$/, "js");
  const schema = specifier && [`typeof import(${JSON.stringify(specifier)})`, ...keys].join(".");
  const paths = Object.entries(options.marks ?? {}).flatMap(([path, one]) =>
    one?.exposed ? [[path, { exposed: true }]] : [],
  );
  const isExact = schema && /ts$/.test(source);
  if (options.schema && !isExact && !existsSync(file))
    vite.logger.warn(
      `inlay-config types ${MODULE} by its values of the moment; for exact types, give "schema" as the path of a TypeScript module`,
    );
  const declaration = (name: string, type: string) =>
    `declare module "${name}" {\n  const config: ${type};\n  export default config;\n}\n`;
  const text = [
    `${HEADER} Edits to this file are lost.\n`,
    declaration(
      MODULE,
      isExact
        ? `import("inlay-config").ExposedOf<${schema}, ${JSON.stringify(Object.fromEntries(paths))}>`
        : typeOf(exposed, "  "),
    ),
    declaration(SERVER_MODULE, schema ? `import("inlay-config").ConfigOf<${schema}>` : "unknown"),
  ].join("");
  try {
    const old = existsSync(file) ? readFileSync(file, "utf8") : undefined;
    if (old === text) return;
    if (old !== undefined && !old.startsWith(HEADER))
      throw new Error('it is a file of your own; set the option "types"');
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    vite.logger.warn(`inlay-config cannot write ${file}: ${propertyOf(error, "message")}`);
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
