import type { CompletionItem } from "vscode-languageserver";
import { keyDocsOf } from "../../inspection/index.js";
import type { Cursor } from "./cursor.js";

/** In a `.env` file: the variables that the config reads, or the values that one of them may have. */
export async function variablesAt(cursor: Cursor): Promise<CompletionItem[]> {
  const { analysis, before, after, lines } = cursor;
  const [, typed, value] = /^\s*(?:export\s+)?(\w*)(?:\s*=\s*["']?([\w.-]*))?$/.exec(before) ?? [];
  if (typed === undefined) return [];
  const options = await analysis.setup.options();
  const views = await analysis.views();
  const keys = options.schema ? (await keyDocsOf(options)).filter(({ section }) => !section) : [];
  if (value !== undefined) {
    const path = keys.find(({ variables }) => variables.includes(typed))?.path;
    const choices = (path && views[0]?.inspection.keyAt(path).choices) ?? [];
    return choices.map((choice) => cursor.offer(String(choice), "choice", value));
  }

  const notes = new Map<string, Pick<CompletionItem, "detail" | "documentation">>();
  for (const { name } of views.flatMap(({ inspection }) => inspection.variablesRead())) notes.set(name, {});
  for (const { variables, key, type, description } of keys)
    for (const name of variables)
      notes.set(name, { detail: `${key}: ${type}`, ...(description && { documentation: description }) });
  const taken = new Set(lines.join("\n").match(/\w+(?=\s*=)/g));
  const sign = /^\w*\s*=/.test(after) ? "" : "=";
  const past = /^\w*/.exec(after)?.[0].length ?? 0;
  return [...notes]
    .filter(([name]) => !taken.has(name) || name === typed)
    .map(([name, more]) => cursor.offer(name, "variable", typed, { text: name + sign, past, ...more }));
}
