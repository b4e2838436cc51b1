import { dirname, isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { decode } from "../../files/encodings.js";
import { requireFrom } from "../../files/node.js";
import { realPath } from "../../files/paths.js";
import type { Reader } from "../../files/reader.js";
import { FileText } from "../../model/issues/file-text.js";
import { asProblem, Problem } from "../../model/issues/finding.js";
import { DEFAULT_LIMITS } from "../../model/issues/limits.js";
import { cached, once, propertyOf } from "../../model/value.js";
import { andThen, type Eventually } from "../../model/waiting.js";
import { refuseCodeFence } from "../format.js";
import { parseJson } from "../json/index.js";
import { compile, type ModuleTools } from "./compile.js";
import { Evaluation } from "./evaluation.js";
import { getterOf, namespaceOf, type Unlinked, unlinkedIn } from "./link.js";
import { locate } from "./locate.js";
import { isTypeScript, Module } from "./module.js";
import { importPackage, resolveImport } from "./packages.js";
import { compilerOptionsOf, isEsByName } from "./project.js";
import { type JavaScript, toJavaScript } from "./typescript.js";

/**
 * Runs a module and the local modules that it imports. Node would keep them for good and never say which they are, so
 * they are read through the reader and run afresh. Packages are left to Node.
 */
export class ModuleGraph {
  /** By real path. This is the `require.cache` of local modules. */
  readonly #modules: Record<string, Module> = Object.create(null);
  readonly #packages = new Map<string, Module>();
  readonly #evaluation = new Evaluation();
  /** Each asks a later reader whether one thing that this run saw is still so. */
  readonly #checks: ((reader: Reader) => boolean)[] = [];
  readonly #scripts = new Map<string, JavaScript>();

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

  /** The files of the packages that the modules have imported. Node runs each only once in a process. */
  readonly packages = new Set<string>();

  /** Runs a module. `exports` is what `require` would give. */
  run(file: string, canWait: boolean): Eventually<{ readonly exports: unknown }> {
    const module = this.#open(file);
    return andThen(this.#evaluation.run(module, canWait), () => ({ exports: exportsOf(module) }));
  }

  /** The compiler's warnings, and the imports that name nothing. Throws one that was read, even if the module caught that. */
  warnings(): Problem[] {
    const modules = Object.values(this.#modules);
    for (const { misread } of modules) if (misread) throw misread;
    const unlinked = modules.filter(({ state }) => state === "done").flatMap(unlinkedIn);
    return [
      ...[...this.#scripts.values()].flatMap(({ warnings }) => warnings),
      ...unlinked.map((one) => this.problemOf(one)),
    ];
  }

  problemOf({ message, importer: { filename: file }, binding }: Unlinked): Problem {
    const line = this.#scripts.get(file)?.lineOf(binding.line, binding.column);
    return new Problem("unreadable", message, { file, line });
  }

  /** The local file and line that an exception came from, and the lines of that file. */
  positionOf(thrown: unknown): { file?: string; line?: number; source?: string | undefined } {
    const frames = [
      ...String(propertyOf(thrown, "stack")).matchAll(/^\s+at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/gm),
    ];
    const [, file = "", line, column] = frames.find(([, path = ""]) => this.#scripts.has(path)) ?? [];
    const script = this.#scripts.get(file);
    return script
      ? { file, line: script.lineOf(Number(line), Number(column)), source: this.#modules[file]?.source }
      : {};
  }

  /** Looks at the disk, and notes the answer for `holdsFor`. */
  #look<T>(question: (reader: Reader) => T): T {
    const answer = question(this.reader);
    this.#checks.push((reader) => JSON.stringify(question(reader)) === JSON.stringify(answer));
    return answer;
  }

  #open(reached: string): Module {
    const { content, derived } = this.reader.read(reached);
    const file = realPath(reached);
    this.#checks.push((reader) => reader.read(reached).derived === derived && realPath(reached) === file);
    const known = this.#modules[file];
    if (known) return known;
    const { text } = inFile(file, "", () => decode(content, { fallback: this.encoding }));
    inFile(file, text, () => refuseCodeFence(text));
    const module = Object.assign(new Module(file, text), { id: file, path: dirname(file) });
    if (/\.json$/i.test(file)) module.exports = inFile(file, text, () => parseJson(text, DEFAULT_LIMITS));
    else this.#compile(module, text);
    this.#modules[file] = module;
    return module;
  }

  #compile(module: Module, source: string): void {
    const { filename: file } = module;
    const isJsx = /x$/i.test(file);
    // Only classes and JSX are compiled in more than one way, and reading a tsconfig.json takes as long as a load.
    const settings = () =>
      isJsx || source.includes("class") ? this.#look((reader) => compilerOptionsOf(file, reader)) : {};
    const made = isTypeScript(file) || isJsx ? toJavaScript(source, file, settings()) : undefined;
    this.#scripts.set(file, made ?? { code: source, warnings: [], lineOf: (line) => line });
    const isEs = this.#look((reader) => isEsByName(file, reader));
    const compiled = compile(made?.code ?? source, file, { isEs, lineOf: made?.lineOf });
    const scope = () =>
      [module.exports, this.#requireAt(file), module, file, dirname(file), this.#toolsOf(module)] as const;
    Object.assign(module, { require: (specifier: string) => this.#requireAt(file)(specifier) });
    if (!compiled.syntax) {
      module.run = () => {
        module.exports = {};
        compiled.run(module.exports, scope());
      };
      return;
    }
    const { syntax } = compiled;
    const imports = Object.create(null);
    for (const [name, binding] of syntax.imports)
      Object.defineProperty(imports, name, { get: getterOf(module, binding) });
    const { run, ...declared } = compiled.declare(scope(), imports);
    module.es = { ...syntax, ...declared };
    module.run = run;
    module.dependencies = once(() => new Map([...syntax.specifiers].map((one) => [one, this.#import(one, file)])));
  }

  #import(specifier: string, from: string, options?: unknown): Module {
    const { local, target } = this.#look((reader) => locate(specifier, from, "import", reader));
    if (local) return this.#open(target);
    if (isAbsolute(target)) this.packages.add(target);
    return cached(this.#packages, target, () => {
      const module = new Module(target);
      module.run = (canWait) =>
        andThen(importPackage(target, from, canWait, options), (found) => Object.assign(module, found));
      if (/^(?:node:)?module$/.test(target)) module.run = () => Object.assign(module, { exports: this.#nodeModule() });
      return module;
    });
  }

  /** Node's own `module`, but that `createRequire` gives a `require` of this graph. */
  readonly #nodeModule = once(() => {
    const real = requireFrom(process.execPath)("node:module");
    const createRequire = (path: string | URL) => {
      real.createRequire(path);
      const file = /^file:/.test(String(path)) ? fileURLToPath(path) : String(path);
      return this.#requireAt(/[\\/]$/.test(file) ? `${file}index.js` : file);
    };
    const get = (_: unknown, key: PropertyKey) => (key === "createRequire" ? createRequire : real[key]);
    const getOwnPropertyDescriptor = (_: unknown, key: PropertyKey) =>
      key in real
        ? Object.getOwnPropertyDescriptor(key === "createRequire" ? { createRequire } : real, key)
        : undefined;
    return new Proxy(real, { get, getOwnPropertyDescriptor });
  });

  #requireAt(file: string): (specifier: string) => unknown {
    const nodeRequire = requireFrom(file);
    const find = (specifier: string) => this.#look((reader) => locate(specifier, file, "require", reader));
    const require = (specifier: string) => {
      const { local, target } = find(specifier);
      if (local) return propertyOf(this.run(target, false), "exports");
      if (isAbsolute(target)) this.packages.add(target);
      return /^(?:node:)?module$/.test(target) ? this.#nodeModule() : nodeRequire(target);
    };
    const resolve = (specifier: string, options?: { paths?: string[] }) => {
      if (options?.paths) return nodeRequire.resolve(specifier, options);
      const { local, target } = find(specifier);
      return local ? realPath(target) : target;
    };
    const cache = new Proxy(this.#modules, {
      get: (local, key: string) => local[key] ?? nodeRequire.cache[key],
      has: (local, key) => key in local || key in nodeRequire.cache,
      deleteProperty: (local, key: string) => delete local[key] && delete nodeRequire.cache[key],
    });
    return Object.assign(require, nodeRequire, { cache, resolve: Object.assign(resolve, nodeRequire.resolve) });
  }

  #toolsOf(module: Module): ModuleTools {
    const { filename: file } = module;
    const importing = (awaiter?: Module) => async (specifier: unknown, options?: unknown) => {
      const written = String(specifier);
      // The modules that are running now go first.
      await new Promise(setImmediate);
      const other = this.#import(written, file, options);
      await this.#evaluation.run(other, true, awaiter);
      return namespaceOf(other, module);
    };
    const resolve = (specifier: string) => resolveImport(specifier, file);
    const meta = { __proto__: null, dirname: dirname(file), filename: file, resolve, url: pathToFileURL(file).href };
    // Bundlers put the variables there.
    Object.defineProperty(meta, "env", { value: process.env, writable: true });
    return { meta, require: (path) => requireFrom(file)(path), import: importing(), importAwaited: importing(module) };
  }
}

/** As in Node, `require` of an ES module with a default also gives `__esModule`. */
function exportsOf(module: Module): unknown {
  if (!module.statements) return module.exports;
  const namespace = namespaceOf(module, module);
  if ("module.exports" in namespace) return namespace["module.exports"];
  if (!("default" in namespace)) return namespace;
  return Object.create(null, { ...Object.getOwnPropertyDescriptors(namespace), __esModule: { value: true } });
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
