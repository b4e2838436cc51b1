import { isBuiltin } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { decode } from "../../files/encodings.js";
import { importUrl, requireFrom } from "../../files/node.js";
import { realPath } from "../../files/paths.js";
import type { Reader } from "../../files/reader.js";
import { FileText } from "../../model/issues/file-text.js";
import { asProblem, Problem } from "../../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../../model/issues/limits.js";
import { cached, own } from "../../model/value.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { refuseCodeFence } from "../format.js";
import { parseJson } from "../json/index.js";
import { type Compiled, compile, NeedsWaiting } from "./compile.js";
import { asSeenBy, bind, complete, defineGetter, emptyNamespace, type Imported } from "./link.js";
import { aliasedPaths, fileAt, pathsOf } from "./locate.js";
import { importPackage, namespaceOfCommonJs, resolveImport, resolvePackage } from "./packages.js";

/** A local module. It doubles as the `module` of CommonJS. */
interface Module {
  readonly filename: string;
  exports: unknown;
  compiled?: Compiled;
  /** An ES module's exports. */
  namespace?: object;
  /** Runs the module, if it has not been started. */
  start?: ((canWait: boolean) => Eventually<unknown>) | undefined;
}

/**
 * Runs a module and the local modules that it imports. Node would keep them for good and never say which they are, so
 * they are read through the reader and run afresh. Packages are left to Node.
 */
export class ModuleGraph {
  /** By real path. This is the `require.cache` of local modules. */
  readonly #modules: Record<string, Module> = Object.create(null);
  /** Each asks a later reader whether one thing that this run saw is still so. */
  readonly #checks: ((reader: Reader) => boolean)[] = [];

  constructor(
    private reader: Reader,
    private readonly encoding: string | undefined,
  ) {}

  /** Whether running the modules again would see the same files. They are then part of `reader`'s record too. */
  holdsFor(reader: Reader): boolean {
    this.reader = reader;
    try {
      return this.#checks.every((check) => check(reader));
    } catch {
      return false;
    }
  }

