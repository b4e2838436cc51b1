import { basename } from "node:path";
import type { CompletionItem } from "vscode-languageserver";
import type { Analysis } from "../analysis.js";
import type { Abilities, Spot } from "../protocol.js";
import { Cursor, wordAt } from "./cursor.js";
import { includePathsAt } from "./includes.js";
import { keysAt } from "./keys.js";
import { isHeader, SYNTAXES } from "./repair.js";
import { choicesAt, selfPathsAt } from "./values.js";
import { variablesAt } from "./variables.js";

export async function completionAt(analysis: Analysis, spot: Spot & Abilities): Promise<CompletionItem[]> {
  const cursor = new Cursor(analysis, spot);
  // A `.env` file that is new has not been read by any load yet.
  const format = analysis.formatOf(spot.file) ?? (/^\.env(?:\.|$)/i.test(basename(spot.file)) ? "variables" : "");
  if (format === "variables") return variablesAt(cursor);
  const syntax = SYNTAXES[format];
  const others = (syntax && (await selfPathsAt(cursor, syntax))) ?? includePathsAt(cursor);
  if (others) return others;
  if (!syntax || isInComment(cursor.before)) return [];

  const word = wordAt(cursor, syntax);
  const { head } = word.cut;
  if (/[:=]\s*$/.test(head)) return choicesAt(cursor, word);
  const keys = await keysAt(cursor, word);
  const mayBeElement = /(?:-\s+|[[,]\s*)$/.test(head) && !isHeader(head, syntax);
  return keys.length === 0 && mayBeElement ? choicesAt(cursor, word) : keys;
}

const isInComment = (before: string) => /(?:^|\s)(?:#|\/\/|;)/.test(before.replace(/"[^"]*"/g, ""));
