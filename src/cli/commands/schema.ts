import type { AnySchema } from "../../libraries/index.js";
import type { JsonSchemaOptions } from "../../libraries/json-schema/index.js";
import { configJsonSchema } from "../../libraries/json-schema/index.js";
import { messageOf } from "../../model/issues/finding.js";
import { type Command, needSchema, UsageError } from "../command.js";
import { toJson } from "../serialize.js";
import { print } from "../terminal.js";

export const schema: Command = {
  summary: "Print the JSON Schema, for editors",
  flags: {
    mode: {
      value: "mode",
      choices: ["file", "input"],
      help: "file (default) for one config file, input for the merged whole",
    },
    at: { value: "path", help: "describe one part, for an included file" },
    target: { value: "draft", choices: ["draft-07", "draft-2020-12"], help: "draft-07 (default) or draft-2020-12" },
  },
  example: "inlay schema --schema schema.ts --at db > db.schema.json",
  run({ options, flags: { mode, at, target } }) {
    // The flags' choices are those of the options.
    print(jsonSchemaText(needSchema(options), { mode, at, target, marks: options.marks } as JsonSchemaOptions));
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
