import { createRequire } from "node:module";
import type { Jiti, JitiOptions } from "jiti" with { "resolution-mode": "import" };
import { once } from "../base/value.js";
import { Problem } from "../report/finding.js";

/** The names that jiti's output expects: those of CommonJS, then `import()` and `import.meta.resolve`. */
const PARAMETERS = ["exports", "require", "module", "__filename", "__dirname", "jitiImport", "jitiESMResolve"];

export type Body = (...scope: unknown[]) => unknown;

/** Thrown for a module that has a top-level `await`, where that cannot be waited for. */
export class NeedsWaiting {
  constructor(readonly file: string) {}
}

let createJiti: ((file: string, options: JitiOptions) => Jiti) | undefined;

/** Loads jiti in a way that bundlers do not follow, since it brings a compiler that few applications need. */
export function jitiFor(file: string): Jiti {
  for (const from of typeof __filename === "string" ? [__filename, file] : [file]) {
    try {
      createJiti ??= createRequire(from)("jiti").createJiti;
    } catch {
      // In a bundled application, jiti can only be beside the config.
    }
  }
  // No cache on disk: it would be a copy of the config, secrets and all.
  if (createJiti) return createJiti(file, { fsCache: false, moduleCache: false });
  const message =
    "an ES or TypeScript module needs the jiti package, which bundles leave out; install it beside this file";
  throw new Problem("unreadable", message, { file });
}

const vm = once((): typeof import("node:vm") => require("node:vm"));

/** Plain CommonJS needs no compiler. A body compiled with `canWait` may return a promise. */
export function compile(source: string, file: string, canWait: boolean): Body {
  const build = (code: string) => {
    try {
      return vm().compileFunction(code, PARAMETERS, { filename: file }) as Body;
    } catch {
      return undefined;
    }
  };
  const plain = /\.c?js$/i.test(file) && !/\bimport\s*\(/.test(source) ? build(source) : undefined;
  if (plain) return plain;

  const code = transform(source, file, canWait);
  const awaiting = () => build(`return (async () => {${code}\n})()`);
  const body = canWait ? awaiting() : build(code);
  if (body) return body;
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
