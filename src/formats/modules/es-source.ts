/*
 * Rewrites an ES module's `import` and `export` statements, so that the rest can run as a function's body with every
 * line where it was. Node's own loader would keep each version of a module for good, and never say what it imported.
 */

import type { Export, Import } from "es-module-lexer" with { "resolution-mode": "import" };
import { endOfMatch } from "../format.js";

export type Lexer = { parse(source: string): readonly [readonly Import[], readonly Export[], boolean, boolean] };

/** A name from another module. `imported` is `undefined` for that module's whole namespace. */
export interface Binding {
  readonly name: string;
  readonly specifier: string;
  readonly imported: string | undefined;
}

export interface EsSource {
  readonly body: string;
  readonly hasModuleSyntax: boolean;
  /** What has to run first, in order. */
  readonly specifiers: readonly string[];
  readonly imports: readonly Binding[];
  readonly reexports: readonly Binding[];
  /** The modules of each `export * from`. */
  readonly stars: readonly string[];
  /** The local name of each export. */
  readonly exports: ReadonlyMap<string, string>;
}

/** The names under which the body finds `import()` and `import.meta`. The first two are as long as "import". */
export const DYNAMIC = "$mport";
export const META = "$module$";
const DEFAULT = "$default$";

const GAP = "(?:\\s|//.*|/\\*[\\s\\S]*?\\*/)*";
const COMMENT_OR_TEXT = /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|\/\/.*|\/\*[\s\S]*?\*\//g;
const NAME = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^\s,{}*]+|[,{}*]/g;
const sticky = (source: string) => new RegExp(source, "y");
const EXPORT_LIST = sticky(`export${GAP}\\{(?:[^}"'/]|"[^"]*"|'[^']*'|//.*|/\\*[\\s\\S]*?\\*/)*\\}`);
const EXPORT_DEFAULT = sticky(`export${GAP}default\\b${GAP}`);
const NAMELESS_FUNCTION = sticky(`(?:async\\s+)?function${GAP}\\*?(?=${GAP}\\()`);

/**
 * A module that imports nothing, and whose one export is a default object or name, needs no lexer. With no template,
 * block comment or backslash before it, an `export` that starts a line cannot be inside anything else.
 */
export function rewriteLoneDefault(source: string): EsSource | undefined {
  const start = source.search(/^export default (?:[{[(]|(?!async|class|function)[A-Za-z_])/m);
  if (start === -1 || /import|^#!/.test(source) || source.split("export").length > 2) return undefined;
  const before = source.slice(0, start);
  if (/[`\\]|\/\*/.test(before)) return undefined;
  const body = `${before};const ${DEFAULT} =${source.slice(start + "export default".length)}`;
  const exports = new Map([["default", DEFAULT]]);
  return { body, hasModuleSyntax: true, specifiers: [], imports: [], reexports: [], stars: [], exports };
}

export function rewrite(source: string, lexer: Lexer): EsSource {
  const [found, exported, , hasModuleSyntax] = lexer.parse(source);
  const edits = new Map<number, { end: number; text: string }>();
  const [imports, reexports]: [Binding[], Binding[]] = [[], []];
  const [specifiers, stars]: [string[], string[]] = [[], []];
  const exports = new Map<string, string>();
  const blank = (start: number, end: number, text = ";") =>
    edits.set(start, { end, text: text + source.slice(start, end).replace(/[^\n]/g, "") });
  const past = (pattern: RegExp, at: number) => endOfMatch(pattern, source, at);

  for (const entry of found) {
    if (entry.type === "import-meta") blank(entry.start, entry.end, `${META}.meta`);
    else if (entry.type === "dynamic") blank(entry.importStart, entry.importStart + DYNAMIC.length, DYNAMIC);
    else {
      specifiers.push(entry.specifier);
      if (source.startsWith("import", entry.importStart))
        imports.push(
          ...bindingsIn(source.slice(entry.importStart + "import".length, entry.start - 1), entry.specifier),
        );
      blank(entry.importStart, entry.importEnd);
    }
  }
  for (const entry of exported) {
    const start = entry.exportStart;
    if (entry.type === "reexport-all") stars.push(entry.from);
    else if (entry.type === "reexport")
      reexports.push({ name: entry.name, specifier: entry.from, imported: entry.importName ?? undefined });
    else exports.set(entry.name, entry.localName ?? DEFAULT);
    if (edits.has(start)) continue;

    const [listEnd, value] = [past(EXPORT_LIST, start), past(EXPORT_DEFAULT, start)];
    const nameAt = value === undefined ? undefined : past(NAMELESS_FUNCTION, value);
    if (listEnd !== undefined) blank(start, listEnd);
    else if (value === undefined) blank(start, start + "export".length);
    else if (nameAt !== undefined) blank(start, value).set(nameAt, { end: nameAt, text: ` ${DEFAULT}` });
    else blank(start, value, exports.get("default") === DEFAULT ? `;const ${DEFAULT} =` : ";");
  }

  let [body, done] = ["", 0];
  for (const [start, { end, text }] of [...edits].sort(([a], [b]) => a - b)) {
    body += source.slice(done, start) + text;
    done = end;
  }
  // `export {}` exports nothing, so the lexer does not tell where it is.
  body = (body + source.slice(done)).replace(/^export\s*\{\s*\}(?=;?\s*$(?![\s\S]*`))/m, "").replace(/^#!/, "//");
  return { body, hasModuleSyntax, specifiers, imports, reexports, stars, exports };
}

/** The names of a clause such as `a, { b as c } from`. */
function bindingsIn(clause: string, specifier: string): Binding[] {
  const tokens = clause.replace(COMMENT_OR_TEXT, "$1 ").match(NAME) ?? [];
  const bindings: Binding[] = [];
  let inBraces = false;
  // The last token is `from`.
  for (let at = 0; at < tokens.length - 1; at++) {
    const token = tokens[at] ?? "";
    if (token === "{" || token === "}") inBraces = token === "{";
    else if (token !== ",") {
      const isRenamed = tokens[at + 1] === "as" && (inBraces || token === "*");
      const imported = token === "*" ? undefined : inBraces ? token.replace(/^["'](.*)["']$/s, "$1") : "default";
      if (isRenamed) at += 2;
      bindings.push({ name: tokens[at] ?? "", specifier, imported });
    }
  }
  return bindings;
}
