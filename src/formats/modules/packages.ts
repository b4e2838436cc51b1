// Packages are Node's to find and to run. This only asks it in the right way: by the rules of `import` or of `require`,
// and from the right file.

import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isModuleNamespaceObject } from "node:util/types";
import { importUrl, requireFrom, runAs } from "../../files/node.js";
import { cached, isObjectLike, own } from "../../model/value.js";
import type { Eventually } from "../../model/waiting.js";
import { jitiFor } from "./tools.js";

type Resolve = (specifier: string) => string;

/** Node keeps an ES module for good, so one is made for each folder and no more. */
const resolvers = new Map<string, Resolve | false>();

/** `import.meta.resolve` as a module in that place has it. */
export function resolveImport(specifier: string, from: string): string {
  const resolve = cached(resolvers, dirname(from), () => {
    try {
      const source = "export const resolve = (specifier) => import.meta.resolve(specifier);";
      const found = own(runAs(join(dirname(from), "[inlay-config].mjs"), source, "module"), "resolve");
      return typeof found === "function" && (found as Resolve);
    } catch {
      // This runtime cannot run an ES module synchronously.
      return false;
    }
  });
  return resolve ? resolve(specifier) : jitiFor(from).esmResolve(specifier);
}

/** The file of a package. One that offers itself only to `require`, or only to `import`, is found by both. */
export function resolvePackage(specifier: string, from: string, way: "import" | "require"): string {
  const byRequire = () => requireFrom(from).resolve(specifier);
  const byImport = () => {
    const url = resolveImport(specifier, from);
    if (!url.startsWith("file:")) return url;
    // A subpath may have no extension, as in TypeScript. One of the project's own may be a source that is not built.
    return specifier.startsWith("#") ? fileURLToPath(url) : requireFrom(from).resolve(fileURLToPath(url));
  };
  const [first, second] = way === "import" ? [byImport, byRequire] : [byRequire, byImport];
  try {
    return first();
  } catch (error) {
    try {
      return second();
    } catch {
      throw error;
    }
  }
}

/** Loads a package's file, a URL, or one of Node's own modules. */
export function importPackage(
  target: string,
  from: string,
  canWait: boolean,
  options: unknown,
): Eventually<{ nativeNamespace: object } | { exports: unknown }> {
  const wrap = (exports: unknown) =>
    isObjectLike(exports) && isModuleNamespaceObject(exports) ? { nativeNamespace: exports } : { exports };
  if (/^(?:data|https?):/.test(target)) {
    const attributes = target.startsWith("data:application/json") ? { with: { type: "json" } } : undefined;
    if (canWait) return importUrl(target, from, options ?? attributes).then(wrap);
    const source = `export * as all from ${JSON.stringify(target)} with ${JSON.stringify(attributes?.with ?? {})}`;
    return wrap(own(runAs(join(dirname(from), `[${encodeURIComponent(target)}].mjs`), source, "module"), "all"));
  }
  if (!canWait || !/\.m?js$/.test(target)) return wrap(requireFrom(from)(target));
  return importUrl(pathToFileURL(target).href, from).then((namespace) => {
    const asCommonJs = requireFrom(from).cache[target]?.exports;
    return wrap(asCommonJs !== undefined && asCommonJs === own(namespace, "default") ? asCommonJs : namespace);
  });
}
