import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";

/**
 * The TypeScript file and export that a Vite config hands to the plugin as `schema`. Only the plain case is
 * recognised: one call of `inlay`, and one `schema` option in the file, which is a name that it imports.
 */
export function findSchemaImport(configFile: string): { file: string; name: string } | undefined {
  const source = readFileSync(configFile, "utf8").replace(/^\s*(?:\/\/.*|\/\*[\s\S]*?\*\/)/gm, "");
  const imports = /^import\s+([\w$\s,{}]+?)\s*from\s*["']([^"']+)["']/gm;
  const [, call, otherCall] = source.replace(imports, "").split(/\binlay\s*\(/);
  const [option, otherOption] = call?.matchAll(/[{,]\s*schema\s*(?::\s*(.*?)\s*)?(?=[,}\n])/g) ?? [];
  if (!option || otherOption || otherCall !== undefined) return undefined;
  const local = option[1] ?? "schema";

  for (const [, clause = "", specifier = ""] of source.matchAll(imports)) {
    const [first = "", named = ""] = clause.split(/[{}]/);
    const names = named.split(",").map((entry) => entry.trim().split(/\s+as\s+/));
    const name = first.replace(",", "").trim() === local ? "default" : names.find((pair) => pair.at(-1) === local)?.[0];
    if (name === undefined || !specifier.startsWith(".")) continue;
    const path = resolve(dirname(configFile), specifier);
    const files = [path.replace(/js$/, "ts"), `${path}.ts`, `${path}.mts`, resolve(path, "index.ts")];
    const file = files.find((one) => /\.[cm]?ts$/.test(one) && existsSync(one));
    return file === undefined ? undefined : { file, name };
  }
  return undefined;
}
