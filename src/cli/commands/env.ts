import { type Command, UsageError } from "../command.js";
import { commented, type KeyDoc, keyDocsOf, needOf } from "../key-docs.js";
import { toJson, toJsonLine } from "../serialize.js";
import { print } from "../terminal.js";

export const env: Command = {
  summary: "Print a .env.example",
  flags: {},
  example: "inlay env --name shop --schema schema.ts > .env.example",
  async run({ options, flags }) {
    const fields = (await keyDocsOf(options)).filter((field) => !field.section && field.variables.length > 0);
    if (fields.length === 0) throw new UsageError("no key has a variable; pass --name to give them a prefix");
    const heading = "# An empty variable counts as unset, so fill in only those that you need.";
    print(flags.json ? toJson(fields) : [heading, ...fields.map(paragraphFor)].join("\n\n"));
    return 0;
  },
};

/** A default goes in the comment. As a value, it would override the config files of whoever copies this. */
function paragraphFor(field: KeyDoc): string {
  const [name, ...others] = field.variables;
  const facts = [
    field.type,
    ...needOf(field),
    ...(field.default === undefined ? [] : [`default ${toJsonLine(field.default)}`]),
    ...(field.secret ? [`secret: ${name}_FILE may name a file instead`] : []),
    ...(others.length > 0 ? [`also set by ${others.join(", ")}`] : []),
  ];
  const description = field.description === undefined ? [] : commented(field.description);
  return [...description, ...commented(`${field.key}: ${facts.join("; ")}`), `${name}=`].join("\n");
}
