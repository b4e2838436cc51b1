import { basename, extname } from "node:path";
import { listed } from "../model/issues/wording.js";
import { adapt } from "./custom.js";
import type { CustomFormat, Format } from "./format.js";
import { json, json5 } from "./json/index.js";
import { jsonl } from "./json/lines.js";
import { base64, raw, text } from "./text.js";
import { rc, yaml } from "./yaml/index.js";

/** Modules are run, not parsed. */
export const MODULE = "module";

export type AnyFormat = Format | typeof MODULE;

/** A format, or a function that loads it. */
type Entry = AnyFormat | (() => Format);

const toml = (): typeof import("./toml/index.js") => require("./toml/index.js");
const ini = (): typeof import("./ini/index.js") => require("./ini/index.js");
const xml = (): typeof import("./xml.js") => require("./xml.js");
const csv = (): typeof import("./csv/index.js") => require("./csv/index.js");
const java = (): typeof import("./properties.js") => require("./properties.js");
const envFile = (): typeof import("./dotenv.js") => require("./dotenv.js");

/** In the order of the search: cosmiconfig's extensions, then the rest. */
const CONFIG_FORMATS: Record<string, Entry> = {
  json,
  yaml,
  yml: yaml,
  js: MODULE,
  ts: MODULE,
  cjs: MODULE,
  mjs: MODULE,
  mts: MODULE,
  cts: MODULE,
  jsonc: json,
  json5,
  toml: () => toml().toml,
  ini: () => ini().ini,
  xml: () => xml().xml,
};

const DATA_FORMATS: Record<string, Entry> = {
  jsonl,
  ndjson: jsonl,
  csv: () => csv().csv,
  tsv: () => csv().tsv,
  env: () => envFile().dotenv,
};

const BY_NAME_ONLY: Record<string, Entry> = {
  text,
  raw,
  base64,
  dotenv: () => envFile().dotenv,
  rc,
  properties: () => java().properties,
};

const BUILT_IN = { ...CONFIG_FORMATS, ...DATA_FORMATS, ...BY_NAME_ONLY };

/** The formats of one load, by name. A format's name is its extension. */
export class Formats {
  readonly #byName: Map<string, Entry>;
  readonly #added: ReadonlySet<string>;
  /** The extensions that the search and overlays try. */
  readonly searched: readonly string[];

  constructor(private readonly custom: Readonly<Record<string, CustomFormat | string>> = {}) {
    const added = Object.entries(custom).map(([name, format]) => [normalize(name), entryOf(format)] as const);
    this.#byName = new Map([...Object.entries(BUILT_IN), ...added]);
    this.#added = new Set(added.map(([name]) => name));
    const isData = (format: unknown) =>
      typeof format === "string" &&
      !/^(?:rc|properties)$/.test(normalize(format)) &&
      !(normalize(format) in CONFIG_FORMATS);
    const searched = Object.entries(custom).flatMap(([name, format]) => (isData(format) ? [] : [normalize(name)]));
    this.searched = [...new Set([...Object.keys(CONFIG_FORMATS), ...searched])];
  }

  get names(): string[] {
    return [...this.#byName.keys()];
  }

  /** `ini` for `cfg`, if the `formats` option says so. A format of the user's own is `custom`. */
  builtInName(name: string): string {
    const given = Object.entries(this.custom).find(([extension]) => normalize(extension) === normalize(name))?.[1];
    return typeof given === "object" ? "custom" : normalize(given ?? name);
  }

  named(name: string): AnyFormat | undefined {
    const entry = this.#byName.get(name) ?? this.#byName.get(normalize(name));
    return typeof entry === "function" ? entry() : entry;
  }

  /** A file's extension, with its dot. Of those in the `formats` option, such as `.enc.yaml`, the longest that fits wins. */
  extensionOf(file: string): string {
    let extension = extname(file);
    for (const name of this.#added) {
      const end = basename(file)
        .slice(1)
        .slice(-name.length - 1);
      if (end.length > extension.length && end.toLowerCase() === `.${name}`) extension = end;
    }
    return extension;
  }

  /** The name of the format that a file's extension asks for, if any. */
  nameFor(file: string): string | undefined {
    const extension = this.extensionOf(file).slice(1).toLowerCase();
    if (this.#added.has(extension) || (this.#byName.has(extension) && !(extension in BY_NAME_ONLY))) return extension;
    return /^\.env(?:\.|$)/i.test(basename(file)) ? "env" : undefined;
  }
}

const normalize = (name: string) => (name.startsWith(".") ? name.slice(1) : name).toLowerCase();

function entryOf(format: CustomFormat | string): Entry {
  if (typeof format !== "string") return adapt(format);
  const entry = Object.hasOwn(BUILT_IN, normalize(format)) ? BUILT_IN[normalize(format)] : undefined;
  if (entry) return entry;
  throw new TypeError(
    `the option "formats" names "${format}", but the built-in formats are ${listed(Object.keys(BUILT_IN), "and")}`,
  );
}
