import type { KeyDoc } from "../../inspection/index.js";
import { keyDocsOf } from "../../inspection/index.js";
import { toJson, toJsonLine } from "../../model/serialize.js";
import { type Command, needSchema } from "../command.js";
import { needOf } from "../key-needs.js";
import { code, prose, row } from "../markdown.js";
import { print } from "../terminal.js";

export const docs: Command = {
  summary: "Print a Markdown table of the keys",
  flags: {},
  example: "inlay docs --name shop --schema schema.ts > CONFIG.md",
  async run({ setup, flags }) {
    const options = await setup.options();
    needSchema(options);
    const fields = await keyDocsOf(options);
    const rows = [
      ["Key", "Type", "Default", "Variable", "Description"],
      ["---", "---", "---", "---", "---"],
      ...fields.filter((field) => !field.section || field.description !== undefined || field.deprecated).map(cellsOf),
    ];
    print(flags.json ? toJson(fields) : rows.map(row).join("\n"));
    return 0;
  },
};

function cellsOf(field: KeyDoc): string[] {
  const advice = typeof field.deprecated === "string" ? `: ${field.deprecated}` : "";
  const notes = [
    field.description,
    field.deprecated && `(deprecated${advice})`,
    field.secret && "(secret)",
    field.restart && "(needs a restart)",
  ].filter(Boolean);
  const absent = field.section ? "" : prose(needOf(field).join());
  return [
    code(field.key),
    prose(field.type),
    field.default === undefined ? absent : code(toJsonLine(field.default)),
    field.variables.map(code).join(", "),
    prose(notes.join(" ")),
  ];
}
