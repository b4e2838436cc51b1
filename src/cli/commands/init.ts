import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import type { LoadOptions } from "../../index.js";
import { loadConfig } from "../../index.js";
import type { KeyDoc, Setup } from "../../inspection/index.js";
import { Inspection, inspectFilesAlone, keyDocsOf } from "../../inspection/index.js";
import { Refusal, UsageError } from "../../model/issues/faults.js";
import { shortPath } from "../../model/issues/wording.js";
import { commented, toJson, toJsonLine, toYaml } from "../../model/serialize.js";
import { type Command, nameOf, needSchema } from "../command.js";
import { needOf } from "../key-needs.js";
import { print } from "../terminal.js";
import { jsonSchemaText } from "./schema.js";

const dropsKeys = (loose: string) =>
  `The schema has only the keys that these files have. A load drops any other key, with a warning. To keep one, add it to the schema, or make its section a ${loose}.\n`;
const DROPS_KEYS = { valibot: dropsKeys("v.looseObject"), zod: dropsKeys("z.looseObject") };

export const init: Command = {
  summary: "Write a starter config from a schema, or a first schema from a config",
  flags: {
    library: { value: "library", choices: ["valibot", "zod"], help: "for a first schema: valibot (default) or zod" },
  },
  example: "inlay init --name shop",
  async run({ setup, flags }) {
    const options = await setup.options();
    const cwd = resolve(options.cwd ?? "");
    const texts = options.schema
      ? await starterFiles(options, cwd)
      : await schemaFile(setup, flags.library === "zod" ? "zod" : "valibot");
    const written = [...texts.keys()];
    const taken = written.find((path) => existsSync(path)) ?? (options.schema && (await rivalOf(options)));
    if (taken) throw new Refusal(`${shortPath(taken, cwd)} already exists, so nothing was written`);
    for (const [path, text] of texts) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, `${text}\n`, { flag: "wx" });
    }
    print(flags.json ? toJson({ written }) : written.map((path) => `wrote ${shortPath(path, cwd)}`).join("\n"));
    if (!flags.json && !options.schema) process.stderr.write(DROPS_KEYS[flags.library === "zod" ? "zod" : "valibot"]);
    const module = options.schema ? flags.schema : relative(cwd, written[0] ?? "");
    if (!flags.json && !setup.recipe.project && typeof module === "string") {
      const path = JSON.stringify(/^\.{0,2}[\\/]/.test(module) ? module : `./${module}`);
      process.stderr.write(`To need no --schema from now on, add to package.json: "inlay": { "schema": ${path} }\n`);
    }
    return 0;
  },
};

async function starterFiles(options: LoadOptions, cwd: string): Promise<Map<string, string>> {
  const [first] = [options.file ?? []].flat();
  const named = (typeof first === "object" ? first.path : first) ?? (options.name && `${options.name}.config.yaml`);
  if (!named) throw new UsageError("name the file to write, or pass --name");
  if (!/\.ya?ml$/i.test(named)) throw new UsageError("init writes YAML; name a .yaml file");
  const file = resolve(cwd, named);
  const forEditors = join(dirname(file), `${nameOf(file)}.schema.json`);
  return new Map([
    [file, starter(await keyDocsOf(options), `./${basename(forEditors)}`)],
    [forEditors, jsonSchemaText(needSchema(options), { marks: options.marks, unknownKeys: options.unknownKeys })],
  ]);
}

async function schemaFile(setup: Setup, library: "valibot" | "zod"): Promise<Map<string, string>> {
  const options = await setup.options();
  const loads = await inspectFilesAlone(setup);
  // A `${…}` need not work yet, but every file must be read.
  for (const { error } of loads) if (error?.issues.some(({ code }) => code !== "variable")) throw error;
  const [first] = loads;
  const text = Inspection.firstSchema(loads, library, await customVariables(loads));
  if (!first || text === undefined)
    throw new UsageError("there is no config to write a schema from; for a starter config, pass --schema <module>");
  const name = options.name?.replace(/.*\//, "") ?? nameOf(first.mainFiles[0] ?? ".env");
  return new Map([[join(first.cwd, `${name}.schema.ts`), text]]);
}

/** What node-config's `custom-environment-variables` file says, if there is one beside the config's files. */
async function customVariables(loads: readonly Inspection[]): Promise<unknown> {
  const folders = new Set(loads.flatMap(({ files }) => files.map(dirname)));
  const [file] = [...folders].flatMap((folder) =>
    readdirSync(folder).flatMap((name) =>
      /^custom-environment-variables\.(?:json[c5]?|ya?ml|toml|[cm]?[jt]s)$/.test(name) ? join(folder, name) : [],
    ),
  );
  return file && (await loadConfig({ file, profile: false, interpolate: false })).config;
}

/** A config of the same name in another format, which the new file would hide or be hidden by. */
async function rivalOf({ file, name, cwd, search, formats, profile }: LoadOptions): Promise<string | undefined> {
  if (file !== undefined) return undefined;
  const found = await Inspection.of({
    name,
    cwd,
    formats,
    profile,
    allowCode: false,
    search: { ...search, strategy: "none" },
  });
  return found.mainFiles[0] ?? found.files[0];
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
