import { isBuiltin } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Reader } from "../../files/reader.js";
import { Problem } from "../../model/issues/finding.js";
import { isTypeScript } from "./module.js";
import { resolvePackage } from "./packages.js";
import { aliasedPaths, manifestField } from "./project.js";

export interface Located {
  /** The target is a file of the project, as opposed to a package's file, a URL or a module of Node's own. */
  readonly local: boolean;
  readonly target: string;
}

/** What a specifier means. Every look at a file of the project is the reader's. */
export function locate(specifier: string, from: string, way: "import" | "require", reader: Reader): Located {
  if (isBuiltin(specifier) || /^(?:data|https?):/.test(specifier)) return { local: false, target: specifier };
  const among = (paths: readonly string[]) => {
    const target = paths.reduce<string | undefined>(
      (file, path) => file ?? fileAt(path, isTypeScript(from), reader),
      undefined,
    );
    return target === undefined ? undefined : { local: !target.endsWith(".node"), target };
  };
  const paths = pathsOf(specifier, from);
  if (paths) return among(paths) ?? refuseMissing(specifier, from, way);
  try {
    // What Node finds comes first, so an alias cannot change the meaning of a module that Node runs.
    const target = resolvePackage(specifier, from, way);
    const isOwn = specifier.startsWith("#") && !target.includes("node_modules") && !isBuiltin(target);
    return isOwn ? (among([target]) ?? refuseMissing(specifier, from, way)) : { local: isTypeScript(target), target };
  } catch (error) {
    const aliased = among(aliasedPaths(specifier, from, reader));
    if (!aliased) throw error;
    return aliased;
  }
}

function refuseMissing(specifier: string, from: string, way: string): never {
  const missing = new Problem("not-found", `cannot find the imported module "${specifier}"`, { file: from });
  // With Node's code, for modules that try an optional import.
  const code = `${way === "import" ? "ERR_" : ""}MODULE_NOT_FOUND`;
  throw Object.assign(new Error(missing.message, { cause: missing }), { code });
}

/** The paths that a relative or absolute specifier could mean, or `undefined` for a package's. */
function pathsOf(specifier: string, from: string): string[] | undefined {
  if (specifier.startsWith("file:")) return [fileURLToPath(specifier)];
  if (!/^\.\.?(?:[\\/]|$)/.test(specifier) && !isAbsolute(specifier)) return undefined;
  const path = resolve(dirname(from), specifier) + (/(?:^|\/)\.{0,2}$/.test(specifier) ? "/" : "");
  // To `import`, a specifier is a URL.
  return /[%?#]/.test(specifier) ? [path, urlPath(specifier, from) ?? path] : [path];
}

function urlPath(specifier: string, from: string): string | undefined {
  try {
    return fileURLToPath(new URL(specifier, pathToFileURL(from)));
  } catch {
    return undefined;
  }
}

/** The extensions that are tried, in order. */
const OF_NODE = [".js", ".json", ".node"];
const OF_TYPESCRIPT = [".ts", ".tsx", ".jsx", ".js", ".json"];
const OTHERS = [...OF_TYPESCRIPT, ".mjs", ".mts", ".cjs", ".cts"];

/** The file that a path means. JavaScript asks by Node's rules first, and TypeScript prefers a source to what was built from it. */
function fileAt(path: string, forTypeScript: boolean, reader: Reader): string | undefined {
  const first = (candidates: string[]) => candidates.find((one) => !one.endsWith("/") && reader.kind(one) === "file");
  const sources = (file: string) =>
    /\.[cm]?jsx?$/.test(file) ? [file.replace(/js(?=x?$)/, "ts"), file.replace(/\.js$/, ".tsx")] : [];
  const by = (extensions: readonly string[]) => {
    const asFile = (file: string) => [
      ...(extensions === OF_NODE ? [] : sources(file)),
      file,
      ...(file.endsWith("/") ? [] : extensions.map((extension) => file + extension)),
    ];
    const inFolder = (folder: string) => asFile(join(folder, "index")).slice(1);
    const viaMain = (main: unknown) =>
      typeof main === "string" ? [...asFile(resolve(path, main)), ...inFolder(resolve(path, main))] : [];
    return (
      first(asFile(path)) ??
      first([...viaMain(manifestField(join(path, "package.json"), "main", reader)), ...inFolder(path)])
    );
  };
  return by(forTypeScript ? OF_TYPESCRIPT : OF_NODE) ?? by(OTHERS);
}
