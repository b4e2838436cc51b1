import { createRequire, isBuiltin } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { own } from "../base/value.js";
import { andThen, type Eventually } from "../base/waiting.js";
import { realPath } from "../read/confine.js";
import { decode } from "../read/decode.js";
import type { Reader } from "../read/reader.js";
import { FileText } from "../report/file-text.js";
import { asProblem, Problem } from "../report/finding.js";
import { DEFAULT_LIMITS } from "../report/limits.js";
import { parseJson } from "./json.js";
import { compile, jitiFor } from "./module-compile.js";
import { refuseCodeFence } from "./pasted.js";

const EXTENSIONS = [".js", ".ts", ".mjs", ".mts", ".cjs", ".cts", ".json"];

/**
 * Runs a module and the local modules that it imports. Node would keep them for good and never say which they are, so
 * they are read through the reader and run afresh. Packages are left to Node.
 */
export class ModuleGraph {
  readonly #modules = new Map<string, { exports: unknown }>();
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

  /** The module's exports. */
  run(reached: string, canWait: boolean): Eventually<unknown> {
    const { content, derived } = this.reader.read(reached);
    const file = realPath(reached);
    this.#checks.push((reader) => reader.read(reached).derived === derived && realPath(reached) === file);
    const started = this.#modules.get(file);
    if (started) return started.exports;
    const module: { exports: unknown } = { exports: {} };
    this.#modules.set(file, module);

    const source = this.#source(file, content);
    if (/\.json$/i.test(file)) {
      module.exports = inFile(file, source, () => parseJson(source, DEFAULT_LIMITS));
      return module.exports;
    }
    const require = Object.assign((specifier: string) => this.#import(specifier, file, false), {
      resolve: (specifier: string) => this.#local(specifier, file) ?? createRequire(file).resolve(specifier),
    });
    const scope = [
      module.exports,
      require,
      module,
      file,
      dirname(file),
      async (specifier: string) => this.#import(specifier, file, true),
      (specifier: string) => jitiFor(file).esmResolve(specifier),
    ];
    return andThen(compile(source, file, canWait).apply(module.exports, scope), () => module.exports);
  }

  #source(file: string, content: string | Uint8Array): string {
    const { text } = inFile(file, "", () => decode(content, { fallback: this.encoding }));
    inFile(file, text, () => refuseCodeFence(text));
    return text;
  }

  #import(specifier: string, from: string, canWait: boolean): Eventually<unknown> {
    const local = this.#local(specifier, from);
    if (local) return this.run(local, canWait);
    const nodeRequire = createRequire(from);
    if (isBuiltin(specifier)) return nodeRequire(specifier);

    const file = canWait ? fileURLToPath(jitiFor(from).esmResolve(specifier)) : resolvePackage(specifier, from);
    const isSource = /\.[cm]?ts$/.test(file) || (specifier.startsWith("#") && !file.includes("node_modules"));
    if (isSource) return this.run(file, canWait);
    if (!canWait || file.endsWith(".json")) return nodeRequire(file);
    return import(pathToFileURL(file).href).then(asCompiledModule);
  }

  #local(specifier: string, from: string): string | undefined {
    const written = specifier.startsWith("file:") ? fileURLToPath(specifier) : specifier;
    if (!/^\.\.?(?:[\\/]|$)/.test(written) && !isAbsolute(written)) return undefined;
    const path = resolve(dirname(from), written);
    const candidates = [
      path,
      path.replace(/\.([cm]?)js$/, ".$1ts"),
      ...EXTENSIONS.map((extension) => path + extension),
      ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
    ];
    const choose = (reader: Reader) => candidates.find((candidate) => reader.kind(candidate) === "file");
    const chosen = choose(this.reader);
    this.#checks.push((reader) => choose(reader) === chosen);
    if (chosen) return chosen;
    const missing = new Problem("not-found", `cannot find the imported module "${specifier}"`, { file: from });
    // With Node's code, for modules that try an optional `require`.
    throw Object.assign(new Error(missing.message, { cause: missing }), { code: "MODULE_NOT_FOUND" });
  }
}

function resolvePackage(specifier: string, from: string): string {
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    // jiti also tries the package's "import" condition.
    return jitiFor(from).resolve(specifier);
  }
}

/** Compiled `import` statements look for `__esModule`, and for CommonJS take their names from the exports object. */
function asCompiledModule(namespace: object): unknown {
  const main = own(namespace, "default");
  return own(main, "__esModule") ? main : { ...Object(main), ...namespace, __esModule: true };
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
