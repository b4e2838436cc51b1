import { SourceMap } from "node:module";
import { Problem } from "../../model/issues/finding.js";
import { once } from "../../model/value.js";
import { DYNAMIC, type EsSource, type Lexer, META, rewrite, rewriteLoneDefault } from "./es-source.js";
import { jitiFor, toolFor } from "./tools.js";

/** The names of CommonJS, then those under which compiled code finds `import()` and `import.meta`. */
export const SCOPE = [
  "exports",
  "require",
  "module",
  "__filename",
  "__dirname",
  "jitiImport",
  "jitiESMResolve",
  DYNAMIC,
  META,
] as const;

type Body = (...scope: unknown[]) => unknown;

export interface Compiled {
  /**
   * For an ES module this gives a generator. Its first step declares the module's names and yields its exports' getters,
   * and its second runs the module. The imports are found on the object that is passed after the scope.
   */
  readonly body: Body;
  readonly es?: EsSource;
  /** It has a top-level `await`. */
  readonly isAsync: boolean;
  /** The line of the file for a position in the code that runs. */
  lineOf(line: number, column: number): number;
}

/** Thrown for a module that has a top-level `await`, where that cannot be waited for. */
export class NeedsWaiting {
  constructor(readonly file: string) {}
}

const vm = once((): typeof import("node:vm") => require("node:vm"));
const sameLine = (line: number) => line;

function build(code: string, file: string, names: readonly string[] = SCOPE): Body | undefined {
  try {
    return vm().compileFunction(code, [...names], { filename: file }) as Body;
  } catch {
    return undefined;
  }
}

/** Plain CommonJS needs no compiler, and an ES module only a lexer. jiti takes the rest, and words the syntax errors. */
export function compile(source: string, file: string, canWait: boolean): Compiled {
  const plain = /\.c?js$/i.test(file) && !/\bimport\s*\(/.test(source) ? build(source, file) : undefined;
  if (plain) return { body: plain, isAsync: false, lineOf: sameLine };
  return quickly(source, file) ?? withJiti(source, file, canWait);
}

function quickly(source: string, file: string): Compiled | undefined {
  const isTypeScript = /\.[cm]?tsx?$/i.test(file);
  const code = isTypeScript ? withoutTypes(source, file, false)?.code : source;
  const es = code === undefined ? undefined : (rewriteLoneDefault(code) ?? lexed(code, file));
  if (code === undefined || !es) return undefined;
  const lineOf = isTypeScript ? (line: number, column: number) => lineInSource(source, file, line, column) : sameLine;
  const isCommonJs = /\.c[jt]s$/i.test(file) || /\b(?:module\.exports|exports\.)/.test(code);
  const plain =
    es.exports.size + es.specifiers.length === 0 && (isCommonJs || !es.hasModuleSyntax)
      ? build(es.body, file)
      : undefined;
  if (plain) return { body: plain, isAsync: false, lineOf };

  // The names of CommonJS are there as a courtesy, unless the module asks whether they are.
  const asks = !isTypeScript && /\btypeof (?:require|module|exports|__dirname|__filename)\b/.test(code);
  const names = [...SCOPE.map((name, at) => (asks && at < 5 ? `$unused${at}` : name)), "$imports$"];
  const getters = [...es.exports].map(([name, local]) => `[${JSON.stringify(name)}, () => ${local}]`);
  const bodyAs = (kind: string) =>
    build(`with ($imports$) return (${kind} () { "use strict"; yield [${getters}]; ${es.body}\n})()`, file, names);
  // In a function that is not async, `await (x)` would pass for a call.
  const withoutAwait =
    /\bawait\b/.test(code) && !build(`(class { static { ${es.body}\n} })`, file) ? undefined : bodyAs("function*");
  const body = withoutAwait ?? bodyAs("async function*");
  return body && { body, es, isAsync: !withoutAwait, lineOf };
}

function lexed(code: string, file: string): EsSource | undefined {
  const lexer = toolFor<Lexer>("es-module-lexer", file);
  try {
    return lexer && rewrite(code, lexer);
  } catch {
    return undefined;
  }
}

type Oxc = typeof import("oxc-transform", { with: { "resolution-mode": "import" }});

function withoutTypes(source: string, file: string, sourcemap: boolean): ReturnType<Oxc["transformSync"]> | undefined {
  // oxc recurses natively, so a very deep file would end the process. It leaves decorators as they are.
  if (nestingOf(source) > 500 || /^\s*@\w/m.test(source)) return undefined;
  const result = toolFor<Oxc>("oxc-transform", file)?.transformSync(file, source, { sourcemap });
  return result?.errors.some(({ severity }) => severity === "Error") ? undefined : result;
}

function nestingOf(source: string): number {
  let [depth, deepest] = [0, 0];
  for (const [bracket] of source.matchAll(/[[\](){}]/g))
    deepest = Math.max(deepest, "[({".includes(bracket) ? ++depth : --depth);
  return deepest;
}

function lineInSource(source: string, file: string, line: number, column: number): number {
  const map = withoutTypes(source, file, true)?.map;
  const entry =
    map &&
    new SourceMap({ file, sourceRoot: "", sourcesContent: [], ...map }).findEntry(
      line - 1,
      line === 1 ? 0 : column - 1,
    );
  return entry && "originalLine" in entry ? entry.originalLine + 1 : line;
}

function withJiti(source: string, file: string, canWait: boolean): Compiled {
  const code = transform(source, file, canWait);
  const awaiting = () => build(`return (async () => {${code}\n})()`, file);
  const body = canWait ? awaiting() : build(code, file);
  if (body) return { body, isAsync: canWait, lineOf: sameLine };
  throw awaiting() ? new NeedsWaiting(file) : new Problem("syntax", "not valid JavaScript", { file });
}

const FAILURE = "exports.__JITI_ERROR__ = ";

function transform(source: string, file: string, async: boolean): string {
  const ts = /\.[cm]?tsx?$/i.test(file);
  const code = jitiFor(file).transform({ source, filename: file, ts, async, retainLines: true });
  if (!code.startsWith(FAILURE)) return code;
  const { line, column, message }: { line: number; column: number; message: string } = JSON.parse(
    code.slice(FAILURE.length),
  );
  if (message.includes("call stack")) throw new RangeError(message);
  const reason = message.replace(/(["'`])[^"'`]{3,}\1/g, "…").trim();
  throw new Problem("syntax", reason, { file, line: line || undefined, column: column + 1 });
}
