import type { KeyDoc, Setup } from "../../inspection/index.js";
import { inspectFilesAlone, keyDocsOf } from "../../inspection/index.js";
import { UsageError } from "../../model/issues/faults.js";
import { shortPath } from "../../model/issues/wording.js";
import { commented, toJson, toJsonLine } from "../../model/serialize.js";
import { type Command, needSchema } from "../command.js";
import { needOf } from "../key-needs.js";
import { print } from "../terminal.js";

export const env: Command = {
  summary: "Print a .env.example",
  flags: {},
  example: "inlay env --name shop --schema schema.ts > .env.example",
  async run({ setup, flags }) {
    const options = await setup.options();
    const keys = options.schema
      ? (await keyDocsOf(options)).filter((field) => !field.section && field.variables.length > 0)
      : [];
    const fields = [...keys, ...(await readByFiles(setup, new Set(keys.map(({ variables }) => variables[0]))))];
    if (fields.length === 0) needSchema(options);
    if (fields.length === 0) throw new UsageError("no key has a variable; pass --name to give them a prefix");
    const heading = "# An empty variable counts as unset, so fill in only those that you need.";
    print(flags.json ? toJson(fields) : [heading, ...fields.map(paragraphFor)].join("\n\n"));
    return 0;
  },
};

/** The `${VAR}`s of every profile's files. A default in one is left out, since it may be a secret. */
async function readByFiles(setup: Setup, listed: ReadonlySet<string | undefined>): Promise<KeyDoc[]> {
  const options = await setup.options();
  const inspections = options.name === undefined && options.file === undefined ? [] : await inspectFilesAlone(setup);
  const uses = new Map<string, { files: Set<string>; required: boolean }>();
  for (const inspection of inspections) {
    for (const { name, file, isRequired } of inspection.variablesRead().filter((one) => !listed.has(one.name))) {
      const use = uses.get(name) ?? { files: new Set(), required: false };
      uses.set(name, { files: use.files.add(shortPath(file, inspection.cwd)), required: use.required || isRequired });
    }
  }
  return [...uses].map(([name, { files, required }]) => ({
    key: `\${${name}}`,
    path: undefined,
    type: `read by ${[...files].join(", ")}`,
    section: false,
    required,
    secret: false,
    restart: false,
    default: undefined,
    description: undefined,
    variables: [name],
  }));
}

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
