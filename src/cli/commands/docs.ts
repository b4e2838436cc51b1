import { escapeControls } from "../../model/issues/wording.js";
import type { Command } from "../command.js";
import { type KeyDoc, keyDocsOf, needOf } from "../key-docs.js";
import { toJson, toJsonLine } from "../serialize.js";
import { print } from "../terminal.js";

export const docs: Command = {
  summary: "Print a Markdown table of the keys",
  flags: {},
  example: "inlay docs --name shop --schema schema.ts > CONFIG.md",
  async run({ options, flags }) {
    const fields = await keyDocsOf(options);
    const rows = [
      ["Key", "Type", "Default", "Variable", "Description"],
      ["---", "---", "---", "---", "---"],
      ...fields.filter((field) => !field.section || field.description !== undefined).map(cellsOf),
    ];
    print(flags.json ? toJson(fields) : rows.map((cells) => `| ${cells.join(" | ")} |`).join("\n"));
    return 0;
  },
};

function cellsOf(field: KeyDoc): string[] {
  const notes = [field.description, field.secret && "(secret)", field.restart && "(needs a restart)"].filter(Boolean);
  const absent = field.section ? "" : prose(needOf(field).join());
  return [
    code(field.key),
    prose(field.type),
    field.default === undefined ? absent : code(toJsonLine(field.default)),
    field.variables.map(code).join(", "),
    prose(notes.join(" ")),
  ];
}

/** Text that Markdown shows as it is. */
function prose(text: string): string {
  return escapeControls(text.replace(/[\\`*_[\]<>|&~]/g, "\\$&").replace(/\r\n|[\n\r]/g, "<br>"));
}

/** A code span cannot hold a backtick, a line break, or a backslash before a bar; such text goes as prose. */
function code(text: string): string {
  return /[`\p{Cc}]|\\\|/u.test(text) ? prose(text) : `\`${text.replaceAll("|", "\\|")}\``;
}
