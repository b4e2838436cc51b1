import { nearest } from "../../model/issues/nearest.js";
import { didYouMean } from "../../model/issues/wording.js";
import type { Table } from "../../model/value.js";
import { cached, isNewIn, isTable, propertyOf } from "../../model/value.js";
import { type Binding, isTypeScript, type Module } from "./module.js";

// Which binding an imported name stands for, by the rules of the language.

/** `id` is the same for every way to one binding. */
type Found = { readonly id: unknown; get(): unknown };
type Resolution = Found | "ambiguous" | undefined;

function resolveBinding(importer: Module, { specifier, imported }: Binding, seen = new Set<string>()): Resolution {
  const target = importer.dependencies().get(specifier);
  if (!target) return undefined;
  if (imported === undefined) return { id: target, get: () => namespaceOf(target, importer) };
  return resolveExport(target, imported, importer, seen);
}

function resolveExport(module: Module, name: string, importer: Module, seen: Set<string>): Resolution {
  const { statements: es, filename } = module;
  if (!es) {
    const get = () => Reflect.get(foreignNamespace(module, importer), name);
    // Its names are only known once it has run.
    return name in foreignNamespace(module, importer) ? { id: get(), get } : undefined;
  }
  const get = es.getters[name];
  const reexport = es.reexports.get(name);
  if (get) return { id: `${filename}\0${es.exports.get(name)}`, get };
  if (!isNewIn(seen, `${filename}\0${name}`) || (name === "default" && !reexport)) return undefined;
  if (reexport) return resolveBinding(module, reexport, seen);
  const found = starsOf(module).flatMap((star) => resolveExport(star, name, module, seen) ?? []);
  return found.every((one) => one !== "ambiguous" && Object.is(one.id, propertyOf(found[0], "id")))
    ? found[0]
    : "ambiguous";
}

const starsOf = (module: Module) => (module.es?.stars ?? []).flatMap((star) => module.dependencies().get(star) ?? []);

/** A module and all that it takes every name from. */
function withStars(module: Module, found = new Set<Module>()): Set<Module> {
  if (isNewIn(found, module)) for (const star of starsOf(module)) withStars(star, found);
  return found;
}

/** TypeScript may pass a type on without saying `type`. Types are gone by now, so any word of the source may be one. */
function mayBeType(importer: Module, { specifier, imported = "" }: Binding): boolean {
  const target = importer.dependencies().get(specifier);
  const has = ({ filename, source }: Module) =>
    source === undefined || (isTypeScript(filename) && source.split(/[^\w$]+/).includes(imported));
  return isTypeScript(importer.filename) && target !== undefined && [...withStars(target)].some(has);
}

/** An import that names no binding. */
export class Unlinked extends Error {
  constructor(
    readonly importer: Module,
    readonly binding: Binding,
  ) {
    const { specifier, imported } = binding;
    const target = importer.dependencies().get(specifier);
    const advice = didYouMean(target && nearest(imported ?? "", namesOf(target, importer)));
    const missing = imported === "default" ? "has no default export" : `has no export named "${imported}"${advice}`;
    const ambiguous = `gets "${imported}" from more than one export *; export it there by name`;
    super(`"${specifier}" ${resolveBinding(importer, binding) ? ambiguous : missing}`);
  }
}

/** Reads an imported name, which stays live. One that names nothing throws, where Node would not have started. */
export function getterOf(importer: Module, binding: Binding): () => unknown {
  let found: Resolution;
  return () => {
    found ??= resolveBinding(importer, binding);
    if (typeof found === "object") return found.get();
    const target = importer.dependencies().get(binding.specifier);
    // In a circle, CommonJS may be asked before it has set the name.
    if (!target?.statements && target?.state !== "done") return undefined;
    // As in tsx, TypeScript may read a name that a JSON file lacks. `unlinkedIn` still warns of it.
    if (isTypeScript(importer.filename) && /\.json$/i.test(target?.filename ?? "")) return undefined;
    importer.misread ??= new Unlinked(importer, binding);
    throw importer.misread;
  };
}

/** The imports of a module that has run which name nothing. */
export function unlinkedIn(module: Module): Unlinked[] {
  const { imports = [], reexports = new Map<string, Binding>() } = module.es ?? {};
  const passedOn = new Set(reexports.values());
  return [...new Set([...imports.values(), ...passedOn])]
    .filter(
      (binding) =>
        typeof resolveBinding(module, binding) !== "object" && !(passedOn.has(binding) && mayBeType(module, binding)),
    )
    .map((binding) => new Unlinked(module, binding));
}

function namesOf(module: Module, importer: Module): string[] {
  const ownOf = (one: Module, { statements: es } = one) =>
    es ? [...es.exports.keys(), ...es.reexports.keys()] : Object.keys(foreignNamespace(one, importer));
  return [...withStars(module)].flatMap((one) => ownOf(one).filter((name) => one === module || name !== "default"));
}

const namespaces = new WeakMap<Module, { readonly object: object; isWhole: boolean }>();

/** What `import * as` gives. */
export function namespaceOf(module: Module, importer: Module): object {
  const es = module.statements;
  if (!es) return foreignNamespace(module, importer);
  const namespace = cached(namespaces, module, () => ({ object: emptyNamespace(), isWhole: false }));
  if (namespace.isWhole) return namespace.object;
  // It is filled again until all that it takes names from has run.
  namespace.isWhole = [...withStars(module)].every(({ statements, state }) => statements || state === "done");
  for (const name of [...new Set(namesOf(module, module))].sort()) {
    const found = resolveExport(module, name, module, new Set());
    const reexport = es.reexports.get(name);
    const isReal = reexport && (found || !mayBeType(module, reexport));
    const get = isReal ? getterOf(module, reexport) : typeof found === "object" && found.get;
    Reflect.deleteProperty(namespace.object, name);
    if (get) Object.defineProperty(namespace.object, name, { get, enumerable: true, configurable: true });
  }
  return namespace.object;
}

const emptyNamespace = (): object => Object.create(null, { [Symbol.toStringTag]: { value: "Module" } });

/**
 * What `import` sees of a package, or of CommonJS. To Node, the default is `module.exports`, and the names keep the
 * values that they had when the module had run. To TypeScript they are live, and a module that was compiled from ES has
 * a default of its own.
 */
function foreignNamespace(module: Module, importer: Module): object {
  const { exports, nativeNamespace, state } = module;
  if (nativeNamespace) return nativeNamespace;
  const isLive = isTypeScript(importer.filename);
  const make = () => {
    const namespace = emptyNamespace();
    // A module may export a primitive, which has properties only once it is boxed.
    const holder: Table = Object(exports);
    const isCompiled = isLive && holder.__esModule && holder.default !== undefined;
    const inherited = isLive && !isTable(holder) ? Object.getOwnPropertyNames(Object.getPrototypeOf(holder) ?? {}) : [];
    for (const name of [...inherited, ...Object.getOwnPropertyNames(holder), "default"].sort()) {
      const { value, enumerable = false } = Object.getOwnPropertyDescriptor(holder, name) ?? {};
      const isWhole = name === "default" && !isCompiled;
      const get = () => (isWhole ? exports : isLive || value === undefined ? holder[name] : value);
      Object.defineProperty(namespace, name, { get, enumerable: enumerable || isWhole, configurable: true });
    }
    return namespace;
  };
  return state === "done" ? cached(module.views, isLive, make) : make();
}
