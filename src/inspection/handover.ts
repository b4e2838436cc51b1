// The writing side of `load/handover.ts`: the environment that `inlay run` gives a program.

import { resolvePath } from "../files/paths.js";
import { MODULE } from "../formats/registry.js";
import { type Env, foldName, Variables } from "../layers/variables/environment.js";
import { type Handover, hashOf, takeHandovers } from "../load/handover.js";
import { handoverName } from "../load/handover-name.js";
import { scopeOf, withPaths } from "../load/option-table.js";
import type { LoadOptions } from "../load/options.js";
import type { Load } from "../load/result.js";
import { TooLarge } from "../model/issues/faults.js";
import { unicodeEscape } from "../model/issues/wording.js";
import { pathId } from "../model/path.js";
import { asJson, cached, isContainer, isObjectLike, mapValues, propertyOf, type Table } from "../model/value.js";
import { usesIn } from "./uses.js";
import { namesOf, parsesOf } from "./values.js";
import { variablesFor } from "./variables.js";

/** Linux takes 128 KiB for a variable with its name, and Windows 32,767 characters. */
const LONGEST = process.platform === "win32" ? 32_766 : 128 * 1024 - 1;
export async function environmentFor(
  load: Load,
  options: LoadOptions,
  passesDotenv: boolean,
): Promise<Record<string, string | undefined>> {
  const { settings, fields } = load;
  const { prefix, name: configName, cwd, profiles, profileOption, files } = settings;
  const id = prefix ?? configName;
  // Below another `run` of this config, what that one set is undone first.
  const { handovers, env } = takeHandovers(process.env);
  const base = handovers.some((other) => other.id === id) && !options.env ? { ...settings.env } : env;
  const variables: Handover["variables"][number][] = [];
  const set = (name: string, text: string, others: readonly string[]) => {
    const replaced = Object.fromEntries(others.map((other) => [other, base[other]]));
    for (const other of others) delete base[other];
    variables.push([name, hashOf(text), replaced]);
    base[name] = text;
  };
  const fileVariables = fileVariablesOf(load, base);
  const own = variablesFor(load, load.config, true);
  const ownNames = new Set(own.map(({ name }) => name));
  const byName = new Map(Object.keys(base).map((name) => [foldName(name), name]));
  for (const { name, text = "", path, key } of own) {
    if (Buffer.byteLength(`${name}=${text}`) > LONGEST)
      throw new TooLarge(
        `${key} is too large for the variable ${name}, which takes ${LONGEST} bytes; give the program the path of a file instead`,
      );
    const twins = [name, `${name}_FILE`].flatMap((one) => byName.get(foldName(one)) ?? []);
    const replaced = new Set([...twins, ...(fileVariables.get(pathId(path)) ?? [])]);
    set(
      name,
      text,
      [...replaced].filter((other) => other in base && (other === name || !ownNames.has(other))),
    );
  }
  const { environment } = fields.walk.includer;
  const taken = new Set(variables.flatMap(([name]) => [foldName(name), foldName(`${name}_FILE`)]));
  const namesFile = new Set(
    [...fileVariablesOf(load, Object.fromEntries([...environment.names].map((name) => [name, ""]))).values()].flat(),
  );
  for (const name of passesDotenv ? environment.names : []) {
    const text = environment.textOf(name);
    const isFromFile = environment.groups.some((group) => group.root && group.asSet(name) !== undefined);
    if (isFromFile && text !== undefined && text !== base[name] && !taken.has(foldName(name)) && !namesFile.has(name))
      set(name, text, name in base ? [name] : []);
  }
  const hasOverlays = !files || profileOption === "named";
  const passed = optionsToPass(options, cwd);
  const handover = {
    id,
    cwd,
    isProfileNamed: profileOption === "named",
    options: { ...passed, ...(hasOverlays && profileOption && { profile: profileOption === "named" && profiles }) },
    variables,
    texts: textsOf(load),
    parsed: customParses(load),
    ...(await answersOf(load)),
  };
  // In ASCII, so that a character is a byte and no cut goes through one.
  const text = JSON.stringify(asJson([...handovers.filter((other) => other.id !== id), handover])).replace(
    /[^\0-\x7f]/g,
    unicodeEscape,
  );
  const size = LONGEST - 20;
  for (let part = 0; part * size < text.length; part++)
    base[handoverName(part)] = text.slice(part * size, (part + 1) * size);
  return base;
}