  /** Runs a module. `exports` is what `require` would give. */
  run(file: string, canWait: boolean): Eventually<{ readonly exports: unknown }> {
    const module = this.#open(file, canWait);
    return andThen(this.#start(module, canWait), () => ({ exports: exportsOf(module) }));
  }

  /** The local file and line that an exception came from. */
  positionOf(thrown: unknown): { file?: string; line?: number } {
    const frames = [...String(Object(thrown).stack).matchAll(/^\s+at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/gm)];
    const [, file = "", line, column] = frames.find(([, path = ""]) => this.#lines.has(path)) ?? [];
    const lineOf = this.#lines.get(file);
    return lineOf ? { file, line: lineOf(Number(line), Number(column)) } : {};
  }

  readonly #lines = new Map<string, Compiled["lineOf"]>();

  #start(module: Module, canWait: boolean): Eventually<unknown> {
    const { start } = module;
    module.start = undefined;
    try {
      return start?.(canWait);
    } catch (error) {
      // As in Node, a module that failed is run again by the next `require`.
      delete this.#modules[module.filename];
      throw error;
    }
  }

  #open(reached: string, canWait: boolean): Module {
    const { content, derived } = this.reader.read(reached);
    const file = realPath(reached);
    this.#checks.push((reader) => reader.read(reached).derived === derived && realPath(reached) === file);
    const known = this.#modules[file];
    if (known) return known;

    const { text } = inFile(file, "", () => decode(content, { fallback: this.encoding }));
    inFile(file, text, () => refuseCodeFence(text));
    const isJson = /\.json$/i.test(file);
    const module: Module = {
      filename: file,
      exports: isJson ? inFile(file, text, () => parseJson(text, DEFAULT_LIMITS)) : {},
    };
    const compiled = isJson ? undefined : compile(text, file, canWait);
    this.#modules[file] = Object.assign(module, { id: file, path: dirname(file) });
    if (!compiled) return module;
    this.#lines.set(file, compiled.lineOf);
    if (compiled.es) this.#link(module, compiled, compiled.es, canWait);
    else module.start = () => compiled.body.apply(module.exports, this.#scopeOf(module));
    return module;
  }

  /** Declares an ES module's names, so that a module in a cycle with it finds them, and says how to run it. */
  #link(module: Module, { body, isAsync }: Compiled, es: NonNullable<Compiled["es"]>, canWait: boolean): void {
    const { filename: file } = module;
    const [namespace, imports] = [emptyNamespace(), Object.create(null)];
    const found = new Map<string, () => Imported>();
    const seen = (specifier: string) => asSeenBy(file, found.get(specifier)?.() ?? { namespace: {}, isEs: false });
    // `compile` made the body of an ES module give one.
    const steps = body(...this.#scopeOf(module), imports) as Generator<[string, () => unknown][]>;
    const declared = andThen(steps.next(), ({ value }) => {
      for (const [name, get] of value) defineGetter(namespace, name, get);
    });
    module.namespace = namespace;
    bind(es, imports, namespace, seen);

    const targets = es.specifiers.map((specifier) => {
      const { local, target } = this.#resolve(specifier, file, "import");
      const other = local ? this.#open(target, canWait) : undefined;
      if (other) found.set(specifier, () => importedOf(other));
      return { specifier, target, other };
    });
    module.start = (mayWait) => {
      if (isAsync && !mayWait) throw new NeedsWaiting(file);
      const load = ({ specifier, target, other }: (typeof targets)[number]) =>
        other
          ? this.#start(other, mayWait)
          : andThen(importPackage(target, file, mayWait), (done) => found.set(specifier, () => done));
      const loaded = targets.reduce<Eventually<unknown>>((last, next) => andThen(last, () => load(next)), declared);
      return andThen(loaded, () => {
        complete(es, namespace, seen);
        return steps.next();
      });
    };
  }

  /** In the order of `SCOPE`. */
  #scopeOf(module: Module): unknown[] {
    const { filename: file } = module;
    const load = (
      specifier: string,
      way: "import" | "require",
      canWait: boolean,
      options?: unknown,
    ): Eventually<Imported> => {
      if (/^(?:data|https?):/.test(specifier))
        return importUrl(specifier, file, options).then((namespace) => ({ namespace, isEs: true }));
      const { local, target } = this.#resolve(specifier, file, way);
      if (!local) return importPackage(target, file, canWait);
      const other = this.#open(target, canWait);
      return andThen(this.#start(other, canWait), () => importedOf(other));
    };
    const nodeRequire = requireFrom(file);
    const require = (specifier: string) => {
      const { local, target } = this.#resolve(specifier, file, "require");
      return local ? Object(this.run(target, false)).exports : nodeRequire(target);
    };
    const resolve = (specifier: string, options?: { paths?: string[] }) => {
      if (options?.paths) return nodeRequire.resolve(specifier, options);
      const { local, target } = this.#resolve(specifier, file, "require");
      return local ? realPath(target) : target;
    };
    const cache = new Proxy(this.#modules, {
      get: (local, key: string) => local[key] ?? nodeRequire.cache[key],
      has: (local, key) => key in local || key in nodeRequire.cache,
      deleteProperty: (local, key: string) => delete local[key] && delete nodeRequire.cache[key],
    });
    Object.assign(require, nodeRequire, { cache, resolve: Object.assign(resolve, nodeRequire.resolve) });
    Object.assign(module, { require });
    const resolveUrl = (specifier: string) => resolveImport(specifier, file);
    const meta = { dirname: dirname(file), filename: file, resolve: resolveUrl, url: pathToFileURL(file).href };
    return [
      ...[module.exports, require, module, file, dirname(file)],
      async (specifier: string) => forJiti(await load(specifier, "import", true)),
      resolveUrl,
      async (specifier: unknown, options?: unknown) =>
        asSeenBy(file, await load(String(specifier), "import", true, options)),
      // Bundlers put the variables there, and the first release did too.
      { meta: Object.defineProperty(meta, "env", { value: process.env, writable: true }) },
    ];
  }

