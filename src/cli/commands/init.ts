import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import type { LoadOptions } from "../../load/options.js";
import { settingsOf } from "../../load/settings.js";
import { runLoad } from "../../load/steps.js";
import { shortPath } from "../../model/issues/wording.js";
import { type Command, needSchema, UsageError } from "../command.js";
import { commented, type KeyDoc, keyDocsOf, needOf } from "../key-docs.js";
import { toJson, toJsonLine, toYaml } from "../serialize.js";
import { print, printProblem } from "../terminal.js";
import { jsonSchemaText } from "./schema.js";

export const init: Command = {
  summary: "Write a commented starter file and its editor schema",
  flags: {},
  example: "inlay init --name shop --schema schema.ts",
  async run({ options, flags }) {
    const schema = needSchema(options);
    const cwd = resolve(options.cwd ?? "");
    const [named = options.name && `${options.name}.config.yaml`] = [options.file ?? []].flat();
    if (!named) throw new UsageError("name the file to write, or pass --name");
    if (!/\.ya?ml$/i.test(named)) throw new UsageError("init writes YAML; name a .yaml file");
    const file = resolve(cwd, named);
    const schemaFile = join(dirname(file), `${basename(file, extname(file)).replace(/\.config$/, "")}.schema.json`);

    const taken = [file, schemaFile].find((path) => existsSync(path)) ?? (await rivalOf(options));
    if (taken) {
      printProblem(`${shortPath(taken, cwd)} already exists, so nothing was written`);
      return 1;
    }
    const texts = [
      starter(await keyDocsOf(options), `./${basename(schemaFile)}`),
      jsonSchemaText(schema, { marks: options.marks }),
    ];
    mkdirSync(dirname(file), { recursive: true });
    const written = [file, schemaFile];
    for (const [index, path] of written.entries()) writeFileSync(path, `${texts[index]}\n`, { flag: "wx" });
    print(flags.json ? toJson({ written }) : written.map((path) => `wrote ${shortPath(path, cwd)}`).join("\n"));
    return 0;
  },
};

/** A config of the same name in another format, which the new file would hide or be hidden by. */
async function rivalOf({ file, name, cwd, search, formats, profile }: LoadOptions): Promise<string | undefined> {
  if (file !== undefined) return undefined;
  const settings = settingsOf({
    name,
    cwd,
    formats,
    profile,
    allowCode: false,
    search: { ...search, strategy: "none" },
  });
  return (await runLoad(settings, { canWait: true })).roots[0]?.file;
}

/** Keys with a default are written out. The others are commented, as is all of a section that is optional. */
function starter(fields: readonly KeyDoc[], schemaPath: string): string {
  const lines = [`# yaml-language-server: $schema=${schemaPath}`, toYaml({ $schema: schemaPath })];
  const activeAt = [true];
  for (const field of fields) {
    const { path } = field;
    if (!path || path.some((key) => typeof key === "number")) continue;
    const isLive = field.section ? field.required && field.type === "object" : field.default !== undefined;
    const active = isLive && activeAt[path.length - 1] === true;
    activeAt[path.length] = active;

    const needs = field.section ? [] : [field.type, ...needOf(field), ...field.variables];
    const notes = [field.description, needs.join("; ")].flatMap((note) => (note ? commented(note) : []));
    const key = toYaml({ [String(path.at(-1))]: 0 }, { loadable: true }).slice(0, -2);
    const value =
      field.section || field.default === undefined ? "" : ` ${toJsonLine(field.default, { loadable: true })}`;
    const indent = "  ".repeat(path.length - 1);
    if (path.length === 1) lines.push("");
    lines.push(...[...notes, `${active ? "" : "# "}${key}${value}`].map((line) => indent + line));
  }
  return lines.join("\n");
}