/** The options that decide the values. Their paths are made absolute, since the program may run in another folder. */
function optionsToPass(options: LoadOptions, cwd: string): Table {
  const { formats = {}, context, ...others } = withPaths(options, (path) => resolvePath(path, cwd));
  return {
    ...Object.fromEntries(Object.entries(others).filter(([name]) => scopeOf(name) === "values")),
    formats: Object.fromEntries(Object.entries(formats).filter(([, format]) => typeof format === "string")),
    context: isData(context) ? context : undefined,
  };
}

/** Whether JSON can carry a value. A client or a function in `context` is for the program itself to give. */
function isData(value: unknown, depth = 0): boolean {
  if (!isObjectLike(value)) return typeof value !== "symbol";
  return isContainer(value) && depth < 20 && Object.values(value).every((child) => isData(child, depth + 1));
}

/** A format of the user's own is a function, so the program gets what it made of each file. */
function customParses({ reader, settings: { formats } }: Load): Record<string, Table> {
  const byFormat = new Map<string, Table>();
  for (const file of reader.files) {
    const name = formats.nameFor(file);
    if (name === undefined || formats.builtInName(name) !== "custom") continue;
    cached(byFormat, name, (): Table => ({}))[file] = parsesOf(reader, file)[0]?.value;
  }
  return Object.fromEntries(byFormat);
}

/** Past this many characters in all, the program reads the files from the disk. */
const MOST_TEXT = 64 * 1024;

/** Only plain config files: `.env` files and secret ones hold more than the program was to get. */
function textsOf(load: Load): Handover["texts"] {
  const plain = usesIn(load).filter(({ under, isSecret }) => under.length === 0 && !isSecret);
  const texts = [...new Set(plain.map(({ file }) => file))].flatMap((file) => {
    const content = load.reader.record.files.get(file)?.content;
    return typeof content === "string" &&
      load.settings.formats.named(load.settings.formats.nameFor(file) ?? "") !== MODULE
      ? [[file, content] as const]
      : [];
  });
  return texts.reduce((size, [, text]) => size + text.length, 0) > MOST_TEXT ? [] : texts;
}

/** The `_FILE` variables in every spelling, by the path that each sets. */
function fileVariablesOf(load: Load, env: Env): Map<string, string[]> {
  const { prefix } = load.settings;
  const found = new Map<string, string[]>();
  for (const name of new Variables(env).withPrefix(prefix).filter((one) => /_FILE$/i.test(one))) {
    const short = name.slice(prefix?.length);
    const [direct] = namesOf(load).fitsVariable(short);
    const [stem] = direct && !direct.invented ? [] : namesOf(load).fitsVariable(short.slice(0, -"_FILE".length));
    const path = stem && load.fields.at(stem.path).path;
    // The variable that `run` sets may be that of a list or a secret section above it.
    for (const depth of path?.keys() ?? []) cached(found, pathId(path?.slice(0, depth + 1) ?? []), () => []).push(name);
  }
  return found;
}

async function answersOf({ settings }: Load): Promise<Pick<Handover, "resolvers" | "sources">> {
  const resolvers = mapValues(settings.resolvers, (resolver) => ({
    reads: typeof resolver !== "function",
    answers: {} as Table,
  }));
  const sources: Handover["sources"][number][] = [];
  for (const [id, pending] of settings.calls.answers) {
    const outcome = await pending;
    const value = outcome.state === "done" ? outcome.value : undefined;
    const [, name = "", reference = ""] = typeof id === "string" ? (/^([^:]*):(.*)$/s.exec(id) ?? []) : [];
    const resolver = resolvers[name];
    // Nobody renews a lease here, so `expiresIn` is left out.
    if (resolver)
      resolver.answers[reference] =
        resolver.reads && value ? { value: propertyOf(value, "value"), fields: propertyOf(value, "fields") } : value;
    else sources.push({ name: String(propertyOf(id, "name")), value: isObjectLike(value) ? value : {} });
  }
  return { resolvers, sources };
}