  /** `local` says that the target is a file of the project, which this graph runs. */
  #resolve(specifier: string, from: string, way: "import" | "require"): { local: boolean; target: string } {
    if (isBuiltin(specifier)) return { local: false, target: specifier };
    const paths = pathsOf(specifier, from);
    const choose = (reader: Reader) =>
      (paths ?? aliasedPaths(specifier, from, reader)).reduce<string | undefined>(
        (file, path) => file ?? fileAt(path, reader),
        undefined,
      );
    const findLocal = () => {
      const chosen = choose(this.reader);
      this.#checks.push((reader) => choose(reader) === chosen);
      return chosen && { local: !chosen.endsWith(".node"), target: chosen };
    };
    if (paths) return findLocal() || refuseMissing(specifier, from, way);
    try {
      // What Node finds comes first, so an alias cannot change the meaning of a module that Node runs.
      const target = resolvePackage(specifier, from, way);
      const isOwn = specifier.startsWith("#") && !target.includes("node_modules");
      return { local: isOwn || /\.[cm]?ts$/.test(target), target };
    } catch (error) {
      const aliased = findLocal();
      if (!aliased) throw error;
      return aliased;
    }
  }
}

function refuseMissing(specifier: string, from: string, way: string): never {
  const missing = new Problem("not-found", `cannot find the imported module "${specifier}"`, { file: from });
  // With Node's code, for modules that try an optional import.
  throw Object.assign(new Error(missing.message, { cause: missing }), {
    code: `${way === "import" ? "ERR_" : ""}MODULE_NOT_FOUND`,
  });
}

/** An ES module that only assigns to `module.exports` is taken at its word. */
function isEs({ namespace, exports }: Module): boolean {
  const hasAssigned =
    Object(exports) !== exports || typeof exports === "function" || Object.keys(Object(exports)).length > 0;
  return namespace !== undefined && !(hasAssigned && Object.keys(namespace).length === 0);
}

const commonJsNamespaces = new WeakMap<Module, { exports: unknown; namespace: object }>();

function importedOf(module: Module): Imported {
  const { namespace, exports } = module;
  if (namespace && isEs(module)) return { namespace, isEs: true };
  if (commonJsNamespaces.get(module)?.exports !== exports) commonJsNamespaces.delete(module);
  return {
    namespace: cached(commonJsNamespaces, module, () => ({ exports, namespace: namespaceOfCommonJs(exports) }))
      .namespace,
    isEs: false,
  };
}

/** As in Node, `require` of an ES module with a default also gives `__esModule`. */
function exportsOf(module: Module): unknown {
  const { namespace } = module;
  if (!namespace || !isEs(module)) return module.exports;
  if ("module.exports" in namespace) return namespace["module.exports"];
  if (!("default" in namespace)) return namespace;
  return Object.create(null, { ...Object.getOwnPropertyDescriptors(namespace), __esModule: { value: true } });
}

/** jiti's output looks for `__esModule`, and takes the names of CommonJS from its exports. */
function forJiti({ namespace, isEs: es }: Imported): unknown {
  return es
    ? Object.create(namespace, { ...Object.getOwnPropertyDescriptors(namespace), __esModule: { value: true } })
    : own(namespace, "default");
}

/** Gives a problem the file and line that it is in, since the caller only knows the module that the graph starts at. */
function inFile<T>(file: string, text: string, work: () => T): T {
  try {
    return work();
  } catch (caught) {
    const { code, message, where } = asProblem(caught);
    const position = where.offset === undefined ? where : new FileText(text).position(where.offset);
    throw new Problem(code, message, { ...position, file });
  }
}
