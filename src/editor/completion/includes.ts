import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { CompletionItem } from "vscode-languageserver";
import type { Cursor } from "./cursor.js";

/** The files and folders for an include's path. `undefined` if the cursor is in none. */
export function includePathsAt(cursor: Cursor): CompletionItem[] | undefined {
  const { file, before, lines, line } = cursor;
  const typed = includedPath(before, lines.slice(0, line));
  if (typed === undefined) return undefined;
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
    .map((entry) =>
      entry.isDirectory() ? cursor.offer(`${entry.name}/`, "folder", name) : cursor.offer(entry.name, "file", name),
    );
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
