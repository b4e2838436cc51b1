/*
 * Packages are Node's to find and to run. This only asks it in the right way: by the rules of `import` or of `require`,
 * and from the right file.
 */
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isModuleNamespaceObject } from "node:util/types";
import { importUrl, requireFrom, runAs } from "../../files/node.js";
import { cached, own } from "../../model/value.js";
import type { Eventually } from "../../model/waiting.js";
import { emptyNamespace } from "./link.js";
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
    const file = fileURLToPath(resolveImport(specifier, from));
    // A subpath with no extension, as TypeScript files have them.
    return requireFrom(from).resolve(file);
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

/** What `import` sees of a CommonJS module. */
export function namespaceOfCommonJs(exports: unknown): object {
  const namespace = emptyNamespace();
  const names = Object(exports) === exports ? Object.getOwnPropertyNames(exports) : [];
  for (const name of [...names, "default"].sort()) {
    const isListed = name === "default" || Object.prototype.propertyIsEnumerable.call(exports, name);
    const get = () => (name === "default" ? exports : Reflect.get(Object(exports), name));
    Object.defineProperty(namespace, name, { get, enumerable: isListed, configurable: true });
  }
  return namespace;
}

/** The namespace of a package's file or of one of Node's own modules. `isEs` says whether it is an ES module's. */
export function importPackage(
  target: string,
  from: string,
  canWait: boolean,
): Eventually<{ namespace: object; isEs: boolean }> {
  const wrap = (exports: unknown) =>
    isModuleNamespaceObject(exports)
      ? { namespace: Object(exports), isEs: true }
      : { namespace: namespaceOfCommonJs(exports), isEs: false };
  if (!canWait || !/\.m?js$/.test(target)) return wrap(requireFrom(from)(target));
  return importUrl(pathToFileURL(target).href, from).then((namespace) => {
    const asCommonJs = requireFrom(from).cache[target]?.exports;
    return asCommonJs !== undefined && asCommonJs === own(namespace, "default")
      ? wrap(asCommonJs)
      : { namespace, isEs: true };
  });
}
