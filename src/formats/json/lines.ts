import { branchAt } from "../../model/issues/file-text.js";
import { asProblem, Problem } from "../../model/issues/finding.js";
import { countBracketed } from "../count.js";
import type { Format } from "../format.js";
import { isJson, parseJson, scanner } from "./index.js";

/** One JSON value on each line. */
export const jsonl: Format = {
  traits: { data: true, typed: true },
  count: (text, most) => countBracketed(text, most, "/", true),

  parse(text, { limits }) {
    const rows: unknown[] = [];
    for (const { 0: line, index } of linesOf(text)) {
      try {
        const row = parseJson(line, limits);
        if (row !== undefined) rows.push(row);
      } catch (caught) {
        const { code, message, where } = asProblem(caught);
        if (code === "syntax" && rows.length === 0 && isJson(text, limits)) {
          const kind = text.trimStart().startsWith("[") ? "array" : "value";
          const cause = `this file is one JSON ${kind} over several lines, not JSON Lines; name it .json, or include it with format: json`;
          throw new Problem(code, cause, { offset: index });
        }
        const rule = code === "syntax" ? "; each line must hold one whole value" : "";
        throw new Problem(code, message + rule, { offset: index + (where.offset ?? 0) });
      }
    }
    return rows;
  },

  locate(text) {
    const root = branchAt(0);
    for (const { 0: line, index } of linesOf(text)) {
      const row = scanner().scanSpans(text.slice(0, index + line.length), index);
      if (row) root.children.set(root.children.size, row);
    }
    return root;
  },
};

const linesOf = (text: string) => text.matchAll(/[^\n]+/g);
