import { basename, extname } from "node:path";
import { messageOf, Problem } from "../report/finding.js";
import { scrubFragments } from "../report/mask.js";
import type { Format } from "./format.js";
import { json, json5 } from "./json.js";
import { rc } from "./rc.js";
import { base64, raw, text } from "./text.js";
import { yaml } from "./yaml.js";

/** A format of your own, for the `formats` option. */
export interface CustomFormat {
  /** Turns a file's text into a value, or `undefined` if it sets nothing. What it throws becomes a `syntax` issue. */
  parse(text: string, file: string): unknown;
}

/** Modules are run, not parsed. */
export const MODULE = "module";

export type AnyFormat = Format | typeof MODULE;

/** A format, or a function that loads it. */
type Entry = AnyFormat | (() => Format);

const jsonl = (): Format => require("./jsonl.js").jsonl;
const dotenv = (): Format => require("./dotenv.js").dotenv;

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
  toml: () => require("./toml.js").toml,
  ini: () => require("./ini.js").ini,
  xml: () => require("./xml.js").xml,
};

const DATA_FORMATS: Record<string, Entry> = {
  jsonl,
  ndjson: jsonl,
  csv: () => require("./csv.js").csv,
  tsv: () => require("./csv.js").tsv,
  env: dotenv,
};

const BY_NAME_ONLY: Record<string, Entry> = { text, raw, base64, dotenv, rc };

/** The formats of one load, by name. A format's name is its extension. */
export class Formats {
  readonly #byName: Map<string, Entry>;
  /** The extensions that the search and overlays try. */
  readonly searched: readonly string[];

  constructor(custom: Readonly<Record<string, CustomFormat>> = {}) {
    const added = Object.entries(custom).map(([name, format]) => [normalize(name), adapt(format)] as const);
    this.#byName = new Map([...Object.entries({ ...CONFIG_FORMATS, ...DATA_FORMATS, ...BY_NAME_ONLY }), ...added]);
    this.searched = [...new Set([...Object.keys(CONFIG_FORMATS), ...added.map(([name]) => name)])];
  }

  get names(): string[] {
    return [...this.#byName.keys()];
  }

  named(name: string): AnyFormat | undefined {
    const entry = this.#byName.get(name) ?? this.#byName.get(normalize(name));
    return typeof entry === "function" ? entry() : entry;
  }

  /** The name of the format that a file's extension asks for, if any. */
  nameFor(file: string): string | undefined {
    const extension = extname(file).slice(1).toLowerCase();
    const known = this.#byName.get(extension);
    if (known && known !== BY_NAME_ONLY[extension]) return extension;
    return /^\.env(?:\.|$)/i.test(basename(file)) ? "env" : undefined;
  }
}

const normalize = (name: string) => (name.startsWith(".") ? name.slice(1) : name).toLowerCase();

function adapt(custom: CustomFormat): Format {
  return {
    traits: {},
    parse(content, { file }) {
      try {
        return custom.parse(content, file);
      } catch (error) {
        const line: unknown = Reflect.get(Object(error), "line");
        const where = { thrown: true, line: typeof line === "number" ? line : undefined };
        throw new Problem("syntax", scrubFragments(messageOf(error), [content]), where);
      }
    },
  };
}
