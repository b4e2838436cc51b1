import type { CompletionItem } from "vscode-languageserver";
import { readPath } from "../../model/path.js";
import { toYaml } from "../../model/serialize.js";
import type { Cursor, Word } from "./cursor.js";
import { quoted } from "./cursor.js";
import type { Syntax } from "./repair.js";
import { PLACEHOLDER, repairsOf } from "./repair.js";

/** The values of a picklist or a boolean. */
export async function choicesAt(cursor: Cursor, { syntax, typed, quote, past, cut }: Word): Promise<CompletionItem[]> {
  const inspection = await cursor.loadWith(repairsOf({ ...cut, head: cut.head.replace(/:$/, ": ") }, syntax, "value"));
  const path = inspection?.outline().settings.find((one) => one.file === cursor.file && one.is(PLACEHOLDER))?.path;
  if (!inspection || !path) return [];
  const gap = syntax === "yaml" && cut.head.endsWith(":") ? " " : "";
  return inspection.keyAt(path).choices.map((choice) => {
    const label = String(choice);
    const needsQuotes = syntax === "yaml" ? toYaml(label) !== label : syntax !== "ini";
    const written = typeof choice === "string" ? quoted(label, quote, needsQuotes) : label;
    return cursor.offer(label, "choice", typed, { text: gap + written, filterText: quote + label, past });
  });
}

/** The keys for a `${self:…}` that is still open. `undefined` if the cursor is in none. */
export async function selfPathsAt(cursor: Cursor, syntax: Syntax): Promise<CompletionItem[] | undefined> {
  const { before, after, lines, line } = cursor;
  const [, above = "", last] = /\$\{\??self:((?:[^${}]*\.)?)([^${}.]*)$/.exec(before) ?? [];
  if (last === undefined) return undefined;
  // The whole value is swapped for the placeholder, or else the whole line goes.
  const head = before.replace(/(?:["'][^"']*|[^\s:=,[{]*(?:\$\{[^}]*\}[^\s$]*)*\$\{[^}]*)$/, "");
  const tail = after.replace(/^[^\s,"'}]*\}?["']?/, "");
  const inspection = await cursor.loadWith([
    ...repairsOf(cursor.cut(head, tail), syntax, "value"),
    lines.with(line, "").join("\n"),
  ]);
  const { allowed = [], present = [] } = inspection?.keysBelow(readPath(above.slice(0, -1))) ?? {};
  return [...new Set([...present, ...allowed])]
    .filter((key) => !key.startsWith("$"))
    .map((key) => cursor.offer(key, "key", last));
}
