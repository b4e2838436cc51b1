import { compileFunction } from "node:vm";
import { asProblem, isStackOverflow, Problem } from "../../model/issues/finding.js";
import { attempt } from "../../model/waiting.js";
import { loneDefault } from "./lone-default.js";
import { COMMON_JS_NAMES, type Declared, isTypeScript, type Syntax, withoutQuotes } from "./module.js";

const parser = (): typeof import("./syntax.js") => require("./syntax.js");

/** What `import()` and `import.meta` stand for in one module. */
export interface ModuleTools {
  readonly meta: object;
  require(path: string): unknown;
  import(specifier: unknown, options?: unknown): Promise<object>;
  /** For an `import()` under a top-level `await`. */
  importAwaited(specifier: unknown, options?: unknown): Promise<object>;
}

/** The values of `exports`, `require`, `module`, `__filename` and `__dirname`, and the tools. */
type Scope = readonly [...commonJs: unknown[], tools: ModuleTools];

export type Compiled =
  | { readonly syntax?: undefined; run(self: unknown, scope: Scope): void }
  /** `imports` has a getter for each imported name. */
  | { readonly syntax: Syntax; declare(scope: Scope, imports: object): Declared };

/**
 * JavaScript as a function. As in Node, it is CommonJS if it parses as that, unless its extension or its package says
 * that it is an ES module. Where Node would fail, a file is taken for the kind that its syntax shows.
 */
export function compile(code: string, file: string, { isEs, lineOf }: Origins): Compiled {
  const build = (body: string, names: readonly string[]) =>
    compileFunction(body, [...names, "$module$"], { filename: file });
  const names = COMMON_JS_NAMES;
  const asCommonJs = (): Compiled => {
    // Only `import()` has to be rewritten, so most files need no parser but V8's.
    const body = build(code.includes("import") ? parser().readSyntax(code, "commonjs").body : code, names);
    return { run: (self, scope) => body.apply(self, scope) };
  };
  const asEs = (): Compiled => {
    const compiles = (body: string) =>
      attempt(
        () => Boolean(build(`"use strict";${body}`, [])),
        () => false,
      ) === true;
    const syntax = loneDefault(code, compiles) ?? parser().readSyntax(code, "module");
    if (!syntax.hasModuleSyntax && syntax.usesExports) return asCommonJs();
    const getters = [...syntax.exports].map(([name, local]) => `[${JSON.stringify(name)}]: () => ${local}`);
    // The first step of the generator hoists the module's names, and the second runs it.
    const steps = `${syntax.isAsync ? "async " : ""}function* () { "use strict"; $declare$({ ${getters} }); yield; ${syntax.body}\n}`;
    // The names of CommonJS are there as a courtesy, unless JavaScript asks whether they are.
    const given = syntax.asksForCommonJs && !isTypeScript(file) ? names.map((name) => `$${name}$unused`) : names;
    const body = build(`with ($imports$) return (${steps})()`, ["$declare$", "$imports$", ...given]);
    return {
      syntax,
      declare(scope, imports) {
        const getters = Object.create(null);
        const generator: Generator = body((own: object) => Object.assign(getters, own), imports, ...scope);
        return { ready: generator.next(), getters, run: () => generator.next() };
      },
    };
  };
  const errors: unknown[] = [];
  for (const route of isEs ? [asEs, asCommonJs] : [asCommonJs, asEs]) {
    try {
      return route();
    } catch (error) {
      if (isStackOverflow(error)) throw error;
      errors.push(error);
    }
  }
  throw syntaxProblemOf(errors, code, file, lineOf);
}

export interface Origins {
  readonly isEs: boolean;
  /** The line of the file for a position in the code, if the code was made from TypeScript. */
  readonly lineOf: ((line: number, column: number) => number) | undefined;
}

/** Of the two ways to read a file, the one that came further is the one that was meant. */
function syntaxProblemOf(errors: unknown[], code: string, file: string, lineOf: Origins["lineOf"]): Problem {
  const [error] = errors.map(Object).sort((a, b) => (b.pos ?? -1) - (a.pos ?? -1));
  if (/stack space/.test(error.message)) return asProblem(new RangeError("call stack"));
  const { line, column } = error.loc ?? {};
  const where = lineOf && line ? { line: lineOf(line, column + 1) } : { line, column: column + 1 || undefined };
  const decorator =
    "a decorator needs a TypeScript file, and experimentalDecorators in tsconfig.json; standard decorators cannot be compiled here";
  if (code[error.pos] === "@") return new Problem("syntax", decorator, { file, ...where });
  const isAccessor = /\baccessor\s+$/.test(code.slice(Math.max(0, error.pos - 20), error.pos));
  const message = isAccessor
    ? "the keyword accessor cannot be compiled here; write a getter and a setter"
    : error.message;
  return new Problem("syntax", withoutQuotes(message.replace(/ \(\d+:\d+\)$/, "")), { file, ...where });
}
