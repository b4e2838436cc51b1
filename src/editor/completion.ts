import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { CompletionItem } from "vscode-languageserver";
import { keyDocsOf, readPath, startsWith, toYaml } from "../cli/inspection/index.js";
import type { Analysis, View } from "./analysis.js";
import type { Spot } from "./protocol.js";
import { type Cut, firstThatParses, isHeader, PLACEHOLDER, repairsOf, syntaxOf } from "./repair.js";

/** The protocol's `CompletionItemKind`. A project's process does not load its library. */
const KINDS = { variable: 6, key: 10, file: 17, folder: 19, choice: 20 } as const;

/** An item, with how many characters before and after the cursor it replaces. */
type Offer = (
  label: string,
  kind: keyof typeof KINDS,
  typed: string,
  more?: Partial<CompletionItem> & { text?: string; after?: number },
) => CompletionItem;

export async function completionAt(
  analysis: Analysis,
  { file, position: { line, character } }: Spot,
): Promise<CompletionItem[]> {
  const views = await analysis.views();
  const text = analysis.textOf(file);
  const lines = text.split("\n");
  const before = lines[line]?.slice(0, character) ?? "";
  const after = lines[line]?.slice(character) ?? "";
  const offer: Offer = (label, kind, typed, { text: newText = label, after: past = 0, ...more } = {}) => ({
    label,
    kind: KINDS[kind],
    textEdit: {
      range: { start: { line, character: character - typed.length }, end: { line, character: character + past } },
      newText,
    },
    ...more,
  });
  if (/^\.env(?:\.|$)/i.test(basename(file)) && !views.some(({ inspection }) => inspection.mainFiles.includes(file)))
    return variablesFor(analysis, views, before, text, offer);
  const cutAt = (head: string, tail: string): Cut => ({
    above: lines
      .slice(0, line)
      .map((one) => `${one}\n`)
      .join(""),
    head,
    tail,
    below: lines
      .slice(line + 1)
      .map((one) => `\n${one}`)
      .join(""),
  });
  const syntax = syntaxOf(file, text);
  const parsing = (texts: readonly string[]) => firstThatParses(texts, line, file, analysis);

  const [, above = "", last] = /\$\{\??self:((?:[^${}]*\.)?)([^${}.]*)$/.exec(before) ?? [];
  if (last !== undefined) {
    const head = before.replace(/(?:["'][^"']*|[^\s:=,[{]*(?:\$\{[^}]*\}[^\s$]*)*\$\{[^}]*)$/, "");
    const inspection = await parsing([
      ...repairsOf(cutAt(head, after.replace(/^[^\s,"'}]*\}?["']?/, "")), syntax, "value"),
      lines.with(line, "").join("\n"),
    ]);
    const path = readPath(above.slice(0, -1));
    const { allowed = [], present = [] } = inspection?.keysBelow(path) ?? {};
    return [...new Set([...present, ...allowed])]
      .filter((key) => !key.startsWith("$"))
      .map((key) => offer(key, "key", last));
  }
  const included = includedPath(before, lines.slice(0, line));
  if (included !== undefined) return pathsFor(file, included, offer);
  if (/(?:^|\s)(?:#|\/\/|;)/.test(before.replace(/"[^"]*"/g, ""))) return [];

  const [typed = "", quote = ""] =
    (syntax === "toml" || syntax === "ini" ? /(["']?)[\p{L}\p{N}_$-]*$/u : /(["']?)[\p{L}\p{N}_$.-]*$/u).exec(before) ??
    [];
  const rest = new RegExp(`^[\\p{L}\\p{N}_$-]*${quote && `${quote}?`}`, "u").exec(after)?.[0] ?? "";
  const cut = cutAt(before.slice(0, before.length - typed.length), after.slice(rest.length));
  const isValue = /[:=]\s*$/.test(cut.head);
  const mayBeElement = /(?:-\s+|[[,]\s*)$/.test(cut.head) && !isHeader(cut.head, syntax);
  const quoted = (name: string, needs: boolean) => (quote || needs ? `${quote || '"'}${name}${quote || '"'}` : name);
  const items: CompletionItem[] = [];

  const withKey = isValue ? undefined : await parsing(repairsOf(cut, syntax, "key"));
  const parents =
    withKey?.outline().settings.filter((one) => one.file === file && one.path.at(-1) === PLACEHOLDER) ?? [];
  for (const parent of withKey ? parents.slice(0, 1).map(({ path }) => path.slice(0, -1)) : []) {
    const own = withKey
      ?.outline()
      .settings.filter(
        (one) => one.file === file && one.path.length === parent.length + 1 && startsWith(one.path, parent),
      );
    const taken = new Set(own?.map(({ path }) => path.at(-1)));
    for (const name of withKey?.keysBelow(parent).allowed ?? []) {
      const key = withKey?.keyAt([...parent, name]);
      // Several headers and dotted keys may go through one table.
      if (!key || (taken.has(name) && !(key.isSection && syntax !== "yaml" && syntax !== "json"))) continue;
      const written = quoted(name, syntax === "json" || !/^[\w$-]+$/.test(name));
      const notes = {
        ...(key.type && { detail: key.type }),
        ...(key.description && { documentation: key.description }),
        ...(key.deprecated && { tags: [1 as const] }),
      };
      items.push(offer(name, "key", typed, { text: written, filterText: quote + name, after: rest.length, ...notes }));
    }
  }
  const withValue =
    isValue || (mayBeElement && items.length === 0)
      ? await parsing(repairsOf({ ...cut, head: cut.head.replace(/:$/, ": ") }, syntax, "value"))
      : undefined;
  const path = withValue?.outline().settings.find((one) => one.file === file && one.is(PLACEHOLDER))?.path;
  for (const choice of path && withValue ? withValue.keyAt(path).choices : []) {
    const label = String(choice);
    const needsQuotes = syntax === "yaml" ? toYaml(label) !== label : syntax !== "ini";
    const written = typeof choice === "string" ? quoted(label, needsQuotes) : label;
    items.push(
      offer(label, "choice", typed, {
        text: syntax === "yaml" && cut.head.endsWith(":") ? ` ${written}` : written,
        filterText: quote + label,
        after: rest.length,
      }),
    );
  }
  return items;
}

/** What has been typed of an include's path, if the cursor is in one. */
function includedPath(before: string, above: readonly string[]): string | undefined {
  const [whole = "", typed] = /["']?([^\s"',[\]{}]*)$/.exec(before) ?? [];
  const head = before.slice(0, before.length - whole.length);
  const owner = above.findLast((line) => line.trim() !== "" && line.search(/[^\s-]/) < head.search(/[^\s-]|$/)) ?? "";
  const isDirective = /\$(?:file|import)["']?\s*[:=]\s*(?:\[[^\]{]*)?$|!include\s+$/;
  const isOption =
    /\b(?:path|glob)["']?\s*[:=]\s*$/.test(head) && (/\$file/.test(head) || /\$file["']?\s*[:=][\s{[]*$/.test(owner));
  return isDirective.test(head) ||
    isOption ||
    (/^\s*(?:- +)?$/.test(head) && isDirective.test(owner) && /[-[]/.test(head + owner))
    ? typed
    : undefined;
}

function pathsFor(file: string, typed: string, offer: Offer): CompletionItem[] {
  const name = typed.slice(typed.lastIndexOf("/") + 1);
  const folder = resolve(dirname(file), typed.slice(0, typed.length - name.length));
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter(
      (entry) =>
        entry.name !== "node_modules" &&
        join(folder, entry.name) !== file &&
        (name.startsWith(".") || !entry.name.startsWith(".")),
    )
    .map((entry) => (entry.isDirectory() ? offer(`${entry.name}/`, "folder", name) : offer(entry.name, "file", name)));
}

async function variablesFor(
  analysis: Analysis,
  views: readonly View[],
  before: string,
  text: string,
  offer: Offer,
): Promise<CompletionItem[]> {
  const keys = analysis.options.schema ? (await keyDocsOf(analysis.options)).filter(({ section }) => !section) : [];
  const [, typed, value] = /^\s*(?:export\s+)?(\w*)(?:\s*=\s*["']?([\w.-]*))?$/.exec(before) ?? [];
  if (typed === undefined) return [];
  if (value !== undefined) {
    const path = keys.find(({ variables }) => variables.includes(typed))?.path;
    return (path ? (views[0]?.inspection.keyAt(path).choices ?? []) : []).map((choice) =>
      offer(String(choice), "choice", value),
    );
  }
  const taken = new Set(text.match(/\w+(?=\s*=)/g));
  const items = new Map<string, CompletionItem>();
  for (const { name } of views.flatMap(({ inspection }) => inspection.placeholders()))
    items.set(name, offer(name, "variable", typed));
  for (const { variables, key, type, description } of keys)
    for (const name of variables)
      items.set(
        name,
        offer(name, "variable", typed, {
          detail: `${key}: ${type}`,
          ...(description && { documentation: description }),
        }),
      );
  return [...items].flatMap(([name, item]) => (taken.has(name) && name !== typed ? [] : item));
}
