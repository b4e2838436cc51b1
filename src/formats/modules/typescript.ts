import { SourceMap } from "node:module";
import type { TransformOptions } from "oxc-transform" with { "resolution-mode": "import" };
import { FileText } from "../../model/issues/file-text.js";
import { Problem } from "../../model/issues/finding.js";
import { once } from "../../model/value.js";
import { withoutQuotes } from "./module.js";
import type { CompilerOptions } from "./project.js";
import { jitiFor, toolFor, toolPath } from "./tools.js";

type Oxc = typeof import("oxc-transform", { with: { "resolution-mode": "import" }});

export interface JavaScript {
  readonly code: string;
  readonly warnings: readonly Problem[];
  lineOf(line: number, column: number): number;
}

/** oxc recurses natively, so a deeper file could end the process. */
const DEEPEST = 1000;
const DECORATOR = /(?<![\w"'])@[\w$(]/;

/** TypeScript or JSX as JavaScript that this Node can run. */
export function toJavaScript(source: string, file: string, given: CompilerOptions | undefined): JavaScript {
  const settings = given ?? { experimentalDecorators: DECORATOR.test(source) };
  const oxc = toolFor<Oxc>("oxc-transform", file);
  if (!oxc) return withJiti(source, file);
  if (nestingOf(source) > DEEPEST) throw new RangeError("call stack");
  const transform = (sourcemap: boolean) => oxc.transformSync(file, source, { ...optionsFor(settings), sourcemap });
  const { code: compiled, errors } = transform(false);
  const { code, live } = withLiveExports(compiled, errors.length > 0);
  // Where fields are assigned, oxc drops the decorator of a static one without a word.
  const decorators = (made: string) => made.split("babelHelpers.decorate(").length;
  const defining = () => oxc.transformSync(file, source, optionsFor({ ...settings, useDefineForClassFields: true }));
  if (settings.experimentalDecorators && source.includes("static") && decorators(code) < decorators(defining().code)) {
    const where = new FileText(source).position(Math.max(0, source.search(/@.*\s+static\s+[\w$]+\s*[:=;?!]/)));
    throw new Problem("syntax", "a decorator on a static field needs useDefineForClassFields in tsconfig.json", {
      file,
      ...where,
    });
  }
  const warnings = errors.map(({ severity, message, labels }) => {
    // oxc counts in bytes.
    const textTo = (end = 0) => Buffer.from(source).toString("utf8", 0, end);
    const start = textTo(labels[0]?.start).length;
    const end = textTo(labels[0]?.end).length;
    const where = { file, ...new FileText(source).position(start) };
    const problem = new Problem("syntax", withoutQuotes(message.replace(/ or see: http.*/s, "")), where);
    if (severity === "Error" || isAssignedAgain(source, start, end, live)) throw problem;
    return problem;
  });
  if (!given && decorators(code) > 1) {
    const message =
      "with no tsconfig.json, decorators run as experimentalDecorators, not as standard ones; add a tsconfig.json that says so";
    warnings.push(
      new Problem("syntax", message, {
        file,
        ...new FileText(source).position(Math.max(0, source.search(DECORATOR))),
      }),
    );
  }
  const map = once(() => {
    const { mappings = "", names = [], sources = [] } = transform(true).map ?? {};
    return new SourceMap({ version: 3, file, sourceRoot: "", sourcesContent: [], mappings, names, sources });
  });
  const lineOf = (line: number, column: number) => {
    const entry = map().findEntry(line - 1, line === 1 ? 0 : column - 1);
    return "originalLine" in entry ? entry.originalLine + 1 : line;
  };
  return { code: code.includes("babelHelpers.") ? withHelpers(code, file) : code, warnings, lineOf };
}

function optionsFor(settings: CompilerOptions): TransformOptions {
  const { target = "esnext", jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = settings;
  const assigns = !(settings.useDefineForClassFields ?? /^es(?:next|202[2-9]|20[3-9])/i.test(target));
  return {
    target: `node${process.versions.node}`,
    helpers: { mode: "External" as never },
    decorator: { legacy: settings.experimentalDecorators === true },
    assumptions: { setPublicClassFields: assigns },
    typescript: { removeClassFieldsWithoutInitializer: assigns },
    jsx:
      jsx === "react"
        ? {
            runtime: "classic",
            pragma: jsxFactory ?? "React.createElement",
            pragmaFrag: jsxFragmentFactory ?? "React.Fragment",
          }
        : { importSource: jsxImportSource ?? "react" },
  };
}

/** Decorators and `using` are compiled to calls of oxc's helpers. Each is loaded by its path. */
function withHelpers(code: string, file: string): string {
  const pathOf = (name: string) => toolPath(`@oxc-project/runtime/helpers/${name}`, file) ?? name;
  return code.replace(/\bbabelHelpers\.(\w+)/g, (_, name) => `$module$.require(${JSON.stringify(pathOf(name))})`);
}

/**
 * oxc warns of a namespace's `export let a = 1`, and copies only its first value to the namespace. An accessor makes
 * the later ones show too. `live` are the names that got one.
 */
function withLiveExports(compiled: string, hasWarnings: boolean): { code: string; live: string[] } {
  const live: string[] = [];
  const code = !hasWarnings
    ? compiled
    : compiled.replace(
        /^\t+(let|var) (\w+) = (_\w+)\.\2 = /gm,
        (_, keyword: string, name: string, namespace: string) => {
          live.push(name);
          const accessor = `get: () => ${name}, set: ($value$) => { ${name} = $value$; }, enumerable: true, configurable: true`;
          return `Object.defineProperty(${namespace}, "${name}", { ${accessor} }); ${keyword} ${name} = `;
        },
      );
  return { code, live };
}

/** Any other `export let`, such as one with no first value, loses each assignment. That must not pass for a value. */
function isAssignedAgain(source: string, start: number, end: number, live: readonly string[]): boolean {
  const others = source.slice(0, start) + source.slice(end);
  const names = (source.slice(start, end).split("=")[0]?.match(/\w+/g) ?? []).filter((name) => !live.includes(name));
  return names.some((name) =>
    new RegExp(
      `(?<!(?:let|const|var) )\\b${name} ?(?:[-+*/%|&?]*=(?![=>])|\\+\\+|--)|(?:\\+\\+|--)[\\w.]*\\b${name}\\b`,
    ).test(others),
  );
}

function nestingOf(source: string): number {
  let depth = 0;
  let deepest = 0;
  for (const [part] of source.matchAll(/"[^"\n]*"|'[^'\n]*'|[[\](){}]/g))
    if (part.length === 1) deepest = Math.max(deepest, "[({".includes(part) ? ++depth : --depth);
  return deepest;
}

/** For a machine that oxc has no binary for, or a bundle with only jiti beside it. This gives CommonJS. */
function withJiti(source: string, file: string): JavaScript {
  const code = jitiFor(file).transform({ source, filename: file, ts: true, retainLines: true });
  const [, failure] = code.split(/^exports\.__JITI_ERROR__ = /);
  if (failure === undefined) return { code, warnings: [], lineOf: (line) => line };
  const { line, column, message } = JSON.parse(failure);
  throw new Problem("syntax", withoutQuotes(message), { file, line: line || undefined, column: column + 1 });
}
