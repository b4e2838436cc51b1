import { resolve } from "node:path";
import type { AnySchema } from "../../index.js";
import type { JsonSchemaOptions } from "../../inspection/index.js";
import { configJsonSchema, inspectFilesAlone } from "../../inspection/index.js";
import { Refusal, UsageError } from "../../model/issues/faults.js";
import { messageOf } from "../../model/issues/finding.js";
import type { Path } from "../../model/path.js";
import { toJson } from "../../model/serialize.js";
import { type Command, needSchema } from "../command.js";
import { writeEditorFiles } from "../editor-files.js";
import { print, printWarnings } from "../terminal.js";

export const schema: Command = {
  summary: "Print the JSON Schema, for editors",
  flags: {
    mode: {
      value: "mode",
      choices: ["file", "input"],
      help: "file (default) for one config file, input for the merged whole",
    },
    at: { value: "path", help: "describe one part, for an included file" },
    out: {
      value: "folder",
      help: "write a schema for each file of the config there, and print the settings for VS Code",
    },
    target: { value: "draft", choices: ["draft-07", "draft-2020-12"], help: "draft-07 (default) or draft-2020-12" },
  },
  example: "inlay schema --schema schema.ts --at db > db.schema.json",
  async run({ setup, flags: { mode, at, target, out } }) {
    const options = await setup.options();
    // The flags' choices are those of the options.
    const of = needSchema(options);
    const wanted = { mode, at, target, marks: options.marks, unknownKeys: options.unknownKeys } as JsonSchemaOptions;
    const whole = jsonSchemaText(of, wanted);
    if (typeof out !== "string") print(whole);
    else if (at || mode === "input")
      throw new UsageError("--out describes every file, so it takes neither --at nor --mode input");
    else {
      const loads = (await inspectFilesAlone(setup)).filter(({ files }) => files.length > 0);
      if (loads.length === 0) throw new Refusal("no config file was found");
      // A broken file may hide includes, but the others still get their schemas.
      for (const { error, cwd } of loads)
        printWarnings(error?.issues.filter(({ code }) => /^(?:syntax|not-found|directive)$/.test(code)) ?? [], cwd);
      const schemaAt = (path: Path) => {
        try {
          return configJsonSchema(of, { ...wanted, at: path });
        } catch {
          // The file is included under a key that the schema does not have.
          return undefined;
        }
      };
      print(toJson(writeEditorFiles(loads, resolve(options.cwd ?? "", out), schemaAt)));
    }
    return 0;
  },
};

export function jsonSchemaText(of: AnySchema, options: JsonSchemaOptions = {}): string {
  try {
    return toJson(configJsonSchema(of, options));
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
